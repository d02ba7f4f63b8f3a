/** In development, tells of a form's field that is ignored, since its name may be a misspelt property's. */

/** The sender chooses the names, so only this many are remembered and shown. */
const MAX_WARNINGS = 200;

const warned = /* @__PURE__ */ new Set<string>();

/** Gives what warns, once for each name, of the fields of the function `fn`. Only a dev server's code calls it. */
export function ignoredFieldWarning(fn: string): (field: string) => void {
  return (field) => {
    const message =
      `pu-239: the form of ${fn} has a field ${JSON.stringify(field.slice(0, 100))}, which its type does not have, so it is ignored. ` +
      "Correct its name if it is misspelt. For a button or a captcha's token, nothing needs to change.";
    if (warned.has(message) || warned.size >= MAX_WARNINGS) return;
    warned.add(message);
    console.warn(message);
  };
}

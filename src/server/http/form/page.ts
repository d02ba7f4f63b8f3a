/** The page that a visitor sees when a form's post is refused. */
import type { RpcError } from "../../../protocol/errors.ts";
import { fieldErrors } from "../../../protocol/issues.ts";

/** The page needs no script and loads nothing, so nothing is allowed to. */
export const PAGE_HEADERS = [
  ["content-security-policy", "default-src 'none'; style-src 'unsafe-inline'"],
  ["x-content-type-options", "nosniff"],
  ["cache-control", "no-store"],
] as const;

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 36rem; margin: 12vh auto; padding: 0 1.25rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem }
dl, .reason { margin: 1.5rem 0; padding: 0.25rem 1rem; border-left: 4px solid #d4351c }
dt { font-weight: 600 }
dd { margin: 0 }
dd + dt { margin-top: 0.75rem }
dd, .reason { white-space: pre-wrap }
`;

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * It has no link to the form, which would load it empty: only the Back button brings back what was typed.
 * Nor does it repeat the fields, since the server cannot tell which of them are passwords.
 */
export function failurePage(error: RpcError): string {
  const fields = Object.entries(fieldErrors(error)).map(
    ([name, message]) => `<dt>${escaped(name || "The form as a whole")}</dt><dd>${escaped(message!)}</dd>`,
  );
  const title =
    fields.length > 0
      ? "Please check the form"
      : error.code === "internal"
        ? "Something went wrong"
        : "The form was not accepted";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
<main>
<h1>${title}</h1>
${fields.length > 0 ? `<dl>\n${fields.join("\n")}\n</dl>` : `<p class="reason">${escaped(error.message)}</p>`}
<p>Use your browser’s <strong>Back</strong> button to return to what you typed.</p>
</main>
</html>
`;
}

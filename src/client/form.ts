/** What a function with `form: true` knows of its form. `pu-239/form` is built on these two. */
import { layoutFromJson } from "../postcard/layout/layout-json.ts";
import { describe } from "../postcard/wire/misfit.ts";
import { FORM, type FormSpec } from "../protocol/form/mark.ts";
import { readFields } from "../protocol/form/read.ts";

function specOf(fn: unknown): FormSpec {
  const spec = (fn as { [FORM]?: FormSpec } | null | undefined)?.[FORM];
  if (!spec)
    throw new TypeError(
      "expected a server function with the option form: true, as in server(fn, { form: true })",
    );
  return spec;
}

/** Where a browser posts the function's form, and whether it has files. It is the same on the server and in the browser. */
export function formTarget(fn: (input: never) => unknown): { url: string; hasFiles: boolean } {
  const { url, hasFiles } = specOf(fn);
  return { url, hasFiles };
}

/**
 * Converts a form's fields to the function's parameter, as the server does with a post, and calls nothing.
 * It throws `invalid_argument`, with an issue for each field at fault.
 *
 * @example
 * const draft = readForm(addNote, new FormData(form));
 */
export function readForm<Input>(fn: (input: Input) => unknown, fields: FormData | URLSearchParams): Input {
  const { types, onIgnoredField: onIgnored } = specOf(fn);
  const [parameter, conversions] = types();
  if (!/^(FormData|URLSearchParams)$/.test(describe(fields)))
    throw new TypeError(
      `expected a form's fields, as new FormData(form) gives them, got ${describe(fields)}`,
    );
  return readFields(layoutFromJson(parameter), fields, { conversions, onIgnored }) as Input;
}

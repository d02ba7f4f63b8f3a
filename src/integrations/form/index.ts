/** `pu-239/form`: a `<form>` for a server function that has the option `form: true`. */
import { formTarget, readForm } from "../../client/index.ts";

export interface FormProps {
  action: string;
  method: "post";
  encType: "multipart/form-data" | "application/x-www-form-urlencoded";
}

/**
 * The attributes with which a browser posts a form to the function by itself, with no script.
 *
 * @example
 * <form {...formProps(addNote)}><input name="text" /></form>
 */
export function formProps(fn: (input: never) => unknown): FormProps {
  const { url, hasFiles } = formTarget(fn);
  return {
    action: url,
    method: "post",
    encType: hasFiles ? "multipart/form-data" : "application/x-www-form-urlencoded",
  };
}

/**
 * Converts a form's fields by the function's types, and calls it. If some do not fit, it sends nothing, and rejects
 * with an `invalid_argument` that `fieldErrors` reads.
 *
 * @example
 * const note = await submit(addNote, new FormData(form, event.submitter));
 */
export async function submit<Input, Result>(
  fn: (input: Input) => Promise<Result>,
  fields: FormData | URLSearchParams,
): Promise<Result> {
  return fn(readForm(fn, fields));
}

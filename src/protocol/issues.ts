/** What an `invalid_argument` says about the values that it refuses. */
import type { Misfit } from "../postcard/wire/misfit.ts";
import { isRpcError, RpcError } from "./errors.ts";

/** One entry of an error's `data.issues`. */
export interface Issue {
  message: string;
  /** The keys and positions that lead to the value, such as `["links", 0, "url"]`. */
  path: (string | number)[];
}

/** Keeps a small request with many bad elements from drawing a huge answer. */
export const MAX_ISSUES = 100;

/** The error for a schema's or a form's issues. Its message has the first few. */
export function invalidFields(issues: Issue[]): RpcError {
  const lines = issues
    .slice(0, 5)
    .map(({ message, path }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message));
  return new RpcError("invalid_argument", lines.join("; "), { issues });
}

/**
 * The issue for arguments that a codec has refused. `parameters` are those that the function declares.
 *
 * A codec's path starts with the parameter's name. A schema's does not, and neither does the name of a form's field.
 * So the name of an only parameter is left out if a property follows it, or if it is a procedure's `input`.
 */
export function issueOf({ message, path: text }: Misfit, parameters?: readonly unknown[]): Issue {
  // The steps of `.rows[0]["odd name"]`. Codecs keep them as text, since built apps pass them so.
  const path = (text.match(/"(\\.|[^"])*"|[-\d][^\]]*|[^.[\]]+/g) ?? []).map((step) =>
    /^"|^\d{1,15}$/.test(step) ? (JSON.parse(step) as string | number) : step,
  );
  if (parameters?.length === 1 && (typeof path[1] === "string" || path[0] === "input")) path.shift();
  return { message, path };
}

/** A path as a form names its field: `links[0].url`. */
function fieldName(path: Issue["path"]): string {
  return path.map((step, i) => (typeof step === "number" ? `[${step}]` : i ? `.${step}` : step)).join("");
}

/**
 * The first message for each field that an `invalid_argument` refuses, by the name that a form gives the field.
 * A message about the value as a whole is under `""`. For any other error, or none, the record is empty.
 *
 * @example
 * const errors = fieldErrors(error); // { title: "Too short", "links[0].url": "Invalid URL" }
 */
export function fieldErrors(error: unknown): Partial<Record<string, string>> {
  // With no prototype, a field may be called "constructor" or "__proto__".
  const errors = Object.create(null) as Record<string, string>;
  if (!isRpcError(error) || error.code !== "invalid_argument") return errors;
  // A function can throw this code with any data.
  const { issues } = Object(error.data) as { issues?: unknown };
  for (const issue of Array.isArray(issues) ? issues : []) {
    const { message, path = [] } = Object(issue) as Partial<Issue>;
    if (typeof message === "string" && Array.isArray(path)) errors[fieldName(path)] ??= message;
  }
  return errors;
}

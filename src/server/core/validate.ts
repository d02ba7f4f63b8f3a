import { invalidFields, MAX_ISSUES } from "../../protocol/issues.ts";

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Verdict<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly Issue[] };

/** The part of Standard Schema that `validate` uses. Zod, Valibot and ArkType schemas all have it. */
export interface StandardSchema<Output> {
  readonly "~standard": {
    readonly validate: (value: unknown) => Verdict<Output> | Promise<Verdict<Output>>;
  };
}

function accept<Output>(verdict: Verdict<Output>): Output {
  if (!verdict.issues) return verdict.value;
  // `Array.from`, since some libraries' arrays are subclasses.
  const issues = Array.from(verdict.issues)
    .slice(0, MAX_ISSUES)
    .map(({ message, path = [] }) => ({
      message,
      path: Array.from(path, (step) => {
        const key = typeof step === "object" ? step.key : step;
        return typeof key === "number" ? key : String(key);
      }),
    }));
  throw invalidFields(issues);
}

/**
 * Checks what types cannot say, and gives the schema's output. It throws `invalid_argument`, with
 * `{ issues: [{ message, path }] }` as its data, for the first 100 issues. It is asynchronous only if the schema is.
 *
 * @example
 * const address = await validate(z.email(), email);
 */
export function validate<Output>(schema: StandardSchema<Output>, value: unknown): Output | Promise<Output> {
  const verdict = schema["~standard"].validate(value);
  return verdict instanceof Promise ? verdict.then(accept) : accept(verdict);
}

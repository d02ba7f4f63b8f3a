import { RpcError } from "./errors.ts";

export interface Named {
  /** The variable or property that holds the function: `addNote`, `notes.add`. */
  name: string;
  /** Unique in an app: `src/Cart.tsx:Cart.checkout`. */
  qualifiedName: string;
}

/** The one function that a person means by `name`: its name, its qualified name, or the end of that. */
export function selectByName<T extends Named>(functions: readonly T[], name: string): T {
  const endsWithName = ({ qualifiedName }: T): boolean =>
    qualifiedName.endsWith(name) && /[/:.]$/.test(qualifiedName.slice(0, -name.length));
  const tests = [(fn: T) => fn.qualifiedName === name, (fn: T) => fn.name === name, endsWithName];
  const matches = tests.map((test) => functions.filter(test)).find((found) => found.length > 0) ?? [];
  if (matches.length === 1) return matches[0]!;
  const quoted = JSON.stringify(name.slice(0, 200));
  if (matches.length === 0) throw new RpcError("unknown_function", `no server function is named ${quoted}`);
  const names = matches.map((fn) => fn.qualifiedName).toSorted();
  throw new RpcError("invalid_argument", `${quoted} is ambiguous. Choose one of: ${names.join(", ")}`, {
    names,
  });
}

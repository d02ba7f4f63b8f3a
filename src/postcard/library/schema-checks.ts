/** The refusals of a schema that makes no sense. `at` is the path from the outermost schema. */
import { isRecord } from "../wire/collections.ts";
import { describe } from "../wire/misfit.ts";

export function refuse(at: string, problem: string): never {
  const place = at.replace(/^\./, "").replace(/^(.{100}).+/, "$1…");
  throw new TypeError(`the schema is not valid: ${place && `at ${place} `}${problem}`);
}

export function badSchema(at: string, expected: string, got: unknown): never {
  return refuse(at, `expected ${expected}, got ${describe(got)}`);
}

/** The names of fields or variants, provided that their order is known to be the one that was meant. */
export function namesOf(parts: object, at: string): string[] {
  if (!isRecord(parts)) badSchema(at, "an object of fields or variants", parts);
  if (Object.hasOwn(Object.getPrototypeOf(parts) ?? {}, "kind")) {
    refuse(at, 'the key __proto__ set the prototype of the object. Write it as ["__proto__"]');
  }
  const names = Object.keys(parts);
  // JavaScript lists array indexes first, ascending. Keys 0, 1, 2… state their own positions, so they are safe.
  const first = names[0]!;
  if (names.length > 1 && String(+first >>> 0) === first && names.some((name, i) => name !== String(i))) {
    refuse(
      at,
      `JavaScript moves the key "${first}" to the front, so the written order is lost. Rename it, say to "_${first}": names are not on the wire`,
    );
  }
  return names;
}

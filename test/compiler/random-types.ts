/** Random TypeScript types, each with a source of its values and a second spelling of the same type. */
import fc from "fast-check";

export interface RandomType {
  text: string;
  /** With its fields and members in the opposite order. */
  reversed: string;
  values: fc.Arbitrary<unknown>;
}

export const DECLARATIONS = `
  import type { u8, u32, i16, u64, i128, f32, char } from "pu-239";
  enum Suit { Hearts = "h", Spades = 2 }
  interface Chain<T> { item: T; next?: Chain<T> }
`;

const text = fc.string({ unit: "binary", maxLength: 4 });
const leaf = (type: string, values: fc.Arbitrary<unknown>): RandomType => ({
  text: type,
  reversed: type,
  values,
});

const LEAVES = [
  leaf("boolean", fc.boolean()),
  leaf("string", text),
  leaf(
    "number",
    fc.double({ noNaN: true }).filter((n) => n !== 0),
  ),
  leaf("bigint", fc.bigInt()),
  leaf("u8", fc.nat(255)),
  leaf("u32", fc.nat(2 ** 32 - 1)),
  leaf("i16", fc.integer({ min: -32768, max: 32767 })),
  leaf("u64", fc.bigInt(0n, 2n ** 64n - 1n)),
  leaf("i128", fc.bigInt(-(2n ** 127n), 2n ** 127n - 1n)),
  leaf(
    "f32",
    fc.float({ noNaN: true }).filter((n) => n !== 0),
  ),
  leaf("char", fc.string({ unit: "binary", minLength: 1, maxLength: 1 })),
  leaf("null", fc.constant(null)),
  leaf("undefined", fc.constant(undefined)),
  leaf("Date", fc.date({ noInvalidDate: true })),
  leaf("Uint8Array", fc.uint8Array({ maxLength: 3 })),
  leaf("Int32Array", fc.int32Array({ maxLength: 3 })),
  leaf("Suit", fc.constantFrom<unknown>("h", 2)),
  leaf(
    "`id-${number}`",
    fc.nat().map((n) => `id-${n}`),
  ),
  leaf('(string & { __brand: "id" })', text),
  ...["a", "b", 1, -1, true, false].map((value) => leaf(JSON.stringify(value), fc.constant(value))),
];

/** Few names, so that the members of unions overlap. */
const NAMES = ["a", "b", "kind", "é", "two words"];

function around(
  inner: RandomType[],
  write: (texts: string[]) => string,
  values: fc.Arbitrary<unknown>,
): RandomType {
  return {
    text: write(inner.map((type) => type.text)),
    reversed: write(inner.map((type) => type.reversed)),
    values,
  };
}

function object(fields: [name: string, type: RandomType, optional: boolean][]): RandomType {
  const line = (key: "text" | "reversed") =>
    fields.map(([name, type, optional]) => `"${name}"${optional ? "?" : ""}: ${type[key]}`);
  const entries = fields.map(([name, { values }, optional]) =>
    fc
      .tuple(values, fc.boolean())
      .map(([value, absent]) => (optional && (absent || value === undefined) ? [] : [[name, value]])),
  );
  return {
    text: `{ ${line("text").join("; ")} }`,
    reversed: `{ ${line("reversed").toReversed().join("; ")} }`,
    values: fc.tuple(...entries).map((all) => Object.fromEntries(all.flat())),
  };
}

function union(members: RandomType[]): RandomType {
  return {
    text: `(${members.map((member) => member.text).join(" | ")})`,
    reversed: `(${members
      .map((member) => member.reversed)
      .toReversed()
      .join(" | ")})`,
    values: fc.oneof(...members.map((member) => member.values)),
  };
}

const few = ({ values }: RandomType) => fc.array(values, { maxLength: 3 });

const CONTAINERS: ((type: RandomType) => RandomType)[] = [
  (type) => around([type], ([item]) => `Array<${item}>`, few(type)),
  (type) =>
    around(
      [type],
      ([item]) => `ReadonlySet<${item}>`,
      few(type).map((items) => new Set(items)),
    ),
  (type) =>
    around(
      [type],
      ([item]) => `Map<u8, ${item}>`,
      few(type).map((items) => new Map(items.entries())),
    ),
  (type) =>
    around(
      [type],
      ([item]) => `Record<string, ${item}>`,
      few(type).map((items) => Object.fromEntries(items.map((item, i) => [NAMES[i], item]))),
    ),
  (type) =>
    around(
      [type],
      ([item]) => `[string, ...Array<${item}>]`,
      few(type).map((items) => ["", ...items]),
    ),
  (type) =>
    around(
      [type],
      ([item]) => `Chain<${item}>`,
      fc.tuple(type.values, type.values).map(([item, second]) => ({ item, next: { item: second } })),
    ),
];

export function randomType(depth = 3): fc.Arbitrary<RandomType> {
  const leaves = fc.constantFrom(...LEAVES);
  if (depth === 0) return leaves;
  const inner = randomType(depth - 1);
  const objects = fc
    .uniqueArray(fc.tuple(fc.constantFrom(...NAMES), inner, fc.boolean()), {
      selector: ([name]) => name,
      minLength: 1,
      maxLength: 3,
    })
    .map(object);
  return fc.oneof(
    leaves,
    objects,
    fc.array(inner, { minLength: 2, maxLength: 4 }).map(union),
    fc.array(objects, { minLength: 2, maxLength: 3 }).map(union),
    fc.tuple(fc.constantFrom(...CONTAINERS), inner).map(([contain, type]) => contain(type)),
    fc
      .array(inner, { maxLength: 3 })
      .map((types) =>
        around(types, (texts) => `[${texts.join(", ")}]`, fc.tuple(...types.map((type) => type.values))),
      ),
  );
}

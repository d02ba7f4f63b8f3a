/** Random primitives, and random damage to bytes. */
import fc from "fast-check";

/** Names that are awkward in generated source or on a plain object. */
export const awkwardName = fc.constantFrom(
  "a",
  "b",
  "c",
  "type",
  "value",
  "v",
  "length",
  "class",
  "__proto__",
  "constructor",
  "toString",
  "",
  "a b",
  '"\\\n',
  "${x}`",
  "</script>",
  "é\u2028",
);

export function integer(bits: number, signed: boolean): fc.Arbitrary<number | bigint> {
  const fit = (value: bigint) => (signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value));
  // Spread over every length of varint, and close to each power of two.
  const anyLength = fc
    .tuple(fc.bigInt(-(2n ** 127n), 2n ** 127n), fc.bigInt(0n, 127n))
    .map(([value, shift]) => value >> shift);
  const edge = fc
    .tuple(fc.bigInt(0n, BigInt(bits)), fc.bigInt(-2n, 1n))
    .map(([bit, step]) => (1n << bit) + step);
  return fc.oneof(anyLength, edge).map((value) => (bits > 32 ? fit(value) : Number(fit(value))));
}

export const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "binary" }),
  fc.string({ minLength: 30, maxLength: 300, size: "max" }),
);

const PRIMITIVES = {
  bool: fc.boolean(),
  f32: fc.float(),
  f64: fc.double(),
  char: fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
  string: text,
  bytes: fc.uint8Array(),
};

export const PRIMITIVE_KINDS = [
  ...Object.keys(PRIMITIVES),
  ...[8, 16, 32, 64, 128].flatMap((bits) => [`u${bits}`, `i${bits}`]),
];

export function primitive(kind: string): fc.Arbitrary<unknown> {
  return PRIMITIVES[kind] ?? integer(Number(kind.replace("size", "64").slice(1)), kind[0] === "i");
}

/** An ordinary object, even with a key called `__proto__`. */
export function objectOf(entries: [string, fc.Arbitrary<unknown>][]): fc.Arbitrary<Record<string, unknown>> {
  return fc
    .tuple(...entries.map(([, value]) => value))
    .map((values) => Object.fromEntries(entries.map(([name], i) => [name, values[i]])));
}

const edit = fc.record({
  at: fc.nat(),
  remove: fc.constantFrom(0, 1, 1, 2, Infinity),
  insert: fc.oneof(
    fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 127, 128, 255)), { maxLength: 3 }),
    fc.constantFrom(
      [255, 255, 255, 255, 15],
      [255, 255, 3],
      Array<number>(20).fill(255),
      Array<number>(9).fill(128),
    ),
  ),
});

/** A function that replaces, inserts and drops a few bytes. */
export const damage = fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
  const apply = (bytes: Uint8Array) => {
    const list = [...bytes];
    for (const { at, remove, insert } of edits) list.splice(at % (list.length + 1), remove, ...insert);
    return Uint8Array.from(list);
  };
  return Object.assign(apply, { [fc.toStringMethod]: () => `damage(${fc.stringify(edits)})` });
});

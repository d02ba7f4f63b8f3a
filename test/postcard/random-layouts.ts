/** Random layouts, with the kinds that only the compiler produces, and values for them. */
import fc from "fast-check";
import { TYPED_ARRAY_ITEMS, type Layout } from "../../dist/postcard/layout/layout.js";
import { awkwardName, integer, objectOf, primitive, PRIMITIVE_KINDS, text } from "./random-values.ts";

const few = { maxLength: 3 };
const PATTERN: Layout = { kind: "pattern", source: "^id/.*$", text: "`id/${string}`" };

export class Money {
  cents: number;
  constructor(cents: number) {
    this.cents = cents;
  }
}
export const conversions = {
  Money: {
    is: (value: unknown) => value instanceof Money,
    encode: (money) => money.cents,
    decode: (cents) => new Money(cents),
  },
};

const literal = fc
  .constantFrom<unknown>("a", "b", "</script>", 0, -1.5, 7n, true, false, null, undefined)
  .map((value) => ({ kind: "literal", value }));
const leaf = fc.oneof(
  fc.constantFrom(...PRIMITIVE_KINDS).map((kind) => ({ kind })),
  fc.constantFrom("date", "bigint", "url", "any", "void", "arrayBuffer", "buffer").map((kind) => ({ kind })),
  literal,
  fc.oneof(
    fc.constantFrom<unknown>(PATTERN, { kind: "custom", name: "Money", inner: { kind: "i32" } }),
    fc.constantFrom(...Object.keys(TYPED_ARRAY_ITEMS)).map((array) => ({ kind: "typedArray", array })),
    fc
      .tuple(fc.constantFrom(2, 4, 8, 16), fc.boolean(), fc.boolean())
      .map(([bytes, signed, littleEndian]) => ({ kind: "fixedInt", bytes, signed, littleEndian })),
  ),
) as fc.Arbitrary<Layout>;

function level(inner: fc.Arbitrary<Layout>): fc.Arbitrary<Layout> {
  const fields = fc.uniqueArray(
    fc
      .tuple(awkwardName, inner, fc.boolean())
      .map(([name, layout, optional]) => ({ name, layout, ...(optional && { optional }) })),
    { maxLength: 3, selector: (field) => field.name },
  );
  const struct = fields.map((list) => ({
    kind: "struct",
    fields: list,
    keys: list.map((field) => field.name).toSorted(),
  }));
  const indexKeys = fc.subarray([{ kind: "f64" }, PATTERN, { kind: "string" }], { minLength: 1 });
  const tuple = fc
    .tuple(fc.array(inner, few), fc.array(inner, { maxLength: 2 }), fc.option(inner), fc.boolean())
    .map(([head, others, item, last]) => {
      const rest = item ? [{ layout: { kind: "seq", item }, mode: "rest" }] : [];
      // As in TypeScript, what follows a rest element is required, and rules out optional elements.
      const tail = last
        ? [...rest, ...others.map((layout) => ({ layout }))]
        : [...others.map((layout) => ({ layout, mode: "optional" })), ...rest];
      return { kind: "tuple", elements: [...head.map((layout) => ({ layout })), ...tail] };
    });
  const tagged = fc.array(fields, { minLength: 1, maxLength: 3 }).map((lists) =>
    lists.map((list, value) => ({
      kind: "struct",
      fields: [...list, { name: "tag", layout: { kind: "literal", value } }],
    })),
  );
  const recursive = fc.tuple(inner, fc.boolean()).map(([layout, throughUnion]) => {
    const node = { kind: "struct", fields: [{ name: "item", layout }] as unknown[] };
    const next = throughUnion ? { kind: "union", members: [{ kind: "bool" }, node] } : node;
    node.fields.push({ name: "next", layout: next, optional: true });
    return node;
  });
  return fc.oneof(
    { arbitrary: leaf, weight: 4 },
    fc
      .tuple(inner, fc.constantFrom("null", "undefined", "nullish"))
      .map(([part, none]) => ({ kind: "option", inner: part, none })),
    fc
      .tuple(inner, fc.option(fc.nat(3), { freq: 2, nil: undefined }))
      .map(([item, length]) => ({ kind: "seq", item, length })),
    inner.map((item) => ({ kind: "set", item })),
    fc.tuple(inner, inner).map(([key, value]) => ({ kind: "map", key, value })),
    tuple,
    struct,
    fc
      .tuple(struct, indexKeys, inner)
      .map(([base, keys, value]) => ({ ...base, indexes: keys.map((key) => ({ key, value })) })),
    fc
      .array(fc.oneof(inner, struct), { minLength: 1, maxLength: 4 })
      .map((members) => ({ kind: "union", members })),
    fc
      .tuple(tagged, fc.array(leaf, few))
      .map(([structs, others]) => ({ kind: "union", members: [...others, ...structs] })),
    recursive,
  ) as fc.Arbitrary<Layout>;
}

export const randomLayout = level(level(level(leaf)));

export const plainData = fc.anything({
  maxDepth: 2,
  maxKeys: 3,
  withBigInt: true,
  withMap: true,
  withSet: true,
});
const patternText = text.map((rest) => `id/${rest}`);

const SCALARS = {
  date: fc.date({ noInvalidDate: true }),
  bigint: fc.bigInt(),
  url: fc.nat().map((page) => new URL(`https://example.com/${page}?q=é`)),
  any: plainData,
  void: fc.constant(undefined),
  arrayBuffer: fc.uint8Array().map((bytes) => bytes.buffer),
  buffer: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  pattern: patternText,
  custom: fc.integer().map((cents) => new Money(cents)),
};

export function randomValueOf(layout: Layout, open: Layout[] = []): fc.Arbitrary<unknown> {
  const part = (inner: Layout) => randomValueOf(inner, [...open, layout]);
  switch (layout.kind) {
    case "literal":
      return fc.constant(layout.value);
    case "fixedInt":
      return integer(layout.bytes * 8, layout.signed);
    case "typedArray":
      return fc
        .array(primitive(TYPED_ARRAY_ITEMS[layout.array]), few)
        .map((items) => new globalThis[layout.array](items as never));
    case "option":
      return fc.option(part(layout.inner), { nil: layout.none === "undefined" ? undefined : null });
    case "seq":
      return fc.array(part(layout.item), { minLength: layout.length ?? 0, maxLength: layout.length ?? 3 });
    case "set":
      return fc.array(part(layout.item), few).map((items) => new Set(items));
    case "map":
      return fc.array(fc.tuple(part(layout.key), part(layout.value)), few).map((entries) => new Map(entries));
    case "union":
      return fc.oneof(...layout.members.map(part));
    case "tuple":
      return fc
        .tuple(
          fc.tuple(...layout.elements.map((element) => part(element.layout))),
          fc.nat(layout.elements.length),
        )
        .map(([values, cut]) => {
          const kept = layout.elements[cut]?.mode === "optional" ? values.slice(0, cut) : values;
          return kept.flatMap((value, i) => (layout.elements[i].mode === "rest" ? value : [value]));
        });
    case "struct": {
      const fields = layout.fields.filter(
        (field) => !field.optional || open.filter((outer) => outer === layout).length < 2,
      );
      const entries = (layout.indexes ?? []).map(({ key, value }) => {
        const name = key.kind === "string" ? text.map((rest) => `key ${rest}`) : part(key).map(String);
        return fc.array(fc.tuple(name, part(value)), few);
      });
      const absent = fc.subarray(fields.filter((field) => field.optional).map((field) => field.name));
      return fc
        .tuple(objectOf(fields.map((field) => [field.name, part(field.layout)])), absent, ...entries)
        .map(([object, names, ...lists]) =>
          Object.fromEntries([
            ...Object.entries(object).filter(([name]) => !names.includes(name)),
            ...lists.flat(),
          ]),
        );
    }
    default:
      return SCALARS[layout.kind] ?? primitive(layout.kind);
  }
}

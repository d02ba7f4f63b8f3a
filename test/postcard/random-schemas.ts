/** Random builder schemas, and values for them. */
import fc from "fast-check";
import * as p from "pu-239/postcard";
import { awkwardName, objectOf, primitive, PRIMITIVE_KINDS } from "./random-values.ts";
import { tree, uuid } from "./vector-schemas.ts";

const few = { maxLength: 3 };
const builders: Record<string, unknown> = p;

/** With `shared`, only what @variegated-coffee/serde-postcard-ts can also describe. */
export function randomSchema(shared = false): fc.Arbitrary<p.Schema> {
  const wide = fc.constantFrom(p.u16(), p.u32(), p.u64(), p.u128(), p.i16(), p.i32(), p.i64(), p.i128());
  const kinds = [...PRIMITIVE_KINDS, "unit", "unitStruct", ...(shared ? [] : ["usize", "isize"])];
  const leaf = fc
    .constantFrom(...kinds)
    .map((kind) => (builders[kind] as (name: string) => p.Schema)("Name"));
  const name = shared ? awkwardName.filter((key) => key !== "__proto__") : awkwardName;
  const named = <T>(part: fc.Arbitrary<T>, minLength = 0) =>
    fc
      .uniqueArray(fc.tuple(name, part), { minLength, maxLength: 4, selector: ([key]) => key })
      .map((entries) => Object.fromEntries(entries));

  const level = (inner: fc.Arbitrary<p.Schema>): fc.Arbitrary<p.Schema> => {
    const items = fc.array(inner, few);
    const variant = fc.oneof(
      fc.constant(p.unitVariant("V")),
      inner.map((part) => p.newtypeVariant("V", part)),
      items.map((parts) => p.tupleVariant("V", ...parts)),
      named(inner).map((fields) => p.structVariant("V", fields)),
    );
    const ours = [
      wide.map(p.fixedLE),
      wide.map(p.fixedBE),
      inner.map(p.set),
      inner.map(p.losslessOption),
      inner.map((part) => p.lazy(() => part)),
      fc.tuple(inner, fc.nat(3)).map(([item, length]) => p.array(item, length)),
      fc.constantFrom<p.Schema>(tree, uuid),
    ];
    return fc.oneof(
      { arbitrary: leaf, weight: 3 },
      inner.map(p.option),
      inner.map(p.seq),
      inner.map((part) => p.newtypeStruct("N", part)),
      items.map((parts) => p.tuple(...parts)),
      items.map((parts) => p.tupleStruct("T", ...parts)),
      fc.tuple(inner, inner).map(([key, value]) => p.map(key, value)),
      { arbitrary: named(inner).map(p.struct), weight: 2 },
      { arbitrary: named(variant, 1).map((variants) => p.enumType("E", variants)), weight: 2 },
      ...(shared ? [] : ours),
    );
  };
  return level(level(level(leaf)));
}

/** Values that come back equal. `unit` is what stands for a unit. */
export function randomValue(root: p.Schema, unit?: unknown): fc.Arbitrary<unknown> {
  const of = (schema: p.Schema | p.EnumVariant, lazies: number): fc.Arbitrary<unknown> => {
    const part = (inner: p.Schema | p.EnumVariant) => of(inner, lazies);
    switch (schema.kind) {
      case "unit":
        return fc.constant(unit);
      case "unit_struct":
        return fc.constant(0).map(() => ({}));
      case "fixed_int":
      case "newtype_struct":
      case "newtype_variant":
        return part(schema.inner);
      case "lazy":
        return of(schema.get(), lazies + 1);
      case "custom":
        return fc.uuid();
      case "option":
        return fc.option(part(schema.inner));
      case "lossless_option":
        return fc.option(objectOf([["some", part(schema.inner)]]));
      case "seq":
        return lazies > 2 ? fc.constant([]) : fc.array(part(schema.item), few);
      case "set":
        return fc.array(part(schema.item), few).map((items) => new Set(items));
      case "array":
        return fc.array(part(schema.item), { minLength: schema.length, maxLength: schema.length });
      case "tuple":
      case "tuple_struct":
      case "tuple_variant":
        return fc.tuple(...schema.items.map(part));
      case "map":
        return fc
          .array(fc.tuple(part(schema.key), part(schema.value)), few)
          .map((entries) => new Map(entries));
      case "struct":
      case "struct_variant":
        return objectOf(Object.entries(schema.fields).map(([name, field]) => [name, part(field)]));
      case "enum":
        return fc.oneof(
          ...Object.entries(schema.variants).map(([type, variant]) =>
            variant.kind === "unit_variant"
              ? fc.constant({ type })
              : part(variant).map((value) => ({ type, value })),
          ),
        );
      default:
        return primitive(schema.kind);
    }
  };
  return of(root, 0);
}

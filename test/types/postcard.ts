import * as other from "@variegated-coffee/serde-postcard-ts";
import * as p from "pu-239/postcard";
import { expectTypeOf } from "vitest";

declare const data: Uint8Array;

// The inferred types are those of serde-postcard-ts.
const ours = p.struct({
  scalars: p.tuple(p.bool(), p.u8(), p.u16(), p.u32(), p.i8(), p.i16(), p.i32(), p.f32(), p.f64()),
  wide: p.tupleStruct("Wide", p.u64(), p.u128(), p.i64(), p.i128()),
  text: p.map(p.char(), p.seq(p.option(p.string()))),
  raw: p.newtypeStruct("Raw", p.bytes()),
  empty: p.tuple(p.unit(), p.unitStruct("Marker"), p.option(p.unit())),
  choice: p.enumType("Choice", {
    A: p.unitVariant("A"),
    B: p.newtypeVariant("B", p.unit()),
    C: p.tupleVariant("C", p.u8(), p.string()),
    D: p.structVariant("D", { a: p.option(p.u8()) }),
  }),
});
const theirs = other.struct({
  scalars: other.tuple(
    other.bool(),
    other.u8(),
    other.u16(),
    other.u32(),
    other.i8(),
    other.i16(),
    other.i32(),
    other.f32(),
    other.f64(),
  ),
  wide: other.tupleStruct("Wide", other.u64(), other.u128(), other.i64(), other.i128()),
  text: other.map(other.char(), other.seq(other.option(other.string()))),
  raw: other.newtypeStruct("Raw", other.bytes()),
  empty: other.tuple(other.unit(), other.unitStruct("Marker"), other.option(other.unit())),
  choice: other.enumType("Choice", {
    A: other.unitVariant("A"),
    B: other.newtypeVariant("B", other.unit()),
    C: other.tupleVariant("C", other.u8(), other.string()),
    D: other.structVariant("D", { a: other.option(other.u8()) }),
  }),
});
expectTypeOf<p.InferType<typeof ours>>().toEqualTypeOf<other.InferType<typeof theirs>>();
expectTypeOf(p.deserialize(theirs, data).value).toEqualTypeOf<other.InferType<typeof theirs>>();

// Each of its functions can be replaced by ours, and each of its types has a namesake of the same shape.
type Plain =
  | Extract<keyof typeof other, `${"encode" | "decode" | "tryEncode" | "tryDecode" | "zigzag"}${string}`>
  | "ok"
  | "err"
  | "unwrap"
  | "andThen";
expectTypeOf<Pick<typeof p, Plain>>().toExtend<Pick<typeof other, Plain>>();
type U = p.U8Schema;
type F = { a: U };
expectTypeOf<
  [
    p.BaseSchema<string>,
    p.BoolDecodeResult,
    p.BoolEncodeResult,
    p.BoolSchema,
    p.BytesDecodeResult,
    p.BytesEncodeResult,
    p.BytesSchema,
    p.CharSchema,
    p.DeserializeResult<1>,
    p.EnumSchema<{}>,
    p.F32Schema,
    p.F64Schema,
    p.I8Schema,
    p.I16Schema,
    p.I32Schema,
    p.I64Schema,
    p.I128Schema,
    p.U8Schema,
    p.U16Schema,
    p.U32Schema,
    p.U64Schema,
    p.U128Schema,
    p.NumberDecodeResult,
    p.NumberEncodeResult,
    p.StringDecodeResult,
    p.StringEncodeResult,
    p.StringSchema,
    p.Result<1>,
    p.UnitSchema,
    p.UnitStructSchema,
    p.UnitVariantSchema,
    p.VarintDecodeResult<1>,
    p.VarintEncodeResult,
    p.OptionSchema<U>,
    p.SeqSchema<U>,
    p.MapSchema<U, U>,
    p.NewtypeStructSchema<U>,
    p.NewtypeVariantSchema<U>,
    p.TupleSchema<[U]>,
    p.TupleStructSchema<[U]>,
    p.TupleVariantSchema<[U]>,
    p.StructSchema<F>,
    p.StructVariantSchema<F>,
  ]
>().toExtend<
  [
    other.BaseSchema<string>,
    other.BoolDecodeResult,
    other.BoolEncodeResult,
    other.BoolSchema,
    other.BytesDecodeResult,
    other.BytesEncodeResult,
    other.BytesSchema,
    other.CharSchema,
    other.DeserializeResult<1>,
    other.EnumSchema<{}>,
    other.F32Schema,
    other.F64Schema,
    other.I8Schema,
    other.I16Schema,
    other.I32Schema,
    other.I64Schema,
    other.I128Schema,
    other.U8Schema,
    other.U16Schema,
    other.U32Schema,
    other.U64Schema,
    other.U128Schema,
    other.NumberDecodeResult,
    other.NumberEncodeResult,
    other.StringDecodeResult,
    other.StringEncodeResult,
    other.StringSchema,
    other.Result<1>,
    other.UnitSchema,
    other.UnitStructSchema,
    other.UnitVariantSchema,
    other.VarintDecodeResult<1>,
    other.VarintEncodeResult,
    other.OptionSchema<U>,
    other.SeqSchema<U>,
    other.MapSchema<U, U>,
    other.NewtypeStructSchema<U>,
    other.NewtypeVariantSchema<U>,
    other.TupleSchema<[U]>,
    other.TupleStructSchema<[U]>,
    other.TupleVariantSchema<[U]>,
    other.StructSchema<F>,
    other.StructVariantSchema<F>,
  ]
>();
expectTypeOf(ours.fields.choice.variants).toExtend<p.EnumVariantRecord>();
expectTypeOf(ours.fields.choice.variants.C).toExtend<p.EnumVariant>();

// What only we have.
interface Tree {
  label: string;
  children: Tree[];
}
const tree: p.SchemaOf<Tree> = p.struct({ label: p.string(), children: p.seq(p.lazy(() => tree)) });
type Nest = Nest[];
const nest: p.SchemaOf<Nest> = p.seq(p.lazy(() => nest));
const url = p.custom("URL", p.string(), { encode: (own: URL) => own.href, decode: (href) => new URL(href) });
const extras = p.tuple(
  tree,
  url,
  p.array(p.u8(), 2),
  p.set(p.usize()),
  p.fixedLE(p.u32()),
  p.fixedBE(p.i64()),
  p.losslessOption(p.option(p.isize())),
);
expectTypeOf(p.deserialize(extras, data).value).toEqualTypeOf<
  [Tree, URL, number[], Set<bigint>, number, bigint, { some: bigint | null } | null]
>();
expectTypeOf(new p.CobsAccumulator(url).feed(data)).toEqualTypeOf<p.Result<URL, p.DeserializeError>[]>();
p.serialize(nest, [[], [[]]]);
p.serialize(tree, { label: "a", children: [{ label: "b", children: [] }] });

// `serialize` is typed by its schema, and takes read-only values and `undefined` for `None`.
const user = p.struct({ tags: p.seq(p.string()), at: p.tuple(p.u8(), p.u8()), age: p.option(p.u8()) });
const constant = { tags: ["a"], at: [1, 2], age: undefined } as const;
p.serialize(user, constant);
p.serialize(ours.fields.choice, { type: "C", value: [1, "a"] });
// @ts-expect-error a field is missing
p.serialize(user, { tags: [], age: null });
// @ts-expect-error the tuple is too long
p.serializedSize(user, { tags: [], at: [1, 2, 3], age: null });
// @ts-expect-error u64 is a bigint
p.trySerialize(p.u64(), 1);
// @ts-expect-error no such variant
p.serializeCobs(ours.fields.choice, { type: "E" });
// @ts-expect-error the user's type goes in, not the plain one
p.serialize(url, "https://example.com/");
// @ts-expect-error the schema does not describe a Tree
export const wrong: p.SchemaOf<Tree> = p.struct({ label: p.u8(), children: p.seq(tree) });
// @ts-expect-error a float has no fixed-width integer form
p.fixedLE(p.f32());

// Code that is generic over schemas.
export function copy<S extends p.Schema>(schema: S, value: p.InferType<S>): p.InferType<S> {
  return p.deserialize(schema, p.serialize(schema, value)).value;
}
export function send<T>(schema: p.SchemaOf<T>, value: T): T {
  return p.deserialize(schema, p.serialize(schema, value)).value;
}
export function loose(schema: p.Schema, value: unknown): Uint8Array {
  return p.serialize(schema, value);
}

// A bound leaves the type of the values as it is.
const bounded = p.struct({ names: p.maxLength(p.seq(p.string()), 4), id: p.nonZero(p.u64()) });
expectTypeOf<p.InferType<typeof bounded>>().toEqualTypeOf<{ names: string[]; id: bigint }>();
// @ts-expect-error a number has no length
p.maxLength(p.u8(), 4);
// @ts-expect-error only an integer can be non-zero
p.nonZero(p.f32());

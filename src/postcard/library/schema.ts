/** What the builders return: plain objects, which also carry the type of their values for TypeScript. */
import type { Conversion } from "../layout/layout.ts";

export interface BaseSchema<Kind extends string, Value = unknown> {
  readonly kind: Kind;
  /** Never present at run time. */
  readonly _type?: Value;
}

/**
 * The type of a schema's values.
 * @example type User = InferType<typeof user>;
 */
export type InferType<S extends Schema> = S extends BaseSchema<string, infer Value> ? Value : never;

/**
 * Any schema whose values are `Value`. A recursive schema needs it as an annotation.
 * @example const tree: SchemaOf<Tree> = struct({ children: seq(lazy(() => tree)) });
 */
export type SchemaOf<Value> = Schema & BaseSchema<string, Value>;

/** What may be written for a schema: its values, where collections may be read-only and `None` may be `undefined`. */
export type InputType<S extends Schema> = InferType<S> | Relaxed<InferType<S>>;

type Relaxed<T> = T extends null
  ? null | undefined
  : T extends ReadonlyMap<infer Key, infer Item>
    ? ReadonlyMap<Relaxed<Key>, Relaxed<Item>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<Relaxed<Item>>
      : T extends readonly (infer Item)[]
        ? Item[] extends T
          ? readonly Relaxed<Item>[]
          : RelaxedParts<T>
        : T extends Record<string, unknown>
          ? RelaxedParts<T>
          : T;
type RelaxedParts<T> = { readonly [Key in keyof T]: Relaxed<T[Key]> };

export type Items = readonly Schema[];
export type Fields = Record<string, Schema>;
type ValuesOf<Parts> = { [Key in keyof Parts]: Parts[Key] extends Schema ? InferType<Parts[Key]> : never };

export type BoolSchema = BaseSchema<"bool", boolean>;
export type U8Schema = BaseSchema<"u8", number>;
export type U16Schema = BaseSchema<"u16", number>;
export type U32Schema = BaseSchema<"u32", number>;
export type U64Schema = BaseSchema<"u64", bigint>;
export type U128Schema = BaseSchema<"u128", bigint>;
export type UsizeSchema = BaseSchema<"usize", bigint>;
export type I8Schema = BaseSchema<"i8", number>;
export type I16Schema = BaseSchema<"i16", number>;
export type I32Schema = BaseSchema<"i32", number>;
export type I64Schema = BaseSchema<"i64", bigint>;
export type I128Schema = BaseSchema<"i128", bigint>;
export type IsizeSchema = BaseSchema<"isize", bigint>;
export type F32Schema = BaseSchema<"f32", number>;
export type F64Schema = BaseSchema<"f64", number>;
export type CharSchema = BaseSchema<"char", string>;
export type StringSchema = BaseSchema<"string", string>;
export type BytesSchema = BaseSchema<"bytes", Uint8Array>;
export type UnitSchema = BaseSchema<"unit", void>;

/** The integers that Rust's `postcard::fixint` can write at a constant width. */
export type WideIntSchema =
  | U16Schema
  | U32Schema
  | U64Schema
  | U128Schema
  | I16Schema
  | I32Schema
  | I64Schema
  | I128Schema;

interface Named {
  readonly name: string;
}
interface Wrapping<Inner> {
  readonly inner: Inner;
}
interface Repeating<Item> {
  readonly item: Item;
}
interface Listing<Parts> {
  readonly items: Parts;
}
interface Holding<Parts> {
  readonly fields: Parts;
}
interface Mapping<Key, Value> {
  readonly key: Key;
  readonly value: Value;
}

export interface OptionSchema<T extends Schema>
  extends BaseSchema<"option", InferType<T> | null>, Wrapping<T> {}
export interface LosslessOptionSchema<T extends Schema>
  extends BaseSchema<"lossless_option", { some: InferType<T> } | null>, Wrapping<T> {}
export interface UnitStructSchema extends BaseSchema<"unit_struct", Record<string, never>>, Named {}
export interface NewtypeStructSchema<T extends Schema>
  extends BaseSchema<"newtype_struct", InferType<T>>, Named, Wrapping<T> {}
export interface SeqSchema<T extends Schema> extends BaseSchema<"seq", InferType<T>[]>, Repeating<T> {}
export interface SetSchema<T extends Schema> extends BaseSchema<"set", Set<InferType<T>>>, Repeating<T> {}
export interface ArraySchema<T extends Schema> extends BaseSchema<"array", InferType<T>[]>, Repeating<T> {
  readonly length: number;
}
export interface TupleSchema<T extends Items> extends BaseSchema<"tuple", ValuesOf<T>>, Listing<T> {}
export interface TupleStructSchema<T extends Items>
  extends BaseSchema<"tuple_struct", ValuesOf<T>>, Named, Listing<T> {}
export interface MapSchema<K extends Schema, V extends Schema>
  extends BaseSchema<"map", Map<InferType<K>, InferType<V>>>, Mapping<K, V> {}
export interface StructSchema<T extends Fields> extends BaseSchema<"struct", ValuesOf<T>>, Holding<T> {}

export interface UnitVariantSchema extends BaseSchema<"unit_variant", void>, Named {}
export interface NewtypeVariantSchema<T extends Schema>
  extends BaseSchema<"newtype_variant", InferType<T>>, Named, Wrapping<T> {}
export interface TupleVariantSchema<T extends Items>
  extends BaseSchema<"tuple_variant", ValuesOf<T>>, Named, Listing<T> {}
export interface StructVariantSchema<T extends Fields>
  extends BaseSchema<"struct_variant", ValuesOf<T>>, Named, Holding<T> {}

export type EnumVariant =
  | UnitVariantSchema
  | (BaseSchema<"newtype_variant"> & Named & Wrapping<Schema>)
  | (BaseSchema<"tuple_variant"> & Named & Listing<Items>)
  | (BaseSchema<"struct_variant"> & Named & Holding<Fields>);
export type EnumVariantRecord = Record<string, EnumVariant>;

type VariantValue<Key, Variant> = Variant extends UnitVariantSchema
  ? { type: Key }
  : Variant extends BaseSchema<string, infer Value>
    ? { type: Key; value: Value }
    : never;
type EnumValue<Variants> = {
  [Key in keyof Variants]: VariantValue<Key extends number ? `${Key}` : Key, Variants[Key]>;
}[keyof Variants];

export interface EnumSchema<V extends EnumVariantRecord> extends BaseSchema<"enum", EnumValue<V>>, Named {
  readonly variants: V;
}

export interface FixedIntSchema<Value = number | bigint>
  extends BaseSchema<"fixed_int", Value>, Wrapping<WideIntSchema> {
  readonly littleEndian: boolean;
}
export interface LazySchema<Value = unknown> extends BaseSchema<"lazy", Value> {
  readonly get: () => Schema;
}
export interface CustomSchema<Value = unknown> extends BaseSchema<"custom", Value>, Named, Wrapping<Schema> {
  readonly conversion: Conversion;
}

/** Any schema. Its `kind` tells which. */
export type Schema =
  | BoolSchema
  | U8Schema
  | I8Schema
  | WideIntSchema
  | UsizeSchema
  | IsizeSchema
  | F32Schema
  | F64Schema
  | CharSchema
  | StringSchema
  | BytesSchema
  | UnitSchema
  | UnitStructSchema
  | FixedIntSchema
  | LazySchema
  | CustomSchema
  | (BaseSchema<"option"> & Wrapping<Schema>)
  | (BaseSchema<"lossless_option"> & Wrapping<Schema>)
  | (BaseSchema<"newtype_struct"> & Named & Wrapping<Schema>)
  | (BaseSchema<"seq"> & Repeating<Schema>)
  | (BaseSchema<"set"> & Repeating<Schema>)
  | (BaseSchema<"array"> & Repeating<Schema> & { readonly length: number })
  | (BaseSchema<"tuple"> & Listing<Items>)
  | (BaseSchema<"tuple_struct"> & Named & Listing<Items>)
  | (BaseSchema<"map"> & Mapping<Schema, Schema>)
  | (BaseSchema<"struct"> & Holding<{ readonly [name: string]: Schema }>)
  | (BaseSchema<"enum"> & Named & { readonly variants: { readonly [name: string]: EnumVariant } });

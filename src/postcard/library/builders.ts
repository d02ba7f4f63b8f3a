/** The schema builders. They only describe: a schema is checked and compiled when it is first used. */
import type { Conversion } from "../layout/layout.ts";
import type * as s from "./schema.ts";

/** Rust's `bool`. */
export const bool = (): s.BoolSchema => ({ kind: "bool" });
/** Rust's `u8`: a number, in one byte. */
export const u8 = (): s.U8Schema => ({ kind: "u8" });
/** Rust's `u16`: a number, as a varint. */
export const u16 = (): s.U16Schema => ({ kind: "u16" });
/** Rust's `u32`: a number, as a varint. */
export const u32 = (): s.U32Schema => ({ kind: "u32" });
/** Rust's `u64`: a bigint, as a varint. */
export const u64 = (): s.U64Schema => ({ kind: "u64" });
/** Rust's `u128`: a bigint, as a varint. */
export const u128 = (): s.U128Schema => ({ kind: "u128" });
/** Rust's `usize`, taken to have 64 bits: a bigint. It also reads what a narrower target wrote. */
export const usize = (): s.UsizeSchema => ({ kind: "usize" });
/** Rust's `i8`: a number, in one byte. */
export const i8 = (): s.I8Schema => ({ kind: "i8" });
/** Rust's `i16`: a number, as a zigzag varint. */
export const i16 = (): s.I16Schema => ({ kind: "i16" });
/** Rust's `i32`: a number, as a zigzag varint. */
export const i32 = (): s.I32Schema => ({ kind: "i32" });
/** Rust's `i64`: a bigint, as a zigzag varint. */
export const i64 = (): s.I64Schema => ({ kind: "i64" });
/** Rust's `i128`: a bigint, as a zigzag varint. */
export const i128 = (): s.I128Schema => ({ kind: "i128" });
/** Rust's `isize`, taken to have 64 bits: a bigint. */
export const isize = (): s.IsizeSchema => ({ kind: "isize" });
/** Rust's `f32`: a number, rounded to the nearest one that it can hold. */
export const f32 = (): s.F32Schema => ({ kind: "f32" });
/** Rust's `f64`: any number. */
export const f64 = (): s.F64Schema => ({ kind: "f64" });
/** Rust's `char`: a string of one code point. */
export const char = (): s.CharSchema => ({ kind: "char" });
/** Rust's `String` or `&str`. */
export const string = (): s.StringSchema => ({ kind: "string" });
/** Rust's `Vec<u8>` or `&[u8]`, as a `Uint8Array`. */
export const bytes = (): s.BytesSchema => ({ kind: "bytes" });
/** Rust's `()`: `undefined`, in no bytes. */
export const unit = (): s.UnitSchema => ({ kind: "unit" });

/**
 * An integer at its full width, lowest byte first: Rust's `#[serde(with = "postcard::fixint::le")]`.
 * @example serialize(fixedLE(u32()), 1) // 01 00 00 00
 */
export function fixedLE<T extends s.WideIntSchema>(inner: T): s.FixedIntSchema<s.InferType<T>> {
  return { kind: "fixed_int", inner, littleEndian: true };
}

/**
 * An integer at its full width, highest byte first: Rust's `#[serde(with = "postcard::fixint::be")]`.
 * @example serialize(fixedBE(u32()), 1) // 00 00 00 01
 */
export function fixedBE<T extends s.WideIntSchema>(inner: T): s.FixedIntSchema<s.InferType<T>> {
  return { kind: "fixed_int", inner, littleEndian: false };
}

/**
 * `Option<T>`: the value, or `null`. `undefined` is written as `None` too, but in `option(unit())`, where it is `Some(())`.
 * @example serialize(option(u8()), 7) // 01 07
 */
export function option<T extends s.Schema>(inner: T): s.OptionSchema<T> {
  return { kind: "option", inner };
}

/**
 * `Option<T>` as `{ some: value }` or `null`, which keeps `Some(None)` apart from `None`.
 * @example serialize(losslessOption(option(u8())), { some: null }) // 01 00
 */
export function losslessOption<T extends s.Schema>(inner: T): s.LosslessOptionSchema<T> {
  return { kind: "lossless_option", inner };
}

/**
 * `Vec<T>` or `&[T]`: an array, after its length.
 * @example serialize(seq(u8()), [7]) // 01 07
 */
export function seq<T extends s.Schema>(item: T): s.SeqSchema<T> {
  return { kind: "seq", item };
}

/**
 * `[T; N]`: an array of exactly `length` items, with no length on the wire.
 * @example serialize(array(u8(), 1), [7]) // 07
 */
export function array<T extends s.Schema>(item: T, length: number): s.ArraySchema<T> {
  return { kind: "array", item, length };
}

/** `HashSet<T>` or `BTreeSet<T>`: a `Set`, written in its own order. */
export function set<T extends s.Schema>(item: T): s.SetSchema<T> {
  return { kind: "set", item };
}

/** `HashMap<K, V>` or `BTreeMap<K, V>`: a `Map`, written in its own order. */
export function map<K extends s.Schema, V extends s.Schema>(key: K, value: V): s.MapSchema<K, V> {
  return { kind: "map", key, value };
}

/**
 * `(A, B)`: an array with one element for each schema.
 * @example serialize(tuple(u8(), bool()), [7, true]) // 07 01
 */
export function tuple<T extends s.Items>(...items: T): s.TupleSchema<T> {
  return { kind: "tuple", items };
}

/**
 * A struct with named fields: an object. List the fields in Rust's order, as their names are not on the wire.
 * @example const point = struct({ x: f32(), y: f32() });
 */
export function struct<T extends s.Fields>(fields: T): s.StructSchema<T> {
  return { kind: "struct", fields };
}

/** `struct Name;`: `{}`, in no bytes. */
export function unitStruct(name: string): s.UnitStructSchema {
  return { kind: "unit_struct", name };
}

/** `struct Name(T);`: the inner value itself. */
export function newtypeStruct<T extends s.Schema>(name: string, inner: T): s.NewtypeStructSchema<T> {
  return { kind: "newtype_struct", name, inner };
}

/** `struct Name(A, B);`: an array, as for `tuple`. */
export function tupleStruct<T extends s.Items>(name: string, ...items: T): s.TupleStructSchema<T> {
  return { kind: "tuple_struct", name, items };
}

/**
 * An enum: `{ type, value }`, where `type` is the variant's key. List the variants in Rust's order.
 * @example const command = enumType("Command", { Stop: unitVariant("Stop"), Speed: newtypeVariant("Speed", u8()) });
 */
export function enumType<V extends s.EnumVariantRecord>(name: string, variants: V): s.EnumSchema<V> {
  return { kind: "enum", name, variants };
}

/** The variant `Name`: `{ type }`. */
export function unitVariant(name: string): s.UnitVariantSchema {
  return { kind: "unit_variant", name };
}

/** The variant `Name(T)`: `{ type, value }`. */
export function newtypeVariant<T extends s.Schema>(name: string, inner: T): s.NewtypeVariantSchema<T> {
  return { kind: "newtype_variant", name, inner };
}

/** The variant `Name(A, B)`: `{ type, value: [a, b] }`. */
export function tupleVariant<T extends s.Items>(name: string, ...items: T): s.TupleVariantSchema<T> {
  return { kind: "tuple_variant", name, items };
}

/** The variant `Name { a: A }`: `{ type, value: { a } }`. */
export function structVariant<T extends s.Fields>(name: string, fields: T): s.StructVariantSchema<T> {
  return { kind: "struct_variant", name, fields };
}

/**
 * Refers to a schema that does not exist yet, for a recursive type.
 * @example const tree: SchemaOf<Tree> = struct({ children: seq(lazy(() => tree)) });
 */
export function lazy<T extends s.Schema>(get: () => T): s.LazySchema<s.InferType<T>> {
  return { kind: "lazy", get };
}

/**
 * Your own type, sent as `inner`. Errors call it `name`, and report what a conversion throws with the value's path.
 * @example const url = custom("URL", string(), { encode: (own: URL) => own.href, decode: (href) => new URL(href) });
 */
export function custom<T extends s.Schema, Own>(
  name: string,
  inner: T,
  conversion: Conversion<Own, s.InferType<T>>,
): s.CustomSchema<Own> {
  return { kind: "custom", name, inner, conversion };
}

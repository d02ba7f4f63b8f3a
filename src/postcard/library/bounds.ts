/**
 * Bounds on values, as Rust's `heapless` collections and `NonZero` integers have. Each is a `custom` schema that changes
 * nothing and may refuse, so both codecs enforce it, and a page that uses none has none of this code.
 */
import { isBytes } from "../wire/binary.ts";
import { describe, Misfit } from "../wire/misfit.ts";
import type * as s from "./schema.ts";

/** `inner`, but for the values of which `problemOf` has something to say. A value of the wrong type is left to `inner`. */
function checked<T extends s.Schema>(
  name: string,
  inner: T,
  problemOf: (value: unknown) => string | false,
): s.CustomSchema<s.InferType<T>> {
  const check = (value: unknown): unknown => {
    const problem = problemOf(value);
    if (problem) throw new Misfit(problem);
    return value;
  };
  return { kind: "custom", name, inner, conversion: { encode: check, decode: check } };
}

/** A lone surrogate counts as the three bytes of U+FFFD, which is sent in its place. */
function utf8Length(text: string): number {
  let bytes = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i)!;
    bytes += code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    if (code > 0xffff) i++;
  }
  return bytes;
}

function lengthOf(value: unknown): number {
  if (typeof value === "string") return utf8Length(value);
  if (value instanceof Map || value instanceof Set) return value.size;
  return Array.isArray(value) || isBytes(value) ? value.length : 0;
}

/** What each kind's length counts. */
const UNITS = { string: "bytes of UTF-8", bytes: "bytes", seq: "items", set: "items", map: "entries" };

/**
 * A string, `bytes`, `seq`, `set` or `map` of at most `max`, as `heapless::String<N>` and `heapless::Vec<T, N>` are. A
 * string is measured in bytes of UTF-8. The bytes on the wire are those of `inner`.
 * @example serialize(maxLength(string(), 4), "Grüß") // throws: expected at most 4 bytes of UTF-8, got 6
 */
export function maxLength<T extends s.Schema & { kind: keyof typeof UNITS }>(
  inner: T,
  max: number,
): s.CustomSchema<s.InferType<T>> {
  if (!Object.hasOwn(UNITS, inner?.kind))
    throw new TypeError("maxLength() takes a string(), bytes(), seq(), set() or map() schema.");
  if (!Number.isInteger(max) || max < 0)
    throw new TypeError(`maxLength() takes a whole number from 0 as the bound, got ${describe(max)}.`);
  const bound = `at most ${max} ${UNITS[inner.kind]}`;
  return checked(`${inner.kind} of ${bound}`, inner, (value) => {
    const length = lengthOf(value);
    return length > max && `expected ${bound}, got ${length}`;
  });
}

type IntegerSchema =
  | s.U8Schema
  | s.I8Schema
  | s.WideIntSchema
  | s.UsizeSchema
  | s.IsizeSchema
  | s.FixedIntSchema;

/**
 * Any integer but 0, as Rust's `NonZeroU32` and the like are. The bytes on the wire are those of `inner`.
 * @example serialize(nonZero(u32()), 0) // throws: expected an integer other than 0, got 0
 */
export function nonZero<T extends IntegerSchema>(inner: T): s.CustomSchema<s.InferType<T>> {
  if (!/^([ui](\d+|size)|fixed_int)$/.test(inner?.kind))
    throw new TypeError("nonZero() takes an integer's schema, such as u32().");
  return checked(
    "non-zero integer",
    inner,
    (value) => (value === 0 || value === 0n) && "expected an integer other than 0, got 0",
  );
}

/**
 * What decoded values weigh. A weight is the bytes that V8 allocates for the value, or one for every 5 ns that it
 * takes to make, if that is more. `npm run bench:memory -- decoding` tries the worst input for each.
 */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Layout, PatternLayout, ScalarKind, StructLayout } from "../../postcard/layout/layout.ts";
import { ERROR_IN_ANY } from "../any-errors.ts";
import { ERROR_TYPE } from "../built-in-types.ts";

/** An element of an array. It is twice a pointer, since a growing array is copied. */
export const ITEM = 16;
/** An entry of a `Set` or `Map`. */
export const ENTRY = 128;
/** A field that an object is made with, or an element of a tuple. */
const FIELD = 8;
/** An optional field that is present, which is added to its object afterwards. */
export const ADDED_FIELD = 24;
/** A property of a `Record` or an `unknown` object. `keys.ts` adds to this for a name that is new. */
export const PROPERTY = 56;
export const OBJECT = 56;
export const ARRAY = 48;
/** An array in an `unknown` value, which is grown and so has room for 17 elements. */
export const GROWN_ARRAY = 192;

/** An `Error`, most of whose cost is the stack that it captures. */
const ERROR = 2048;

const SCALARS: Record<ScalarKind, number> = {
  void: 0,
  never: 0,
  bool: 0,
  u8: 0,
  u16: 0,
  i8: 0,
  i16: 0,
  u32: 8,
  i32: 8,
  f32: 16,
  f64: 16,
  u64: 48,
  i64: 48,
  u128: 48,
  i128: 48,
  bigint: 96,
  char: 24,
  string: 16,
  date: 112,
  url: 320,
  bytes: 256,
  buffer: 512,
  arrayBuffer: 512,
  blob: 8192,
  file: 12_288,
  // The value in it is weighed as what it turns out to be.
  any: 8,
};

/** The weight of a value without its parts, elements or content. */
export function ownWeight(layout: Layout): number {
  switch (layout.kind) {
    case "literal":
    case "option":
    case "union":
      return 0;
    case "fixedInt":
      return 32 * layout.bytes;
    case "pattern":
      return 32;
    case "seq":
      return ARRAY;
    case "tuple":
      return ARRAY + FIELD * layout.elements.length;
    case "struct":
      return OBJECT + FIELD * layout.fields.length;
    case "set":
    case "map":
    case "typedArray":
      return 256;
    // A guess at an instance of the user's class. What its `decode` really does cannot be known.
    case "custom":
      return layout.name === ERROR_IN_ANY || layout.name === ERROR_TYPE ? ERROR : 128;
    default:
      return SCALARS[layout.kind];
  }
}

/** Text takes two bytes a character once it has one character that is not Latin-1. */
export const TEXT_BYTE = 2;

/** Each byte of a 64-bit or 128-bit integer may take a step of bigint arithmetic. */
export const WIDE_BYTE = 8;

/** An element of a typed array, which is read by a call of its own. */
export function elementWeight(item: Layout): number {
  return item.kind === "i64" || item.kind === "u64" ? ownWeight(item) : 8;
}

/** Printing a bigint, as an error message does, takes more than linear time. So does most else that is done with one. */
export function bigintWeight(bytes: number): number {
  return bytes * (4 + Math.floor(bytes / 1024));
}

const counted = /* @__PURE__ */ new WeakMap<PatternLayout, number>();

/**
 * How many number placeholders are followed by a digit, as in `${number}0${string}px`. The expression must try
 * every place where such a number could end. All other patterns match in linear time.
 */
export function ambiguities(layout: PatternLayout): number {
  return getOrCreate(counted, layout, () => layout.source.match(/\\d\+(?:\)\?)?\d/g)?.length ?? 0);
}

export const PATTERN_BYTE = 6;

/** Matching a string of this length against a pattern. */
export function patternWeight(layout: PatternLayout, length: number): number {
  const ambiguous = ambiguities(layout);
  return PATTERN_BYTE * length + (ambiguous > 0 ? length ** (ambiguous + 1) : 0);
}

/** Matching a property's name against the patterns of an object's index signatures. */
export function namePatternWeight({ indexes = [] }: StructLayout, length: number): number {
  let weight = 0;
  for (const { key } of indexes) if (key.kind === "pattern") weight += patternWeight(key, length);
  return weight;
}

/** Converting a host name to ASCII takes quadratic time. The rest of a URL may be long, as a `data:` URL is. */
export function urlWeight(href: string): number {
  const host = href.startsWith("data:") ? "" : /^[^:]*:?[/\\\t\n\r]*([^/\\?#]*)/.exec(href)![1]!;
  const isPlain = host.length < 256 && !/[^\w.:-]|xn--/i.test(host);
  return (/[^!-~]/.test(href) ? 16 : 4) * href.length + (isPlain ? 0 : host.length * (64 + host.length));
}

/** Whether so many fields are optional that nearly every object of a message could have a hidden class of its own. */
export function hasManyShapes({ fields }: StructLayout): boolean {
  return fields.filter((field) => field.optional).length > 10;
}

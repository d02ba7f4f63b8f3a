/** Reads a description, which may come from anyone. See description.ts for the format. */
import { describe, Misfit } from "../wire/misfit.ts";
import { DESCRIPTION_VERSION, OPTIONAL, REQUIRED, REST } from "./description.ts";
import { checkBounds } from "./description-bounds.ts";
import { classOf } from "./kinds.ts";
import { reachable, SCALAR_MIN_BYTES, TYPED_ARRAY_ITEMS } from "./layout.ts";
import type { Field, Index, Layout, Literal, TupleElement } from "./layout.ts";

/** The length of a description's text. Protects memory, and the time of everything that walks its layouts. */
export const MAX_DESCRIPTION_LENGTH = 262_144;
/** Entries in one description. Protects the same. */
const MAX_ENTRIES = 8192;

const SCALAR_KINDS = Object.keys(SCALAR_MIN_BYTES) as (keyof typeof SCALAR_MIN_BYTES)[];
const TYPED_ARRAYS = Object.keys(TYPED_ARRAY_ITEMS) as (keyof typeof TYPED_ARRAY_ITEMS)[];

/** The layout whose entry is at a position. */
type At = (position: unknown) => Layout;

function refuse(expected: string, got: unknown): never {
  throw new Misfit(`expected ${expected} in the description of the types, got ${describe(got)}`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return refuse("JSON", text);
  }
}

function list(value: unknown, maxLength = Infinity): unknown[] {
  if (!Array.isArray(value)) refuse("an array", value);
  return value.length > maxLength ? refuse(`at most ${maxLength} elements`, value.length) : value;
}

function string(value: unknown): string {
  return typeof value === "string" ? value : refuse("a string", value);
}

function oneOf<const Choice>(choices: readonly Choice[], expected: string, value: unknown): Choice {
  return choices.includes(value as Choice) ? (value as Choice) : refuse(expected, value);
}

function readLiteral(source: unknown): Layout {
  const text = string(source);
  let value: unknown;
  // The digits are bounded because the time to parse a bigint grows faster than its length.
  if (/^-?\d{1,1000}n$/.test(text)) value = BigInt(text.slice(0, -1));
  else if (/^(-?Infinity|NaN)$/.test(text)) value = Number(text);
  else if (text !== "undefined") value = parseJson(text);
  if (typeof value === "object" && value !== null) refuse("a literal", value);
  return { kind: "literal", value: value as Literal };
}

function checkDistinct(parts: readonly { name?: string }[]): void {
  const names = new Set<string | undefined>();
  for (const { name } of parts) {
    if (name !== undefined && names.has(name)) refuse("each name once", name);
    names.add(name);
  }
}

function readElements(parts: unknown, at: At): TupleElement[] {
  return list(parts).map((part) => {
    const [name, position, mode] = list(part, 3);
    const element: TupleElement = { layout: at(position) };
    if (name !== null) element.name = string(name);
    if (oneOf([REQUIRED, OPTIONAL, REST], "a mode", mode)) element.mode = mode === REST ? "rest" : "optional";
    return element;
  });
}

function readFields(parts: unknown, at: At): Field[] {
  const fields = readElements(parts, at).map(({ name, layout, mode }): Field => {
    if (mode === "rest") refuse("a required or optional field", mode);
    return { name: string(name), layout, ...(mode && { optional: true }) };
  });
  checkDistinct(fields);
  return fields;
}

function readIndexes(indexes: unknown, at: At): Index[] {
  return list(indexes).map((index) => {
    const [key, value] = list(index, 2);
    return { key: at(key), value: at(value) };
  });
}

/** How each entry that is an array is read. Elements past those that a reader names are refused. */
const READERS: Readonly<Record<string, (at: At, ...details: unknown[]) => Layout>> = {
  fixedInt: (_at, bytes, signed, littleEndian) => ({
    kind: "fixedInt",
    bytes: oneOf([1, 2, 4, 8, 16], "an integer's width", bytes),
    signed: oneOf([true, false], "a boolean", signed),
    littleEndian: oneOf([true, false], "a boolean", littleEndian),
  }),
  literal: (_at, text) => readLiteral(text),
  literals: (_at, texts) => ({ kind: "union", members: list(texts, MAX_ENTRIES).map(readLiteral) }),
  // A description has no regular expression, so this layout takes any string. Compare patterns by their `text`.
  pattern: (_at, text) => ({ kind: "pattern", source: "", text: string(text) }),
  option: (at, inner, none) => ({
    kind: "option",
    inner: at(inner),
    none: oneOf(["null", "undefined", "nullish"], "what an option lacks", none),
  }),
  seq: (at, item) => ({ kind: "seq", item: at(item) }),
  array: (at, item, length) => ({
    kind: "seq",
    item: at(item),
    length: typeof length === "number" && length >>> 0 === length ? length : refuse("a length", length),
  }),
  set: (at, item) => ({ kind: "set", item: at(item) }),
  typedArray: (_at, name) => ({ kind: "typedArray", array: oneOf(TYPED_ARRAYS, "a typed array", name) }),
  map: (at, key, value) => ({ kind: "map", key: at(key), value: at(value) }),
  custom: (at, name, inner) => ({ kind: "custom", name: string(name), inner: at(inner) }),
  union: (at, members) => ({ kind: "union", members: list(members, MAX_ENTRIES).map(at) }),
  tuple: (at, parts) => ({ kind: "tuple", elements: readElements(parts, at) }),
  parameters(at, parts) {
    const elements = readElements(parts, at);
    checkDistinct(elements);
    return { kind: "tuple", elements, parameters: true };
  },
  struct: (at, fields, indexes) => ({
    kind: "struct",
    fields: readFields(fields, at),
    ...(indexes !== undefined && { indexes: readIndexes(indexes, at) }),
  }),
};

function readEntry(entry: unknown, at: At): Layout {
  if (typeof entry === "string") return { kind: oneOf(SCALAR_KINDS, "a known kind", entry) };
  const [kind] = list(entry);
  const read = Object.hasOwn(READERS, string(kind)) ? READERS[kind as string]! : refuse("a known kind", kind);
  return read(at, ...list(entry, read.length).slice(1));
}

/** The rules that concern a layout's parts, which can be checked only when every entry has been read. */
function checkParts(layout: Layout): void {
  if (layout.kind === "tuple") {
    const rests = layout.elements.filter(({ mode }) => mode === "rest").map((element) => element.layout);
    if (rests.length > 1) refuse("at most one rest element", rests.length);
    if (rests[0] && (rests[0].kind !== "seq" || rests[0].length !== undefined))
      refuse("a seq as a rest element", rests[0].kind);
  }
  for (const { key } of layout.kind === "struct" ? (layout.indexes ?? []) : []) {
    oneOf(["string", "number"], "a string or a number as an index's key", classOf(key));
  }
}

/**
 * The layouts of a description's roots. Throws a `Misfit` if the text is not a description, has a version or a
 * kind that this build does not know, or is over a limit.
 *
 * The layouts have no `name` of a struct or union and no `keys`, which never affect bytes. Their field names and
 * literals are the sender's own text, so they must not reach the code generator.
 */
export function readDescription(text: string): Layout[] {
  if (text.length > MAX_DESCRIPTION_LENGTH)
    refuse(`at most ${MAX_DESCRIPTION_LENGTH} characters`, text.length);
  const [version, positions, ...entries] = list(parseJson(text), MAX_ENTRIES + 2);
  oneOf([DESCRIPTION_VERSION], `version ${DESCRIPTION_VERSION}`, version);
  // Each layout exists before it is filled in, so that entries can name each other in any order.
  const layouts = entries.map(() => ({}) as Layout);
  const at: At = (position) =>
    (typeof position === "number" ? layouts[position] : undefined) ?? refuse("an entry's position", position);
  entries.forEach((entry, i) => Object.assign(layouts[i]!, readEntry(entry, at)));
  const roots = list(positions, MAX_ENTRIES).map(at);
  reachable(roots).forEach(checkParts);
  checkBounds(roots);
  return roots;
}

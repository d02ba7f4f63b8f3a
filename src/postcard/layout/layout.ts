/**
 * The one schema model. Builders and the compiler both produce it; codecs, ids, JSON and Rust source are
 * derived from it. A layout is a graph: a recursive type is a node that reaches itself.
 */
export type Layout =
  | ScalarLayout
  | FixedIntLayout
  | LiteralLayout
  | PatternLayout
  | OptionLayout
  | SeqLayout
  | SetLayout
  | TypedArrayLayout
  | TupleLayout
  | MapLayout
  | StructLayout
  | UnionLayout
  | CustomLayout;

/** Each kind with no parts, and the fewest bytes that a value of it takes. */
export const SCALAR_MIN_BYTES = {
  bool: 1,
  u8: 1,
  u16: 1,
  u32: 1,
  u64: 1,
  u128: 1,
  i8: 1,
  i16: 1,
  i32: 1,
  i64: 1,
  i128: 1,
  f32: 4,
  f64: 8,
  char: 2,
  string: 1,
  bytes: 1,
  buffer: 1,
  arrayBuffer: 1,
  bigint: 1,
  date: 1,
  url: 1,
  blob: 2,
  file: 4,
  any: 1,
  void: 0,
  never: 1,
} as const;

export type ScalarKind = keyof typeof SCALAR_MIN_BYTES;
export type Literal = string | number | bigint | boolean | null | undefined;

export interface ScalarLayout {
  kind: ScalarKind;
}

/** An integer of constant width: a number up to 4 bytes, a bigint above. */
export interface FixedIntLayout {
  kind: "fixedInt";
  bytes: number;
  signed: boolean;
  littleEndian: boolean;
}

/** Exactly one value, in no bytes. */
export interface LiteralLayout {
  kind: "literal";
  value: Literal;
  /** Its name in the source, if it is a member of a numeric enum. It never affects bytes or ids. */
  member?: string;
}

/** A string that must match the regular expression `source`; `text` is the type as written. */
export interface PatternLayout {
  kind: "pattern";
  source: string;
  text: string;
}

/** `none` is the value that `None` stands for. `nullish` writes both and reads `null`. */
export interface OptionLayout {
  kind: "option";
  inner: Layout;
  none: "null" | "undefined" | "nullish";
}

/** An array. With `length` it is Rust's `[T; N]`, which has no length on the wire. */
export interface SeqLayout {
  kind: "seq";
  item: Layout;
  length?: number;
}

export interface SetLayout {
  kind: "set";
  item: Layout;
}

/** The typed arrays that travel as a seq, with the kind of their elements. */
export const TYPED_ARRAY_ITEMS = {
  Int8Array: "i8",
  Uint8ClampedArray: "u8",
  Int16Array: "i16",
  Uint16Array: "u16",
  Int32Array: "i32",
  Uint32Array: "u32",
  Float32Array: "f32",
  Float64Array: "f64",
  BigInt64Array: "i64",
  BigUint64Array: "u64",
} as const;

export interface TypedArrayLayout {
  kind: "typedArray";
  array: keyof typeof TYPED_ARRAY_ITEMS;
}

/** An optional element is an option on the wire. The layout of a rest element is a seq. */
export interface TupleElement {
  layout: Layout;
  mode?: "optional" | "rest";
  /** A parameter's name. */
  name?: string;
}

export interface TupleLayout {
  kind: "tuple";
  elements: TupleElement[];
  /** A parameter list ignores surplus values, as a JavaScript function does. */
  parameters?: true;
}

export interface MapLayout {
  kind: "map";
  key: Layout;
  value: Layout;
}

/** An optional field is an option on the wire, and `None` leaves the property out. */
export interface Field {
  name: string;
  layout: Layout;
  optional?: true;
}

/** An index signature: a map of the properties that no field or earlier index takes. */
export interface Index {
  key: Layout;
  value: Layout;
}

export interface StructLayout {
  kind: "struct";
  /** In wire order. */
  fields: Field[];
  indexes?: Index[];
  /** The order of a decoded object's keys, where it is not the wire order. */
  keys?: string[];
  /** The type's name in the source. It never affects bytes or ids. */
  name?: string;
}

/** An enum on the wire: the member's position, then the member. */
export interface UnionLayout {
  kind: "union";
  members: Layout[];
  name?: string;
  /** What an error says that a value should be, in place of the list of members. */
  expected?: string;
}

/** A user's own type, sent as `inner` by the conversion called `name`. */
export interface CustomLayout {
  kind: "custom";
  name: string;
  /** What errors call it, where that is not `name`. Two conversions of a builder schema may share a label. */
  label?: string;
  inner: Layout;
}

/** Turns a user's own type into plain data and back. */
export interface Conversion<Own = unknown, Plain = unknown> {
  /** Whether a value is of the user's type. Without it, any value is handed to `encode`. */
  is?(value: unknown): boolean;
  /** For an error's message: what a value that `is` has refused turns out to be, if there is more to say than its type. */
  hintFor?(value: unknown): string | undefined;
  encode(value: Own): Plain;
  decode(plain: Plain): Own;
}

export type Conversions = Readonly<Record<string, Conversion>>;

export function isScalar(layout: Layout): layout is ScalarLayout {
  return Object.hasOwn(SCALAR_MIN_BYTES, layout.kind);
}

/** A struct's fields in the order of a decoded object's keys. */
export function fieldsInKeyOrder({ fields, keys }: StructLayout): Field[] {
  return keys ? fields.toSorted((a, b) => keys.indexOf(a.name) - keys.indexOf(b.name)) : fields;
}

/** The layouts directly inside this one, in wire order. */
export function partsOf(layout: Layout): Layout[] {
  switch (layout.kind) {
    case "option":
    case "custom":
      return [layout.inner];
    case "seq":
    case "set":
      return [layout.item];
    case "tuple":
      return layout.elements.map((element) => element.layout);
    case "map":
      return [layout.key, layout.value];
    case "struct":
      return [
        ...layout.fields.map((field) => field.layout),
        ...(layout.indexes ?? []).flatMap((index) => [index.key, index.value]),
      ];
    case "union":
      return layout.members;
    default:
      return [];
  }
}

/** Every layout that the roots reach, each once. */
export function reachable(roots: readonly Layout[]): Set<Layout> {
  const seen = new Set(roots);
  for (const layout of seen) for (const part of partsOf(layout)) seen.add(part);
  return seen;
}

/** Layouts that every cycle passes through. Codecs count nesting there, and nowhere else. */
export function recursionPoints(root: Layout): Set<Layout> {
  const points = new Set<Layout>();
  const open = new Map<Layout, boolean>();
  const visit = (layout: Layout): void => {
    if (open.get(layout)) points.add(layout);
    if (open.has(layout)) return;
    open.set(layout, true);
    partsOf(layout).forEach(visit);
    open.set(layout, false);
  };
  visit(root);
  return points;
}

/** A lower bound on a value's bytes, which is 0 only if the value takes none. Lengths are checked with it. */
export function minBytes(layout: Layout, known = new Map<Layout, number>()): number {
  if (isScalar(layout)) return SCALAR_MIN_BYTES[layout.kind];
  let size = known.get(layout);
  if (size !== undefined) return size;
  known.set(layout, 1);
  const sum = (parts: { layout: Layout }[], optional: number): number =>
    parts.reduce((total, part) => total + minBytes(part.layout, known), optional);
  if (layout.kind === "literal") size = 0;
  else if (layout.kind === "fixedInt") size = layout.bytes;
  else if (layout.kind === "custom") size = minBytes(layout.inner, known);
  else if (layout.kind === "seq" && layout.length !== undefined) {
    size = layout.length * minBytes(layout.item, known);
  } else if (layout.kind === "tuple") {
    const required = layout.elements.filter((element) => element.mode !== "optional");
    size = sum(required, layout.elements.length - required.length);
  } else if (layout.kind === "struct") {
    const required = layout.fields.filter((field) => !field.optional);
    size = sum(required, layout.fields.length - required.length + (layout.indexes?.length ?? 0));
  } else size = 1;
  known.set(layout, size);
  return size;
}

/** The names of the conversions that the roots use, each once. */
export function conversionNames(roots: readonly Layout[]): string[] {
  return [
    ...new Set([...reachable(roots)].flatMap((layout) => (layout.kind === "custom" ? [layout.name] : []))),
  ];
}

/** Facts about layouts that the generator, the closures and the union chooser must agree on. */
import type { KeyFilter } from "../wire/collections.ts";
import { TYPED_ARRAY_ITEMS } from "./layout.ts";
import type { Layout, Literal, OptionLayout, PatternLayout, ScalarKind, ScalarLayout } from "./layout.ts";
import type { StructLayout, TupleLayout, TypedArrayLayout, UnionLayout } from "./layout.ts";
import { alternatives, literalText, typeText } from "./type-text.ts";

export function scalarHelper<Verb extends "read" | "write">(
  verb: Verb,
  kind: ScalarKind,
): `${Verb}${Capitalize<ScalarKind>}` {
  return `${verb}${(kind[0]!.toUpperCase() + kind.slice(1)) as Capitalize<ScalarKind>}`;
}

export function itemOf({ array }: TypedArrayLayout): ScalarLayout {
  return { kind: TYPED_ARRAY_ITEMS[array] };
}

export function isNone({ none }: OptionLayout, value: unknown): boolean {
  return value === null ? none !== "undefined" : value === undefined && none !== "null";
}

const patterns = /* @__PURE__ */ new WeakMap<PatternLayout, RegExp>();

export function patternOf(layout: PatternLayout): RegExp {
  if (!patterns.has(layout)) patterns.set(layout, new RegExp(layout.source, "su"));
  return patterns.get(layout)!;
}

export function keyFilter(key: Layout): KeyFilter {
  if (key.kind === "pattern") return patternOf(key);
  return key.kind === "string" || key.kind === "char" ? "string" : "number";
}

/** The `T` of a struct that is just a `Record<string, T>`. */
export function recordItem({ fields, indexes = [] }: StructLayout): Layout | undefined {
  const [index] = indexes;
  return fields.length === 0 && indexes.length === 1 && index!.key.kind === "string"
    ? index!.value
    : undefined;
}

/** The filters of the index signatures before the one at `position`, whose keys it must leave alone. */
export function earlierFilters({ indexes = [] }: StructLayout, position: number): KeyFilter[] {
  return indexes.slice(0, position).map(({ key }) => keyFilter(key));
}

/** The lengths a tuple's value may have, and how many elements follow its rest element. */
export function tupleShape({ elements }: TupleLayout): { min: number; max: number; tail: number } {
  const rest = elements.findIndex((element) => element.mode === "rest");
  const required = elements.findLastIndex((element) => !element.mode) + 1;
  if (rest < 0) return { min: required, max: elements.length, tail: 0 };
  return { min: required > rest ? required - 1 : required, max: Infinity, tail: elements.length - 1 - rest };
}

/** The class that a kind's values belong to: a `typeof` result, a constructor's name, or none if it has several. */
export function classOf(layout: Layout): string | undefined {
  switch (layout.kind) {
    case "bool":
      return "boolean";
    case "u8":
    case "u16":
    case "u32":
    case "i8":
    case "i16":
    case "i32":
    case "f32":
    case "f64":
      return "number";
    case "u64":
    case "u128":
    case "i64":
    case "i128":
    case "bigint":
      return "bigint";
    case "fixedInt":
      return layout.bytes > 4 ? "bigint" : "number";
    case "char":
    case "string":
    case "pattern":
      return "string";
    case "bytes":
    case "buffer":
      return "Uint8Array";
    case "arrayBuffer":
    case "date":
    case "blob":
    case "file":
    case "set":
    case "map":
      return layout.kind[0]!.toUpperCase() + layout.kind.slice(1);
    case "url":
      return "URL";
    case "typedArray":
      return layout.array;
    case "seq":
    case "tuple":
      return "Array";
    case "struct":
      return "object";
    default:
      return undefined;
  }
}

/** The values that a layout of literals allows, or undefined if it allows others too. */
export function literalsOf(layout: Layout): Literal[] | undefined {
  const members = layout.kind === "union" ? layout.members : [layout];
  return members.every((member) => member.kind === "literal") ? members.map(({ value }) => value) : undefined;
}

/** A field whose literal value tells the structs apart, and each struct's values for it. */
export function discriminant(
  structs: readonly StructLayout[],
): { name: string; values: Literal[][] } | undefined {
  for (const { name } of structs[0]?.fields ?? []) {
    const values = structs.map((struct) => {
      const field = struct.fields.find((other) => other.name === name);
      return (field && !field.optional && literalsOf(field.layout)) || [];
    });
    const all = values.flat();
    if (values.every((own) => own.length > 0) && new Set(all).size === all.length) return { name, values };
  }
  return undefined;
}

/** A union whose members are told apart by literal value, then class, then one field. */
export interface DirectChoice {
  /** The members that are neither literals nor structs, each with its class. */
  classes: [member: Layout, name: string][];
  structs: StructLayout[];
  /** Present when there are several structs. */
  tagged: ReturnType<typeof discriminant>;
}

/** Undefined if members overlap, so that a value has to be compared with each. */
export function directChoice({ members }: UnionLayout): DirectChoice | undefined {
  const structs = members.filter((member) => member.kind === "struct");
  const tagged = structs.length > 1 ? discriminant(structs) : undefined;
  if (structs.length > 1 && !tagged) return undefined;
  const byClass = new Map<string, Layout>();
  for (const member of members) {
    if (member.kind === "struct" || member.kind === "literal") continue;
    const name = classOf(member);
    if (name === undefined || byClass.has(name)) return undefined;
    byClass.set(name, member);
  }
  if (byClass.has("File") && byClass.has("Blob")) return undefined;
  return { classes: [...byClass].map(([name, member]) => [member, name]), structs, tagged };
}

export function expectedTags(values: Literal[][]): string {
  return alternatives(values.flat().map(literalText));
}

export function expectedMembers({ members, expected }: UnionLayout): string {
  return expected ?? alternatives(members.map((member) => typeText(member, 1)));
}

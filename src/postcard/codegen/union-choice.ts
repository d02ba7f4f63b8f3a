/** Picks the member of a union for a value, where `typeof` or a discriminant cannot. */
import { isPlainData } from "../wire/any.ts";
import { isBytes } from "../wire/binary.ts";
import { getOwn, isRecord, takesKey, type Properties } from "../wire/collections.ts";
import {
  classOf,
  discriminant,
  expectedMembers,
  expectedTags,
  isNone,
  keyFilter,
  patternOf,
  tupleShape,
  type DirectChoice,
} from "../layout/kinds.ts";
import { layoutFromJson, type LayoutJson } from "../layout/layout-json.ts";
import type { Conversions, Layout, StructLayout, TupleLayout, UnionLayout } from "../layout/layout.ts";
import { badValue, describe, Misfit, within } from "../wire/misfit.ts";
import { isStackOverflow, tooDeep } from "../wire/nesting.ts";
import { propertyStep, typeText } from "../layout/type-text.ts";

const NO_FIT = -Infinity;

interface Scoring {
  conversions: Conversions;
  /** Look only at the value itself and its plain fields. */
  shallow: boolean;
  /** The objects now being scored, which tell a cyclic value from a deep one when the stack runs out. */
  open: unknown[];
  /** Without this, nested unions of overlapping members would take exponential time. */
  known: Map<Layout, Map<unknown, number>>;
}

export function isOfClass(name: string, value: unknown): boolean {
  if (name === "Array") return Array.isArray(value);
  if (name === "Uint8Array") return isBytes(value);
  if (name === "object") return isRecord(value);
  const type = (globalThis as Properties)[name];
  return /^[A-Z]/.test(name) ? typeof type === "function" && value instanceof type : typeof value === name;
}

function fitsRange(layout: Layout, value: unknown): boolean {
  if (layout.kind === "f32") return Object.is(Math.fround(value as number), value);
  if (layout.kind === "char") return /^.$/su.test(value as string);
  if (layout.kind === "pattern") return patternOf(layout).test(value as string);
  const [, sign, bits] =
    /^([ui])(\d+)$/.exec(layout.kind === "fixedInt" ? typeText(layout) : layout.kind) ?? [];
  if (!sign) return true;
  if (typeof value === "number" && !Number.isInteger(value)) return false;
  const whole = BigInt(value as number | bigint);
  return (sign === "u" ? BigInt.asUintN(Number(bits), whole) : BigInt.asIntN(Number(bits), whole)) === whole;
}

export function fieldValue(object: object, name: string): unknown {
  return name in Object.prototype ? getOwn(object, name) : (object as Properties)[name];
}

function scoreAll(layout: Layout, values: Iterable<unknown>, scoring: Scoring): number {
  let total = 0;
  if (!scoring.shallow) for (const value of values) if ((total += score(layout, value, scoring)) < 0) break;
  return total;
}

function scorePart(layout: Layout, value: unknown, scoring: Scoring): number {
  return scoring.shallow && typeof value === "object" && value !== null ? 0 : score(layout, value, scoring);
}

function scoreTuple(layout: TupleLayout, value: unknown[], scoring: Scoring): number {
  const { min, max, tail } = tupleShape(layout);
  if (value.length < min || value.length > max) return NO_FIT;
  let total = 0;
  let pos = 0;
  for (const { layout: part, mode } of layout.elements) {
    const item = mode === "rest" ? value.slice(pos, (pos = value.length - tail)) : value[pos++];
    if (mode !== "optional" || item !== undefined) total += scorePart(part, item, scoring);
  }
  return total;
}

function scoreStruct(layout: StructLayout, value: Properties, scoring: Scoring): number {
  let total = 0;
  for (const { name, optional, layout: part } of layout.fields) {
    const item = fieldValue(value, name);
    if (optional && item === undefined) continue;
    if ((total += scorePart(part, item, scoring) + (item === undefined ? 0 : 1)) < 0) return NO_FIT;
  }
  for (const key of layout.indexes ? Object.keys(value) : []) {
    const index = layout.indexes!.find((other) => takesKey(keyFilter(other.key), key));
    if (index && !layout.fields.some(({ name }) => name === key)) {
      total += scorePart(index.value, value[key], scoring) + 1;
    }
  }
  return total;
}

function scoreUnion(layout: UnionLayout, value: unknown, scoring: Scoring): number {
  let known = scoring.known.get(layout);
  if (!known) scoring.known.set(layout, (known = new Map()));
  let best = known.get(value);
  if (best === undefined) {
    best = NO_FIT;
    for (const member of layout.members) best = Math.max(best, score(member, value, scoring));
    known.set(value, best);
  }
  return best;
}

/** How many of the value's properties the layout would keep, at any depth; `NO_FIT` if it cannot hold the value. */
function score(layout: Layout, value: unknown, scoring: Scoring): number {
  switch (layout.kind) {
    case "literal":
      return value === layout.value ? 0 : NO_FIT;
    case "any":
      // A value with an error in it goes to any other member that keeps some of it.
      if (!isPlainData(value)) return isPlainData(value, true) ? 0 : NO_FIT;
      return value !== null && typeof value === "object" ? 2 ** 32 : 0;
    case "void":
      return value === undefined ? 0 : NO_FIT;
    case "option":
      return isNone(layout, value) ? 0 : score(layout.inner, value, scoring);
    case "union":
      return scoreUnion(layout, value, scoring);
    case "custom":
      // An instance keeps more of itself through its conversion than as any struct.
      return scoring.conversions[layout.name]?.is?.(value) === false ? NO_FIT : 2 ** 32;
    default:
  }
  const name = classOf(layout);
  if (name === undefined || !isOfClass(name, value)) return NO_FIT;
  if (typeof value !== "object") return fitsRange(layout, value) ? 0 : NO_FIT;
  scoring.open.push(value);
  const total = scoreContainer(layout, value, scoring);
  scoring.open.pop();
  return total;
}

function scoreContainer(layout: Layout, value: unknown, scoring: Scoring): number {
  switch (layout.kind) {
    case "seq":
      if (layout.length !== undefined && layout.length !== (value as unknown[]).length) return NO_FIT;
      return scoreAll(layout.item, value as unknown[], scoring);
    case "set":
      return scoreAll(layout.item, value as Iterable<unknown>, scoring);
    case "map": {
      const map = value as Map<unknown, unknown>;
      return scoreAll(layout.key, map.keys(), scoring) + scoreAll(layout.value, map.values(), scoring);
    }
    case "tuple":
      return scoreTuple(layout, value as unknown[], scoring);
    case "struct":
      return scoreStruct(layout, value as Properties, scoring);
    default:
      return layout.kind === "file" ? 1 : 0;
  }
}

export function badTag({ name, values }: NonNullable<DirectChoice["tagged"]>, tag: unknown): never {
  throw within(new Misfit(`expected ${expectedTags(values)}, got ${describe(tag)}`), propertyStep(name));
}

/** Refuses a value with a field that only another fitting member would keep. */
function refuseLoss(chosen: Layout, fitting: Layout[], value: unknown): void {
  if (chosen.kind !== "struct" || chosen.indexes) return;
  for (const other of fitting) {
    for (const { name } of other.kind === "struct" ? other.fields : []) {
      if (
        fieldValue(value as object, name) !== undefined &&
        !chosen.fields.some((field) => field.name === name)
      ) {
        const misfit = new Misfit("expected the fields of one member of the union, got those of several");
        throw within(misfit, propertyStep(name));
      }
    }
  }
}

/**
 * Returns a function from a value to the position of its member. Of the members that fit, the one that keeps
 * the most properties wins, and then the first. If none fits but one comes close, that one is returned, so
 * that its writer reports the exact place.
 */
export function chooserFor(union: UnionLayout, conversions: Conversions = {}): (value: unknown) => number {
  const { members } = union;
  const structs = members.filter((member) => member.kind === "struct");
  const tagged = structs.length > 1 ? discriminant(structs) : undefined;
  const fitting = (among: Layout[], value: unknown, shallow: boolean): [Layout, number][] => {
    const scoring: Scoring = { conversions, shallow, open: [], known: new Map() };
    try {
      return among
        .map((member): [Layout, number] => [member, score(member, value, scoring)])
        .filter(([, n]) => n >= 0);
    } catch (error) {
      if (isStackOverflow(error)) tooDeep(scoring.open);
      throw error;
    }
  };

  return (value) => {
    const literal = members.findIndex((member) => member.kind === "literal" && member.value === value);
    if (literal >= 0) return literal;
    let near = fitting(members, value, true).map(([member]) => member);
    if (near.length === 0) {
      near = members.filter((member) => isOfClass(classOf(member) ?? "none", value));
      if (tagged && isRecord(value)) {
        const tag = fieldValue(value, tagged.name);
        near = structs.filter((_, i) => tagged.values[i]!.some((own) => own === tag));
        if (near.length === 0) badTag(tagged, tag);
      }
      // An inexact f32 is rounded only when no other member can hold the number.
      near = near.length > 1 ? near.filter((member) => member.kind === "f32") : near;
      if (near.length === 0) badValue(expectedMembers(union), value);
    }
    if (near.length === 1) return members.indexOf(near[0]!);
    const scored = fitting(near, value, false);
    if (scored.length === 0) return members.indexOf(near[0]!);
    const [best] = scored.reduce((most, next) => (next[1] > most[1] ? next : most));
    refuseLoss(
      best,
      scored.map(([member]) => member),
      value,
    );
    return members.indexOf(best);
  };
}

/** `chooserFor`, for generated code. It starts up on first use, when imported conversions are sure to exist. */
export function unionChooser(union: LayoutJson, conversions?: () => Conversions): (value: unknown) => number {
  let choose: ((value: unknown) => number) | undefined;
  return (value) => (choose ??= chooserFor(layoutFromJson(union) as UnionLayout, conversions?.()))(value);
}

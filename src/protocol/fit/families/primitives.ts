/** Booleans, numbers, bigints and strings. A value fits only as it is: none is rounded or converted. */
import { getOrCreate } from "../../../postcard/layout/get-or-create.ts";
import { classOf, patternOf, scalarHelper } from "../../../postcard/layout/kinds.ts";
import { isScalar, reachable, type Layout, type Literal } from "../../../postcard/layout/layout.ts";
import type { FixedIntLayout, LiteralLayout, PatternLayout } from "../../../postcard/layout/layout.ts";
import type { ScalarLayout } from "../../../postcard/layout/layout.ts";
import { readLength } from "../../../postcard/wire/reader.ts";
import * as scalars from "../../../postcard/wire/scalars.ts";
import { readFixedInt, writeFixedInt } from "../../../postcard/wire/wide-numbers.ts";
import { bigintWeight, patternWeight, TEXT_BYTE } from "../../budget/weights.ts";
import { NOT_IN_TYPE, refuse, SOME, type Family } from "../family.ts";
import type { Charge } from "../members.ts";

export type Primitive = ScalarLayout | FixedIntLayout | LiteralLayout | PatternLayout;

/**
 * A description holds a pattern's text and no regular expression. This gives, in place, each of a caller's patterns
 * our own expression, if we have a pattern with the same text. The others take any string, and the caller checks it.
 */
export function adoptPatterns(theirs: readonly Layout[], ours: readonly Layout[]): void {
  const own = [...reachable(ours)].filter((layout) => layout.kind === "pattern");
  for (const layout of reachable(theirs))
    if (layout.kind === "pattern") layout.source = own.find(({ text }) => text === layout.text)?.source ?? "";
}

/** True for a caller's pattern that we cannot test. */
export function isUnchecked(layout: Layout): boolean {
  return layout.kind === "pattern" && layout.source === "";
}

const ranges = /* @__PURE__ */ new WeakMap<Layout, [min: bigint, max: bigint] | undefined>();

/** The least and greatest value of an integer type. */
function rangeOf(layout: Layout): [min: bigint, max: bigint] | undefined {
  return getOrCreate(ranges, layout, () => {
    const name = layout.kind === "fixedInt" ? `${layout.signed ? "i" : "u"}${layout.bytes * 8}` : layout.kind;
    const [, sign, bits] = /^([ui])(\d+)$/.exec(name) ?? [];
    if (!bits) return undefined;
    const count = 1n << BigInt(bits);
    return sign === "u" ? [0n, count - 1n] : [-count / 2n, count / 2n - 1n];
  });
}

export function holds(layout: Layout, value: Literal, charge: Charge): boolean {
  if (layout.kind === "literal") return layout.value === value;
  if (typeof value !== classOf(layout)) return false;
  if (layout.kind === "f32") return Object.is(Math.fround(value as number), value);
  if (layout.kind === "char") return /^.$/su.test(value as string);
  if (layout.kind === "pattern") {
    charge(patternWeight(layout, (value as string).length));
    return patternOf(layout).test(value as string);
  }
  const range = rangeOf(layout);
  if (!range) return true;
  const number = value as number | bigint;
  return (typeof number === "bigint" || Number.isInteger(number)) && number >= range[0] && number <= range[1];
}

/** Whether `to` holds every value of `from`, which is akin to it. */
function covers(to: Primitive, from: Primitive): boolean {
  if (isUnchecked(to)) return false;
  if (from.kind === "literal" || /^(bool|f64|bigint|string)$/.test(to.kind)) return true;
  if (to.kind === "pattern") return from.kind === "pattern" && from.source === to.source;
  const inner = rangeOf(from);
  const outer = to.kind === "f32" ? ([-(2n ** 24n), 2n ** 24n] as const) : rangeOf(to);
  return inner && outer ? inner[0] >= outer[0] && inner[1] <= outer[1] : from.kind === to.kind;
}

/** Each kind's reader and writer. A pattern's are those of a string. */
const codecs = /* @__PURE__ */ new Map<string, [(typeof scalars)["readAny"], (typeof scalars)["writeAny"]]>();

function codecOf({ kind }: ScalarLayout | PatternLayout): NonNullable<ReturnType<typeof codecs.get>> {
  const scalar = kind === "pattern" ? "string" : kind;
  return (
    codecs.get(scalar) ??
    getOrCreate(codecs, scalar, () => [
      // oxlint-disable-next-line import/namespace -- The type of `scalarHelper` proves that the export exists.
      scalars[scalarHelper("read", scalar)],
      // oxlint-disable-next-line import/namespace
      scalars[scalarHelper("write", scalar)],
    ])
  );
}

export const primitives: Family<Primitive, Literal> = {
  akin(from, to, charge) {
    if (from.kind === "literal") return holds(to, from.value, charge);
    return to.kind === "literal" ? holds(from, to.value, charge) : classOf(from) === classOf(to);
  },
  judge(from, to, judging) {
    if (!covers(to, from)) judging.differ(SOME);
  },
  read(layout, { reader, charge }) {
    if (layout.kind === "literal") return layout.value;
    if (layout.kind === "fixedInt")
      return readFixedInt(reader, layout.bytes, layout.signed, layout.littleEndian);
    if (layout.kind === "bigint") charge(bigintWeight(readLength({ ...reader }, 1)));
    const start = reader.pos;
    const value = codecOf(layout)[0](reader) as Literal;
    charge(TEXT_BYTE * (reader.pos - start));
    return value;
  },
  write(value, from, to, { writer, charge }) {
    // A literal takes no bytes on the wire, however long it is.
    if (typeof value === "string") charge(TEXT_BYTE * value.length);
    else if (from.kind === "literal" && typeof value === "bigint") charge(4 * value.toString(16).length);
    if ((from.kind !== to.kind || !isScalar(to)) && !holds(to, value, charge)) refuse(NOT_IN_TYPE);
    if (to.kind === "fixedInt") writeFixedInt(writer, value, to.bytes, to.signed, to.littleEndian);
    else if (to.kind !== "literal") codecOf(to)[1](writer, value);
  },
};

/** The pieces from which `weigh-postcard.ts` builds a walk over a layout's bytes. */
import { minBytes, type Layout } from "../../postcard/layout/layout.ts";
import { readCount } from "../../postcard/wire/collections.ts";
import { enterBytes } from "../../postcard/wire/nesting.ts";
import { readFlag, readLength, readTag, readVarint, take, type Reader } from "../../postcard/wire/reader.ts";
import { readString } from "../../postcard/wire/strings.ts";
import { readNever } from "../../postcard/wire/units.ts";
import type { Budget } from "./budget.ts";
import type { Shapes } from "./keys.ts";
import * as weights from "./weights.ts";

export interface Walk {
  budget: Budget;
  shapes: Shapes | undefined;
}

/** Steps over a value, and charges for all that depends on its bytes. */
export type Step = (reader: Reader, walk: Walk) => void;

/** `weight` is what every value of a layout weighs. Its container charges that, for all its elements at once. */
export interface Scale {
  weight: number;
  step: Step;
}

export type ScaleOf = (layout: Layout) => Scale;

const noBytes: Step = () => {};
const skipVarint: Step = (reader) => void readVarint(reader, 128, "a number");
const skipBytes =
  (count: number): Step =>
  (reader) =>
    void take(reader, count, "a value");

/** Steps over a length and that many bytes, and returns the length. */
export function skipContent(reader: Reader): number {
  const length = readLength(reader, 1);
  reader.pos += length;
  return length;
}

const skipText: Step = (reader, { budget }) => budget.charge(weights.TEXT_BYTE * skipContent(reader));
const skipBinary: Step = (reader, { budget }) => budget.charge(skipContent(reader));

function inTurn(all: Step[]): Step {
  const steps = all.filter((step) => step !== noBytes);
  if (steps.length < 2) return steps[0] ?? noBytes;
  return (reader, walk) => {
    for (let i = 0; i < steps.length; i++) steps[i]!(reader, walk);
  };
}

export function together(scales: Scale[]): Scale {
  const weight = scales.reduce((total, scale) => total + scale.weight, 0);
  return { weight, step: inTurn(scales.map((scale) => scale.step)) };
}

export function weigh({ weight, step }: Scale, reader: Reader, walk: Walk): void {
  walk.budget.charge(weight);
  step(reader, walk);
}

export function optional(inner: Scale): Scale {
  return { weight: 0, step: (reader, walk) => readFlag(reader) && weigh(inner, reader, walk) };
}

export function oneOf(members: Scale[]): Step {
  return (reader, walk) => weigh(members[readTag(reader, members.length)]!, reader, walk);
}

export function nested(step: Step): Step {
  return (reader, walk) => {
    enterBytes(reader);
    step(reader, walk);
    reader.depthLeft++;
  };
}

export function list({ weight, step }: Scale, itemBytes: number, length?: number): Step {
  return (reader, walk) => {
    const count = length ?? readCount(reader, itemBytes);
    walk.budget.charge(count * weight);
    if (step !== noBytes) for (let i = 0; i < count; i++) step(reader, walk);
  };
}

export function leafStep(layout: Layout): Step {
  switch (layout.kind) {
    case "literal":
    case "void":
      return noBytes;
    case "never":
      return readNever;
    case "bool":
    case "u8":
    case "i8":
    case "f32":
    case "f64":
    case "fixedInt":
      return skipBytes(minBytes(layout));
    case "u64":
    case "i64":
    case "u128":
    case "i128":
      return (reader, walk) => {
        const start = reader.pos;
        skipVarint(reader, walk);
        walk.budget.charge(weights.WIDE_BYTE * (reader.pos - start));
      };
    case "char":
    case "string":
      return skipText;
    case "pattern":
      return (reader, { budget }) => budget.charge(weights.patternWeight(layout, skipContent(reader)));
    case "url":
      return (reader, { budget }) => budget.charge(weights.urlWeight(readString(reader)));
    case "bigint":
      return (reader, { budget }) => budget.charge(weights.bigintWeight(skipContent(reader)));
    case "bytes":
    case "buffer":
    case "arrayBuffer":
      return skipBinary;
    case "blob":
      return inTurn([skipText, skipBinary]);
    case "file":
      return inTurn([skipText, skipText, skipVarint, skipText]);
    default:
      return skipVarint;
  }
}

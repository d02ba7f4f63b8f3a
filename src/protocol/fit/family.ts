/** A family is the kinds whose values may stand for one another, such as a tuple and an array. */
import type { Layout } from "../../postcard/layout/layout.ts";
import { Misfit } from "../../postcard/wire/misfit.ts";
import type { Reader } from "../../postcard/wire/reader.ts";
import type { Writer } from "../../postcard/wire/writer.ts";
import type { Charge, Choices, Member } from "./members.ts";

/** How many values of one layout fit another. A higher number is worse. */
export const ALL = 0;
export const SOME = 1;
export const NONE = 2;
export type Verdict = typeof ALL | typeof SOME | typeof NONE;

/** A value as it was read, which still knows its member. No conversion has run on it. */
export interface Value<Content = unknown> {
  among: Choices;
  member: Member;
  content: Content;
}

interface Working {
  /** True for results, whose receiver sees only the fields that it knows. Arguments never lose one. */
  readonly trims: boolean;
  readonly charge: Charge;
}

export interface Judging extends Working {
  choices(layout: Layout): Choices;
  /** Says that values of `from` will be written as `to`. The outer verdict gets no worse than `atWorst` by it. */
  part(step: string, from: Layout, to: Layout, atWorst?: Verdict): void;
  /** Says that the sender has a part for which the receiver has no place. */
  surplus(step: string, verdict: Verdict): void;
  /** Says that the receiver requires a part which the sender lacks. */
  missing(step: string, verdict: Verdict): void;
  /** Says that the two layouts themselves differ. */
  differ(verdict: Verdict): void;
}

export interface Reading {
  readonly reader: Reader;
  readonly charge: Charge;
  part(layout: Layout): Value;
}

export interface Writing extends Working {
  readonly writer: Writer;
  /** How many fields have been left out so far. */
  trimmed: number;
  /** Gives what `make` gave the first time that it was asked about these two layouts. */
  once<T>(from: Layout, to: Layout, make: () => T): T;
  /** Throws a `Misfit` if the value does not fit. */
  part(step: string | number, value: Value, to: Layout): void;
}

export interface Family<Own extends Layout = Member, Content = unknown> {
  /** Whether `to` could be what `from` has become. Without this, any two of the family could. */
  akin?(from: Own, to: Own, charge: Charge): boolean;
  judge(from: Own, to: Own, judging: Judging): void;
  read(layout: Own, reading: Reading): Content;
  /** Writes what `read` gave for `from`, or throws a `Misfit`. */
  write(content: Content, from: Own, to: Own, writing: Writing): void;
}

export function refuse(reason: string, step = ""): never {
  throw Object.assign(new Misfit(reason), { path: step });
}

export const NOT_IN_TYPE = "is a value that the other build's type does not allow";

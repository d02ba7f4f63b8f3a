/** What an object's fields and a function's parameters have in common. */
import type { Layout } from "../../../postcard/layout/layout.ts";
import { writeByte } from "../../../postcard/wire/writer.ts";
import { ALL, NONE, refuse, SOME, type Judging, type Value, type Writing } from "../family.ts";
import { STEP } from "../members.ts";

export interface NamedPart {
  name: string;
  /** Its step in a path, such as `.title`. */
  step: string;
  /** As on the wire, so an option if the part is optional. */
  layout: Layout;
  /** True for an optional part and for a rest parameter. Either is one zero byte when it is left out. */
  optional: boolean;
}

export function isAbsent({ member }: Value): boolean {
  return member.kind === "literal" && member.value === undefined;
}

/** Judges a part of the sender's for which the receiver has no place. */
export function judgeSurplus({ step, layout, optional }: NamedPart, judging: Judging): void {
  if (judging.trims) return;
  const mayBeAbsent = optional || judging.choices(layout).literals.has(undefined);
  judging.surplus(step, mayBeAbsent ? SOME : NONE);
}

/** Judges a part of the receiver's for which the sender has nothing. */
export function judgeMissing({ step, optional }: NamedPart, judging: Judging): void {
  judging.missing(step, optional ? ALL : NONE);
}

/** Leaves out a value for which the receiver has no place, if the rule allows that. */
export function leaveOut(step: string, value: Value, writing: Writing): void {
  writing.charge(STEP);
  if (isAbsent(value)) return;
  if (!writing.trims) refuse("is a value for which the other build has no place", step);
  writing.trimmed++;
}

export function writeNamed(value: Value | undefined, to: NamedPart, writing: Writing): void {
  if (value) return writing.part(to.step, value, to.layout);
  if (!to.optional) refuse("is nothing, and the other build requires a value", to.step);
  writing.charge(STEP);
  writeByte(writing.writer, 0);
}

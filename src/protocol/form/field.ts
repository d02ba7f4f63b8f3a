/** A value that one field holds: which of the namesakes counts, and which of the type's alternatives it is. */
import { classOf } from "../../postcard/layout/kinds.ts";
import type { Conversions, CustomLayout, Layout } from "../../postcard/layout/layout.ts";
import { booleanOf, chooseAmong, readLeaf, spells, type Reading } from "./leaves.ts";
import { shapeOf, takesFalse } from "./shapes.ts";
import { isEmpty, type FormValue } from "./slots.ts";

export interface FieldOptions {
  conversions: Conversions;
  /** Hears of each value before it is made, with its text if it has any. It throws to stop the work. */
  weigh?: (layout: Layout, text?: string) => void;
}

const isText = (layout: Layout): boolean => layout.kind === "any" || classOf(layout) === "string";

/** A registered class, from its plain form. */
export function decode({ name }: CustomLayout, plain: unknown, { conversions }: FieldOptions): Reading {
  try {
    return { value: conversions[name]!.decode(plain) };
  } catch (error) {
    return { message: `This is not valid: ${String((error as Error | undefined)?.message).slice(0, 200)}` };
  }
}

function readMember(member: Layout, given: FormValue, options: FieldOptions): Reading {
  options.weigh?.(member, typeof given === "string" ? given : undefined);
  if (member.kind !== "custom") return readLeaf(member, given);
  const plain = readOne(shapeOf(member.inner).members, given, options);
  return "value" in plain ? decode(member, plain.value, options) : plain;
}

/** Literals are tried first, and then text, since "007" would lose its zeros as a number. */
function readOne(members: readonly Layout[], given: FormValue, options: FieldOptions): Reading {
  const literals = members.flatMap((member) => (member.kind === "literal" ? [member.value] : []));
  const spelt = literals.filter((literal) => spells(given, literal));
  if (spelt.length > 0) return { value: spelt.includes(given as string) ? given : spelt[0] };
  let refusal: Reading | undefined;
  for (const member of members.toSorted((a, b) => Number(isText(b)) - Number(isText(a)))) {
    if (member.kind === "literal") continue;
    const reading = readMember(member, given, options);
    if ("value" in reading) return reading;
    refusal ??= reading;
  }
  return refusal ?? { message: literals.length > 0 ? chooseAmong(literals) : "Leave this empty." };
}

function readNothing(members: readonly Layout[], isOnPage: boolean, options: FieldOptions): Reading {
  // A checkbox that is not ticked sends nothing at all, as if it were not on the page.
  const reading = isOnPage || members.some(takesFalse) ? readOne(members, "", options) : undefined;
  if (reading && "value" in reading) return reading;
  const isConsent = members.every((member) => member.kind === "literal" && member.value === true);
  return { message: isConsent ? "This must be ticked." : "This is required." };
}

/** Reads all the fields of one name. Empty ones beside a filled one, such as a hidden default, do not count. */
export function readField(
  members: readonly Layout[],
  values: readonly FormValue[],
  options: FieldOptions,
): Reading {
  const given = values.filter((value) => !isEmpty(value));
  if (given.length === 0) return readNothing(members, values.length > 0, options);
  // Every text and file is an `unknown`, so these readings all have a value.
  if (given.length > 1 && members[0]?.kind === "any")
    return { value: given.map((value) => (readOne(members, value, options) as { value: unknown }).value) };
  if (given.every((value) => value === given[0])) return readOne(members, given[0]!, options);
  // A checkbox may stand beside a hidden "false" of the same name.
  if (members.some(takesFalse) && given.every((value) => booleanOf(value) !== undefined))
    return readOne(members, String(given.some(booleanOf)), options);
  return { message: `This takes one value, but ${given.length} were sent.` };
}

/**
 * The rule sees every layout as a choice among members. `string | null` has two, an optional `string` has
 * `undefined` and `string`, `unknown` has twelve, and a plain `string` has itself alone.
 */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Layout, Literal } from "../../postcard/layout/layout.ts";
import { readFlag, readTag, type Reader } from "../../postcard/wire/reader.ts";
import { readNever } from "../../postcard/wire/units.ts";
import { ANY_MEMBERS } from "../any-members.ts";

/** The kinds that stand for other layouts, and so are never a member themselves. */
type ChoiceKind = "option" | "union" | "any" | "void" | "never";
export type MemberKind = Exclude<Layout["kind"], ChoiceKind>;
export type Member = Layout & { kind: MemberKind };

/** Takes a weight from a budget, or throws. `budget/weights.ts` explains the unit. */
export type Charge = (weight: number) => void;

/** What it costs to compare two small things, or to write one. */
export const STEP = 16;
/** What it costs to remember something about a layout. */
export const RECORD = 256;

export interface Choice {
  member: Member;
  /** The varints that select the member on the wire, outermost first. */
  tags: number[];
}

export interface Choices {
  layout: Layout;
  literals: Map<Literal, Choice>;
  others: Choice[];
}

const UNDEFINED: Member = { kind: "literal", value: undefined };
const NULL: Member = { kind: "literal", value: null };
const optionals = /* @__PURE__ */ new WeakMap<Layout, Layout>();

/** The layout that an optional field or element has on the wire. */
export function orAbsent(inner: Layout): Layout {
  return getOrCreate(optionals, inner, () => ({ kind: "option", inner, none: "undefined" }));
}

/** What a choice offers, each with the tags that select it. Undefined for a member. */
function branchesOf(layout: Layout): [tags: number[], branch: Layout][] | undefined {
  switch (layout.kind) {
    case "option": {
      const nones = { null: [NULL], undefined: [UNDEFINED], nullish: [NULL, UNDEFINED] }[layout.none];
      return [...nones.map((none): [number[], Layout] => [[0], none]), [[1], layout.inner]];
    }
    case "union":
    case "any":
      return (layout.kind === "union" ? layout.members : ANY_MEMBERS).map((member, i) => [[i], member]);
    case "void":
      return [[[], UNDEFINED]];
    case "never":
      return [];
    default:
      return undefined;
  }
}

export function choicesOf(root: Layout, charge: Charge): Choices {
  const choices: Choices = { layout: root, literals: new Map(), others: [] };
  const found = new Map<Layout, number[]>([[root, []]]);
  for (const [layout, tags] of found) {
    const branches = branchesOf(layout);
    charge((RECORD + STEP * tags.length) * (1 + (branches?.length ?? 0)));
    for (const [more, branch] of branches ?? []) getOrCreate(found, branch, () => [...tags, ...more]);
    if (branches) continue;
    const choice = { member: layout as Member, tags };
    if (layout.kind === "literal") getOrCreate(choices.literals, layout.value, () => choice);
    else choices.others.push(choice);
  }
  return choices;
}

/** Reads the tags in front of a value, and returns the member that they select. */
export function readMember(layout: Layout, reader: Reader, charge: Charge): Member {
  for (; ; charge(STEP)) {
    switch (layout.kind) {
      case "option":
        if (!readFlag(reader)) return layout.none === "undefined" ? UNDEFINED : NULL;
        layout = layout.inner;
        break;
      case "union":
        layout = layout.members[readTag(reader, layout.members.length)]!;
        break;
      case "any":
        return ANY_MEMBERS[readTag(reader, ANY_MEMBERS.length)] as Member;
      case "void":
        return UNDEFINED;
      case "never":
        return readNever(reader);
      default:
        return layout as Member;
    }
  }
}

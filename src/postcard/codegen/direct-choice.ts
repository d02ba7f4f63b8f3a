import { directChoice, expectedMembers } from "../layout/kinds.ts";
import type { UnionLayout } from "../layout/layout.ts";
import { badValue } from "../wire/misfit.ts";
import { badTag, fieldValue, isOfClass } from "./union-choice.ts";

/**
 * The closures' twin of the `switch` that the generator emits for a union whose members do not overlap. It
 * makes the same tests in the same order, so both pick the same member and report the same errors.
 */
export function directChooser(union: UnionLayout): ((value: unknown) => number) | undefined {
  const direct = directChoice(union);
  if (!direct) return undefined;
  const { members } = union;
  const { classes, structs, tagged } = direct;
  const byLiteral = new Map<unknown, number>();
  members.forEach((member, position) => {
    if (member.kind === "literal" && !byLiteral.has(member.value)) byLiteral.set(member.value, position);
  });
  const byTag = new Map<unknown, number>(
    tagged?.values.flatMap((tags, i) => tags.map((tag) => [tag, members.indexOf(structs[i]!)] as const)),
  );

  return (value) => {
    const literal = byLiteral.get(value);
    if (literal !== undefined) return literal;
    for (const [member, name] of classes) if (isOfClass(name, value)) return members.indexOf(member);
    if (!structs[0] || typeof value !== "object" || value === null || Array.isArray(value)) {
      return badValue(expectedMembers(union), value);
    }
    if (!tagged) return members.indexOf(structs[0]);
    const tag = fieldValue(value, tagged.name);
    return byTag.get(tag) ?? badTag(tagged, tag);
  };
}

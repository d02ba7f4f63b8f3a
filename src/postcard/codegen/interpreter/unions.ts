import type { Literal } from "../../layout/layout.ts";
import { badValue } from "../../wire/misfit.ts";
import { readTag } from "../../wire/reader.ts";
import { writeVarint } from "../../wire/writer.ts";
import { badTag, fieldValue, isOfClass } from "../union-choice.ts";
import type { DescribedCodec } from "./codec.ts";

/** Gives the position of the member that is to carry a value. */
export type Chooser = (value: unknown) => number;

export function unionCodec(members: readonly DescribedCodec[], choose: Chooser): DescribedCodec {
  return {
    entry: ["union", members],
    write(writer, value) {
      const tag = choose(value);
      writeVarint(writer, tag);
      members[tag]!.write(writer, value);
    },
    read: (reader) => members[readTag(reader, members.length)]!.read(reader),
  };
}

/**
 * Chooses among structs by their field `name`. `tags` has that field's values for each member of the union, and
 * none for a member that is no struct. A lone struct needs no field to tell it by: it has one tag, of any value.
 */
export function structChooser(expected: string, tags: Literal[][], name?: string): Chooser {
  const byTag = new Map<unknown, number>(tags.flatMap((own, position) => own.map((tag) => [tag, position])));
  const [first] = byTag.values();
  return (value) => {
    if (first === undefined || typeof value !== "object" || value === null || Array.isArray(value)) {
      return badValue(expected, value);
    }
    if (name === undefined) return first;
    const tag = fieldValue(value, name);
    return byTag.get(tag) ?? badTag({ name, values: tags }, tag);
  };
}

/**
 * Chooses as the generator's `switch` does, where members do not overlap: by literal value, then by class, and
 * then among the structs. Each literal and each class comes with its member's position.
 */
export function directChooser(
  literals: readonly (readonly [Literal, number])[],
  classes: readonly (readonly [string, number])[],
  chooseStruct: Chooser,
): Chooser {
  // Of two members with one value, the first is chosen.
  const byLiteral = new Map<unknown, number>(literals.toReversed());
  return (value) =>
    byLiteral.get(value) ?? classes.find(([name]) => isOfClass(name, value))?.[1] ?? chooseStruct(value);
}

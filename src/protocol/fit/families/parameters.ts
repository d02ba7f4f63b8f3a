/** A function's parameters, which are matched by name. One that has no name goes by its position. */
import { getOrCreate } from "../../../postcard/layout/get-or-create.ts";
import type { TupleLayout } from "../../../postcard/layout/layout.ts";
import { propertyStep } from "../../../postcard/layout/type-text.ts";
import type { Family, Value } from "../family.ts";
import { orAbsent } from "../members.ts";
import { judgeMissing, judgeSurplus, leaveOut, writeNamed, type NamedPart } from "./named-parts.ts";

/** What the compiler calls a parameter that is destructured, as in `({ id }: Query) => …`. */
const placeholder = (position: number): string => `arg${position}`;

const lists = /* @__PURE__ */ new WeakMap<TupleLayout, NamedPart[]>();

function parametersOf(layout: TupleLayout): NamedPart[] {
  return getOrCreate(lists, layout, () =>
    layout.elements.map(({ name, layout: part, mode }, i) => ({
      name: name ?? placeholder(i),
      step: propertyStep(name ?? placeholder(i)),
      layout: mode === "optional" ? orAbsent(part) : part,
      optional: mode !== undefined,
    })),
  );
}

/** For each parameter of `to`, the position of its partner in `from`, or -1. */
function partners(from: TupleLayout, to: TupleLayout): number[] {
  const sent = parametersOf(from);
  const taken = parametersOf(to);
  const byName = taken.map(({ name }) => sent.findIndex((other) => other.name === name));
  return taken.map(({ name }, i) => {
    const isNameless = [name, sent[i]?.name].includes(placeholder(i));
    return byName[i] === -1 && isNameless && i < sent.length && !byName.includes(i) ? i : byName[i]!;
  });
}

export const parameters: Family<TupleLayout, Value[]> = {
  judge(from, to, judging) {
    const sent = parametersOf(from);
    const positions = partners(from, to);
    sent.forEach((part, i) => positions.includes(i) || judgeSurplus(part, judging));
    parametersOf(to).forEach((part, i) => {
      const partner = sent[positions[i]!];
      if (partner) judging.part(part.step, partner.layout, part.layout);
      else judgeMissing(part, judging);
    });
  },
  read: (layout, reading) => parametersOf(layout).map((part) => reading.part(part.layout)),
  write(values, from, to, writing) {
    const positions = writing.once(from, to, () => partners(from, to));
    parametersOf(from).forEach(({ step }, i) => {
      const isEmptyRest = from.elements[i]!.mode === "rest" && (values[i]!.content as Value[]).length === 0;
      if (!positions.includes(i) && !isEmptyRest) leaveOut(step, values[i]!, writing);
    });
    parametersOf(to).forEach((part, i) => writeNamed(values[positions[i]!], part, writing));
  },
};

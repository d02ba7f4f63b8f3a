/** Refuses layouts that a short description can state, but that would cost too much to walk or to decode. */
import { Misfit } from "../wire/misfit.ts";
import { getOrCreate } from "./get-or-create.ts";
import { partsOf, reachable, type Layout } from "./layout.ts";

/** Layouts inside one another, with a recursive type counted once. Protects the stack of whatever walks them. */
const MAX_LAYOUT_DEPTH = 256;

/**
 * The parts that every value of one layout has, at any depth. Literals take no bytes, so without this limit forty
 * structs that each hold the next one twice would decode a trillion values from an empty message.
 */
const MAX_REQUIRED_PARTS = 16_384;

function refuse(expected: string): never {
  throw new Misfit(`expected ${expected} in the description of the types, got more`);
}

/** The parts that are decoded whatever the bytes say. */
function requiredPartsOf(layout: Layout): Layout[] {
  if (layout.kind === "custom" || (layout.kind === "seq" && layout.length)) return partsOf(layout);
  if (layout.kind === "tuple") return layout.elements.flatMap((part) => (part.mode ? [] : [part.layout]));
  if (layout.kind === "struct") return layout.fields.flatMap((part) => (part.optional ? [] : [part.layout]));
  return [];
}

export function checkBounds(roots: readonly Layout[]): void {
  const heights = new Map<Layout, number>();
  const heightOf = (layout: Layout, depth: number): number => {
    if (depth + (heights.get(layout) ?? 1) > MAX_LAYOUT_DEPTH) refuse(`at most ${MAX_LAYOUT_DEPTH} levels`);
    if (heights.has(layout)) return heights.get(layout)!;
    heights.set(layout, 0);
    const height = 1 + partsOf(layout).reduce((most, part) => Math.max(most, heightOf(part, depth + 1)), 0);
    heights.set(layout, height);
    return height;
  };
  for (const root of roots) heightOf(root, 0);

  // A type that must contain itself has no values. The walk goes round it until it is too deep.
  const counts = new Map<Layout, number>();
  const countOf = (layout: Layout, depth: number): number =>
    getOrCreate(counts, layout, () => {
      if (depth >= MAX_LAYOUT_DEPTH) refuse(`at most ${MAX_LAYOUT_DEPTH} levels`);
      const inner = requiredPartsOf(layout).reduce((sum, part) => sum + countOf(part, depth + 1), 0);
      const count = 1 + inner * (layout.kind === "seq" ? (layout.length ?? 0) : 1);
      return count > MAX_REQUIRED_PARTS ? refuse(`at most ${MAX_REQUIRED_PARTS} parts of one value`) : count;
    });
  for (const layout of reachable(roots)) countOf(layout, 0);
}

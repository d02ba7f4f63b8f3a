/** The most that a message of a given length can weigh. Nearly all requests are too short to need weighing. */
import { itemOf } from "../../postcard/layout/kinds.ts";
import { minBytes, partsOf, reachable, type Layout } from "../../postcard/layout/layout.ts";
import * as weights from "./weights.ts";

/** Whether a layout's weight can grow faster than its bytes, or depends on which keys or characters they hold. */
function isIrregular(layout: Layout): boolean {
  if (layout.kind === "seq") return layout.length !== undefined || minBytes(layout.item) === 0;
  if (layout.kind === "struct") return Boolean(layout.indexes?.length) || weights.hasManyShapes(layout);
  if (layout.kind === "pattern") return weights.ambiguities(layout) > 0;
  return /^(any|set|map|bigint|url)$/.test(layout.kind);
}

/** The parts that a value always has, and those that a flag or a tag chooses. */
function partsByPresence(layout: Layout): { always: Layout[]; chosen: Layout[] } {
  if (layout.kind === "custom") return { always: [layout.inner], chosen: [] };
  if (layout.kind === "option" || layout.kind === "union") return { always: [], chosen: partsOf(layout) };
  const parts =
    layout.kind === "struct"
      ? layout.fields
      : layout.kind === "tuple"
        ? layout.elements.map((element) => ({ ...element, optional: element.mode === "optional" }))
        : [];
  return {
    always: parts.filter((part) => !part.optional).map((part) => part.layout),
    chosen: parts.filter((part) => part.optional).map((part) => part.layout),
  };
}

/**
 * Each byte pays for at most two things: its share of the innermost element that it is in, and either the part
 * that it chooses or itself as content. A length that claims more elements than follow pays for nothing, but it
 * is checked against the bytes left, and the codecs set aside little for such elements.
 */
function boundOf(root: Layout): { fixed: number; perByte: number } {
  const layouts = [...reachable([root])];
  if (layouts.some(isIrregular)) return { fixed: Infinity, perByte: 0 };
  const known = new Map<Layout, number>();
  const fixedWeight = (layout: Layout): number => {
    if (!known.has(layout)) {
      // A type that always holds itself has no end but `maxDepth`.
      known.set(layout, Infinity);
      const own = layout.kind === "seq" ? weights.GROWN_ARRAY : weights.ownWeight(layout);
      known.set(
        layout,
        partsByPresence(layout).always.reduce((total, part) => total + fixedWeight(part), own),
      );
    }
    return known.get(layout)!;
  };
  let element = 0;
  let choice = Math.max(weights.PATTERN_BYTE, weights.WIDE_BYTE);
  for (const layout of layouts) {
    if (layout.kind === "typedArray") element = Math.max(element, weights.elementWeight(itemOf(layout)));
    if (layout.kind === "seq")
      element = Math.max(element, (2 * weights.ITEM + fixedWeight(layout.item)) / minBytes(layout.item));
    for (const part of partsByPresence(layout).chosen)
      choice = Math.max(choice, weights.ADDED_FIELD + fixedWeight(part));
  }
  return { fixed: fixedWeight(root), perByte: element + choice };
}

const bounds = /* @__PURE__ */ new WeakMap<Layout, ReturnType<typeof boundOf>>();

/** No `length` bytes of postcard weigh more than this. It is `Infinity` for a layout that must always be weighed. */
export function mostWeight(layout: Layout, length: number): number {
  let bound = bounds.get(layout);
  if (!bound) bounds.set(layout, (bound = boundOf(layout)));
  return bound.fixed + bound.perByte * length;
}

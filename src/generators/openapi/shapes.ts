/** What the schema writer must know of a layout before it writes it. */
import { partsOf, reachable, type Layout } from "../../postcard/layout/layout.ts";

/** The name that an object type or a union has in the source. */
export function sourceName(layout: Layout): string | undefined {
  return layout.kind === "struct" || layout.kind === "union" ? layout.name : undefined;
}

/** Whether a property of this type can be missing though it is not optional, as one of `string | undefined` can. */
export function mayBeUndefined(layout: Layout): boolean {
  switch (layout.kind) {
    case "option":
      return layout.none !== "null" || mayBeUndefined(layout.inner);
    case "union":
      return layout.members.some(mayBeUndefined);
    case "custom":
      return mayBeUndefined(layout.inner);
    case "literal":
      return layout.value === undefined;
    default:
      return layout.kind === "any" || layout.kind === "void";
  }
}

/** The parts that go under `components`: those with a name, objects that occur twice, and one on each cycle that has neither. */
export function componentLayouts(root: Layout): Set<Layout> {
  const layouts = [...reachable([root])];
  const chosen = new Set(layouts.filter((layout) => sourceName(layout) !== undefined));
  const seen = new Set([root]);
  for (const part of layouts.flatMap(partsOf)) {
    if (seen.has(part) && part.kind === "struct") chosen.add(part);
    seen.add(part);
  }
  const isOpen = new Map<Layout, boolean>();
  const visit = (layout: Layout): void => {
    if (isOpen.get(layout)) chosen.add(layout);
    if (isOpen.has(layout) || chosen.has(layout)) return;
    isOpen.set(layout, true);
    partsOf(layout).forEach(visit);
    isOpen.set(layout, false);
  };
  layouts.forEach(visit);
  return chosen;
}

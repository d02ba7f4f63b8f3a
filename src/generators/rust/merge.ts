/** A manifest spells a type out again for each function. A crate must declare it once. */
import { partsOf, reachable, type Layout } from "../../postcard/layout/layout.ts";
import { literalText } from "../../postcard/layout/type-text.ts";

/** The name that the type has in TypeScript. */
export function givenName(layout: Layout): string | undefined {
  return "name" in layout ? layout.name : undefined;
}

/** What a layout is, apart from its parts and its name. */
function labelOf(layout: Layout): unknown {
  switch (layout.kind) {
    case "literal":
      return literalText(layout.value);
    case "pattern":
      return layout.source;
    case "typedArray":
      return layout.array;
    case "custom":
      return layout.name;
    case "tuple":
      return layout.elements.map(({ mode }) => mode);
    case "struct":
      return layout.fields.map(({ name, optional }) => [name, optional]);
    default:
      return null;
  }
}

/** Numbers layouts so that two share a number exactly when their labels agree at every depth. */
function classify(layouts: readonly Layout[], label: (layout: Layout) => unknown): Map<Layout, number> {
  let classes = new Map<Layout, number>();
  for (let count = -1; ;) {
    const numbers = new Map<string, number>();
    const finer = new Map<Layout, number>();
    for (const layout of layouts) {
      const own = classes.get(layout) ?? [layout.kind, label(layout)];
      const key = JSON.stringify([own, partsOf(layout).map((part) => classes.get(part))]);
      if (!numbers.has(key)) numbers.set(key, numbers.size);
      finer.set(layout, numbers.get(key)!);
    }
    if (numbers.size === count) return finer;
    [classes, count] = [finer, numbers.size];
  }
}

/**
 * Returns a function that gives each layout under `roots` its place in a copy of the graph, where types of
 * one shape and one name are one object.
 */
export function mergeLayouts(roots: readonly Layout[]): (layout: Layout) => Layout {
  const layouts = [...reachable(roots)];
  const shapes = classify(layouts, labelOf);
  const namesByShape = new Map<number, Set<string>>();
  for (const [layout, shape] of shapes) {
    const name = givenName(layout);
    if (name !== undefined) namesByShape.set(shape, (namesByShape.get(shape) ?? new Set<string>()).add(name));
  }
  // The checker forgets the name `Role` in `Role | null`. The only name that a shape has is a safe one to use.
  const nameOf = (layout: Layout): string | undefined => {
    const names = [...(namesByShape.get(shapes.get(layout)!) ?? [])];
    return givenName(layout) ?? (names.length === 1 ? names[0] : undefined);
  };
  const classes = classify(layouts, (layout) => [shapes.get(layout), nameOf(layout)]);

  const copies = new Map<number, object>();
  const copyProperties = (from: object): object =>
    Object.fromEntries(Object.entries(from).map(([key, value]) => [key, copy(value)]));
  const copy = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(copy);
    const number = classes.get(part as Layout);
    if (number === undefined) return copyProperties(part);
    if (!copies.has(number)) {
      const made = {};
      copies.set(number, made);
      Object.assign(made, copyProperties(part), { name: nameOf(part as Layout) });
    }
    return copies.get(number);
  };
  return (layout) => copy(layout) as Layout;
}

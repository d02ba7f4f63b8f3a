import { partsOf, type Layout } from "./layout.ts";

/** A layout like this one, whose parts are what `map` gives. The keys of index signatures and a user's own type stay as they are. */
export function withParts(layout: Layout, map: (part: Layout) => Layout): Layout {
  switch (layout.kind) {
    case "option":
      return { ...layout, inner: map(layout.inner) };
    case "seq":
    case "set":
      return { ...layout, item: map(layout.item) };
    case "map":
      return { ...layout, key: map(layout.key), value: map(layout.value) };
    case "tuple":
      return { ...layout, elements: layout.elements.map((part) => ({ ...part, layout: map(part.layout) })) };
    case "union":
      return { ...layout, members: layout.members.map(map) };
    case "struct":
      return {
        ...layout,
        fields: layout.fields.map((field) => ({ ...field, layout: map(field.layout) })),
        ...(layout.indexes && {
          indexes: layout.indexes.map(({ key, value }) => ({ key, value: map(value) })),
        }),
      };
    default:
      return layout;
  }
}

/** Copies a layout, cycles included. `make` gives the copy of one part, and calls `copy` for the parts of that. */
export function copyLayout(
  root: Layout,
  make: (layout: Layout, copy: (part: Layout) => Layout) => Layout,
): Layout {
  const copies = new Map<Layout, Layout>();
  const copy = (layout: Layout): Layout => {
    if (partsOf(layout).length === 0) return make(layout, copy);
    if (copies.has(layout)) return copies.get(layout)!;
    // It is handed out before it is filled in, since it may be a part of itself.
    const fresh = {} as Layout;
    copies.set(layout, fresh);
    return Object.assign(fresh, make(layout, copy));
  };
  return copy(root);
}

/**
 * The one rule for whether two layouts are equal, and for which comes first if they are not.
 * Ids and wire bytes rest on this order: never change it.
 */
import { partsOf, type Layout } from "../../postcard/layout/layout.ts";

export type Key = readonly (string | number | bigint)[];
/** Each layout's place in the order. Equal layouts share one. */
export type Ranks = ReadonlyMap<Layout, number>;

/** Narrow kinds come before wide ones, since a value goes to the first member that holds it. */
const KIND_ORDER: readonly Layout["kind"][] = [
  "literal",
  "void",
  "bool",
  "u8",
  "i8",
  "u16",
  "i16",
  "u32",
  "i32",
  "f32",
  "f64",
  "u64",
  "i64",
  "u128",
  "i128",
  "bigint",
  "fixedInt",
  "char",
  "pattern",
  "string",
  "date",
  "url",
  "bytes",
  "buffer",
  "arrayBuffer",
  "typedArray",
  "file",
  "blob",
  "custom",
  "option",
  "tuple",
  "seq",
  "set",
  "map",
  "struct",
  "union",
  "any",
  "never",
];
const LITERAL_ORDER = ["undefined", "object", "boolean", "number", "bigint", "string"];

/** All that a layout is, apart from its kind, its parts and the name of its type. */
export function labelOf(layout: Layout): Key {
  switch (layout.kind) {
    case "literal": {
      const { value } = layout;
      return [LITERAL_ORDER.indexOf(typeof value), typeof value === "boolean" ? Number(value) : (value ?? 0)];
    }
    case "pattern":
      return [layout.source];
    case "option":
      return [layout.none];
    case "typedArray":
      return [layout.array];
    case "custom":
      return [layout.name];
    case "tuple":
      return layout.elements.flatMap(({ name = "", mode = "" }) => [name, mode]);
    case "struct":
      return [
        layout.indexes?.length ?? 0,
        ...layout.fields.flatMap(({ name, optional }) => [name, optional ? 1 : 0]),
      ];
    default:
      return [];
  }
}

export function compareKeys(a: Key, b: Key): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i]! < b[i]! ? -1 : 1;
  return a.length - b.length;
}

function rankBy(layouts: readonly Layout[], keyOf: (layout: Layout) => Key): [Map<Layout, number>, number] {
  const keyed = layouts
    .map((layout) => ({ layout, key: keyOf(layout) }))
    .sort((a, b) => compareKeys(a.key, b.key));
  const ranks = new Map<Layout, number>();
  let rank = 0;
  keyed.forEach(({ layout, key }, i) =>
    ranks.set(layout, i > 0 && compareKeys(keyed[i - 1]!.key, key) !== 0 ? ++rank : rank),
  );
  return [ranks, rank];
}

/**
 * Orders layouts by their kinds and labels, then by those of their parts, and so on downwards until nothing changes.
 * That also works for recursive types. `unions` says whether `A | B` equals `B | A`, which it does until the members
 * have been given their places on the wire.
 */
export function rank(
  layouts: readonly Layout[],
  label: (layout: Layout) => Key,
  unions: "any order" | "in order",
): Ranks {
  let [ranks, top] = rankBy(layouts, (layout) => [KIND_ORDER.indexOf(layout.kind), ...label(layout)]);
  for (;;) {
    const earlier = ranks;
    const [finer, finerTop] = rankBy(layouts, (layout) => {
      const parts = partsOf(layout).map((part) => earlier.get(part)!);
      const isSet = layout.kind === "union" && unions === "any order";
      return [earlier.get(layout)!, ...(isSet ? [...new Set(parts)].sort((a, b) => a - b) : parts)];
    });
    if (finerTop === top) return ranks;
    [ranks, top] = [finer, finerTop];
  }
}

/** A manifest spells a type out again for each function. A crate must declare it once. */
import { shownName } from "../../postcard/layout/type-text.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { reachable, type Layout, type UnionLayout } from "../../postcard/layout/layout.ts";
import { labelOf, rank, type Key } from "../../compiler/types/ranks.ts";

/** The name that the type has in TypeScript. */
export function givenName(layout: Layout): string | undefined {
  return "name" in layout && layout.name !== undefined ? shownName(layout.name) : undefined;
}

/** Rust has one `None` for `null` and `undefined`, and no names for a tuple's elements. */
function rustLabelOf(layout: Layout): Key {
  if (layout.kind === "tuple") return layout.elements.map(({ mode = "" }) => mode);
  return layout.kind === "option" ? [] : [layout.kind, ...labelOf(layout)];
}

/** The names that enums give to the members of unions which are one Rust type, unless two of them disagree. */
function memberNames(unions: readonly UnionLayout[]): (string | undefined)[] {
  const names = unions[0]!.members.map(
    (_, i) =>
      new Set(
        unions.flatMap(({ members }) => (members[i]!.kind === "literal" ? (members[i].member ?? []) : [])),
      ),
  );
  return names.every(({ size }) => size <= 1) ? names.map(([name]) => name) : [];
}

/**
 * Returns a function that gives each layout under `roots` its place in a copy of the graph, where types of
 * one shape and one name are one object.
 */
export function mergeLayouts(roots: readonly Layout[]): (layout: Layout) => Layout {
  const layouts = [...reachable(roots)];
  const shapes = rank(layouts, rustLabelOf, "in order");
  const namesByShape = new Map<number, Set<string>>();
  for (const [layout, shape] of shapes) {
    const name = givenName(layout);
    if (name !== undefined) getOrCreate(namesByShape, shape, () => new Set()).add(name);
  }
  // The checker forgets the name `Role` in `Role | null`. The only name that a shape has is a safe one to use.
  const nameOf = (layout: Layout): string | undefined => {
    const names = [...(namesByShape.get(shapes.get(layout)!) ?? [])];
    return givenName(layout) ?? (names.length === 1 ? names[0] : undefined);
  };
  const classes = rank(layouts, (layout) => [shapes.get(layout)!, nameOf(layout) ?? ""], "in order");

  const unionsByClass = new Map<number, UnionLayout[]>();
  for (const layout of layouts)
    if (layout.kind === "union") getOrCreate(unionsByClass, classes.get(layout)!, () => []).push(layout);
  // Equal literals are one object, though `Level.Low` and `Color.Red` may both be 0. So each union gets its own.
  const ownMembers = (unions: UnionLayout[]): Pick<UnionLayout, "members"> => {
    const names = memberNames(unions);
    return {
      members: unions[0]!.members.map((member, i) =>
        member.kind === "literal" ? { ...member, member: names[i] } : (copy(member) as Layout),
      ),
    };
  };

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
      const unions = unionsByClass.get(number);
      Object.assign(
        made,
        copyProperties(part),
        { name: nameOf(part as Layout) },
        unions && ownMembers(unions),
      );
    }
    return copies.get(number);
  };
  return (layout) => copy(layout) as Layout;
}

/**
 * Puts layouts in a form that does not depend on how the types were written, or on the checker's order.
 * Ids and wire bytes rest on this order: never change it.
 */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import {
  partsOf,
  reachable,
  type Field,
  type Layout,
  type StructLayout,
  type UnionLayout,
} from "../../postcard/layout/layout.ts";
import { compareKeys, labelOf, rank, type Key, type Ranks } from "./ranks.ts";

/** The most overlapping object members that get combined members too. Four make up to eleven. */
const MAX_COMBINED = 4;

/** Properties that a struct's type forbids (`b?: never`). They take no bytes, but keep members from being combined. */
export const forbiddenFields = new WeakMap<Layout, string[]>();
const combined = new WeakSet<Layout>();

/** A member that we have combined ranks after a struct with the same fields that the user wrote. */
function canonicalLabelOf(layout: Layout): Key {
  return layout.kind === "struct" ? [Number(combined.has(layout)), ...labelOf(layout)] : labelOf(layout);
}

function combine(a: StructLayout, b: StructLayout, ranks: Ranks): StructLayout | undefined {
  const fields = new Map<string, Field>(a.fields.map((field) => [field.name, field]));
  for (const field of b.fields) {
    const other = fields.get(field.name);
    if (other && ranks.get(other.layout) !== ranks.get(field.layout)) return undefined;
    if (!other || other.optional) fields.set(field.name, field);
  }
  const forbidden = [a, b].flatMap((struct) => forbiddenFields.get(struct) ?? []);
  if (
    fields.size === Math.max(a.fields.length, b.fields.length) ||
    forbidden.some((name) => fields.has(name))
  )
    return undefined;
  const struct: StructLayout = {
    kind: "struct",
    fields: [...fields.values()].sort((x, y) => (x.name < y.name ? -1 : 1)),
  };
  forbiddenFields.set(struct, forbidden);
  combined.add(struct);
  return struct;
}

/**
 * TypeScript lets a value of `{ a } | { b }` have both properties, and neither member could carry it.
 * So such a union gets the member `{ a, b }` too.
 */
function combinedMembers({ members }: UnionLayout, ranks: Ranks): Layout[] {
  const structs = members.filter(
    (member): member is StructLayout => member.kind === "struct" && !member.indexes,
  );
  const overlapping = structs.filter((a) => structs.some((b) => combine(a, b, ranks)));
  if (new Set(overlapping.map((struct) => ranks.get(struct))).size > MAX_COMBINED) return [];
  const namesOf = ({ fields }: StructLayout): string =>
    JSON.stringify(fields.map(({ name, optional, layout }) => [name, optional, ranks.get(layout)]));
  const all = new Map(overlapping.map((struct) => [namesOf(struct), struct]));
  for (const struct of all.values()) {
    for (const next of overlapping.flatMap((other) => combine(struct, other, ranks) ?? [])) {
      if (!all.has(namesOf(next))) all.set(namesOf(next), next);
    }
  }
  return [...all.values()].filter((struct) => combined.has(struct));
}

/** Sorts a union's members and drops repeats. A union of one becomes that one. True if it lost any. */
function tidy(union: UnionLayout, ranks: Ranks): boolean {
  const count = union.members.length;
  // Of repeats, the one that forbids least stays, wherever it stood.
  const forbids = (member: Layout): Key => {
    const names = forbiddenFields.get(member) ?? [];
    return [names.length, ...names.toSorted()];
  };
  const distinct = new Map<number, Layout>();
  for (const member of union.members) {
    const other = distinct.get(ranks.get(member)!);
    if (!other || compareKeys(forbids(member), forbids(other)) < 0) distinct.set(ranks.get(member)!, member);
  }
  union.members = [...distinct].sort(([a], [b]) => a - b).map(([, member]) => member);
  const [only] = union.members;
  if (union.members.length === 1) {
    for (const key of Object.keys(union)) Reflect.deleteProperty(union, key);
    Object.assign(union, only);
  }
  return distinct.size < count;
}

const finished = new WeakSet<Layout>();

/** Brings the roots, in place, into canonical form. */
export function canonicalize(roots: readonly Layout[]): Ranks {
  const freshUnions = (): UnionLayout[] =>
    [...reachable(roots)].filter(
      (layout): layout is UnionLayout => layout.kind === "union" && !finished.has(layout),
    );
  const settle = (): Ranks => {
    for (;;) {
      const ranks = rank([...reachable(roots)], canonicalLabelOf, "any order");
      if (
        !freshUnions()
          .map((union) => tidy(union, ranks))
          .includes(true)
      )
        return ranks;
    }
  };
  const ranks = settle();
  let grew = false;
  for (const union of freshUnions()) {
    const more = combinedMembers(union, ranks);
    union.members.push(...more);
    grew ||= more.length > 0;
  }
  const final = grew ? settle() : ranks;
  for (const union of freshUnions()) finished.add(union);
  return final;
}

/** Many functions have the same parts, which are then spelled once. */
const labelTexts = new WeakMap<Ranks, Map<Layout, string>>();

/** Text that is the same for two layouts exactly when they mean the same. */
export function fingerprint(root: Layout, ranks: Ranks): string {
  const numbers = new Map([[ranks.get(root), 0]]);
  const labels = getOrCreate(labelTexts, ranks, () => new Map<Layout, string>());
  const queue = [root];
  const numberOf = (layout: Layout): number =>
    getOrCreate(numbers, ranks.get(layout), () => queue.push(layout) - 1);
  const lines: string[] = [];
  for (const layout of queue) {
    const label = getOrCreate(
      labels,
      layout,
      () => layout.kind + JSON.stringify(canonicalLabelOf(layout).map(String)),
    );
    lines.push(label + partsOf(layout).map(numberOf).join());
  }
  return lines.join(";");
}

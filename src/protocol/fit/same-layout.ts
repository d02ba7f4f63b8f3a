import { layoutEntry } from "../../postcard/layout/description.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { partsOf, type Layout } from "../../postcard/layout/layout.ts";
import { RECORD, STEP, type Charge } from "./members.ts";

/** All that a layout says by itself, without its parts. */
function labelOf(layout: Layout): string {
  return JSON.stringify(layoutEntry(layout), (_, value: unknown) =>
    typeof value === "object" && value !== null && "kind" in value ? 0 : value,
  );
}

/** True if two layouts give every value the same bytes, so that nothing needs to be rewritten. */
export function isSameLayout(first: Layout, second: Layout, charge: Charge): boolean {
  const compared = new Map<Layout, Set<Layout>>();
  const waiting = [[first, second] as const];
  for (const [a, b] of waiting) {
    const partners = getOrCreate(compared, a, () => new Set());
    if (partners.has(b)) continue;
    partners.add(b);
    const label = labelOf(a);
    charge(RECORD + STEP * label.length);
    if (label !== labelOf(b)) return false;
    const others = partsOf(b);
    partsOf(a).forEach((part, i) => waiting.push([part, others[i]!]));
  }
  return true;
}

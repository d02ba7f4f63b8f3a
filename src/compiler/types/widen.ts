/**
 * A literal type is part of the browser's codec, and TypeScript infers such types from server code: the result of
 * `ok ? "the key" : null` is `"the key" | null`. So those literals are sent as any other value.
 */
import { withParts } from "../../postcard/layout/copy-layout.ts";
import {
  partsOf,
  reachable,
  type Layout,
  type Literal,
  type ScalarKind,
} from "../../postcard/layout/layout.ts";
import { forbiddenFields } from "./canonical.ts";

/** The literals that come from an expression, and not from a type or `as const`. */
export const fromExpression = new WeakSet<Layout>();

const WIDE: Partial<Record<string, ScalarKind>> = { string: "string", number: "f64", bigint: "bigint" };

/**
 * If no type is written for the result, a literal outside any union goes too, wherever it comes from: it tells
 * no members apart, and `config.key` has such a type when `config` is `as const`. One that the parameters have is
 * public already.
 */
export function widenResult(root: Layout, args: Layout, isInferred: boolean): Layout {
  const isPublic = (value: Literal): boolean =>
    [...reachable([args])].some((part) => part.kind === "literal" && part.value === value);
  const copies = [new Map<Layout, Layout>(), new Map<Layout, Layout>()];
  let changed = false;
  const widen = (layout: Layout, takesAll: boolean): Layout => {
    const kind = layout.kind === "literal" && WIDE[typeof layout.value];
    if (kind && (fromExpression.has(layout) || (takesAll && !isPublic(layout.value)))) {
      changed = true;
      return { kind };
    }
    if (partsOf(layout).length === 0 || layout.kind === "custom") return layout;
    const known = copies[Number(takesAll)]!;
    if (known.has(layout)) return known.get(layout)!;
    // It is handed out before it is filled in, since it may be a part of itself.
    const copy = { ...layout };
    known.set(layout, copy);
    if (forbiddenFields.has(layout)) forbiddenFields.set(copy, forbiddenFields.get(layout)!);
    return Object.assign(
      copy,
      withParts(layout, (part) => widen(part, takesAll && layout.kind !== "union")),
    );
  };
  const widened = widen(root, isInferred);
  return changed ? widened : root;
}

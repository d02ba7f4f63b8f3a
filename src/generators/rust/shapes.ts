/** What Rust needs to know of a layout: whether it is declared, boxed, ordered or copied. */
import { classOf, literalsOf } from "../../postcard/layout/kinds.ts";
import { partsOf, reachable, type Index, type Layout } from "../../postcard/layout/layout.ts";

/** The standard library implements `Debug` and `PartialEq` for tuples up to this length. */
const MAX_TUPLE_LENGTH = 12;

/** A value that is always the same takes no bytes, and needs no field or parameter. */
export function isConstant({ kind }: Layout): boolean {
  return kind === "literal" || kind === "void";
}

/** The index signature of a `Record`: a struct that has nothing else. */
export function recordIndex(layout: Layout): Index | undefined {
  return layout.kind === "struct" && layout.fields.length === 0 && layout.indexes?.length === 1
    ? layout.indexes[0]
    : undefined;
}

export function isUnitEnum(layout: Layout): boolean {
  return layout.kind === "union" && literalsOf(layout) !== undefined;
}

export function isCopy(layout: Layout): boolean {
  if (layout.kind === "option") return isCopy(layout.inner);
  const isScalar = /^(bool|char|date|[uif]\d+)$/.test(layout.kind);
  return isScalar || isConstant(layout) || isUnitEnum(layout);
}

/**
 * Whether a `BTreeMap` can have it as its key. A float has no order. Objects have one, but JavaScript compares
 * them by identity, so two equal ones are two keys there.
 */
export function isOrdered(layout: Layout): boolean {
  if (layout.kind === "option") return isOrdered(layout.inner);
  return /^(bool|[ui]\d+)$/.test(layout.kind) || classOf(layout) === "string" || isUnitEnum(layout);
}

/** The layouts that become a `struct` or an `enum`. The rest are spelled out where they are used. */
export function declaredLayouts(roots: readonly Layout[]): Set<Layout> {
  const layouts = [...reachable(roots)];
  const declared = new Set(
    layouts.filter(
      (layout) =>
        layout.kind === "union" ||
        layout.kind === "custom" ||
        (layout.kind === "struct" && !recordIndex(layout)) ||
        (layout.kind === "tuple" && layout.elements.length > MAX_TUPLE_LENGTH),
    ),
  );
  // `type Nested = Nested[]` could be spelled out for ever, so each such cycle gets a declaration too.
  const open = new Map<Layout, boolean>();
  const visit = (layout: Layout): void => {
    if (open.get(layout)) declared.add(layout);
    if (open.has(layout) || declared.has(layout)) return;
    open.set(layout, true);
    partsOf(layout).forEach(visit);
    open.set(layout, false);
  };
  // Records and tuples first: they make better types than the options and arrays around them.
  for (const kind of ["struct", "tuple"]) layouts.filter((layout) => layout.kind === kind).forEach(visit);
  layouts.forEach(visit);
  return declared;
}

/** Whether a value of `outer` holds one of `inner` with no collection in between. */
export function holdsInline(outer: Layout, inner: Layout): boolean {
  const held = new Set([outer]);
  for (const layout of held) {
    if (layout.kind === "struct") for (const field of layout.fields) held.add(field.layout);
    else if (!/^(seq|set|map)$/.test(layout.kind)) for (const part of partsOf(layout)) held.add(part);
  }
  return held.has(inner);
}

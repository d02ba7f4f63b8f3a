/** The layout of an inferred result, as it must be taken: TypeScript types `rows[0]` as present, whatever it holds. */
import { copyLayout, withParts } from "./copy-layout.ts";
import { getOrCreate } from "./get-or-create.ts";
import { discriminant } from "./kinds.ts";
import type { Layout, StructLayout, UnionLayout } from "./layout.ts";

type Copy = (part: Layout) => Layout;

function orNothing(inner: Layout): Layout {
  return { kind: "option", inner, none: "nullish" };
}

/**
 * A member keeps what tells it from the others: its tag, or else the presence of the fields that they lack. If it
 * did not, a value that is wrong for its own member would fit another as an empty object.
 */
function loosenUnion(union: UnionLayout, copy: Copy): Layout {
  const structs = union.members.filter((member) => member.kind === "struct");
  if (structs.length < 2) return withParts(union, copy);
  const tag = discriminant(structs)?.name;
  const loosenStruct = (struct: StructLayout): Layout => ({
    ...(withParts(struct, (part) => orNothing(copy(part))) as StructLayout),
    fields: struct.fields.map((field) => {
      if (field.name === tag) return field;
      const inner = copy(field.layout);
      const isShared = structs.every(({ fields }) => fields.some(({ name }) => name === field.name));
      const mayBeAbsent = tag !== undefined || isShared;
      return { ...field, layout: mayBeAbsent ? orNothing(inner) : { kind: "option", inner, none: "null" } };
    }),
  });
  return withParts(union, (member) => (member.kind === "struct" ? loosenStruct(member) : copy(member)));
}

const loosened = /* @__PURE__ */ new WeakMap<Layout, Layout>();

/** A layout in which the whole, and each field, element and entry, may also be `null` or `undefined`. */
export function loosen(root: Layout): Layout {
  const make = (layout: Layout, copy: Copy): Layout => {
    if (layout.kind === "union") return loosenUnion(layout, copy);
    return withParts(layout, layout.kind === "option" ? copy : (part) => orNothing(copy(part)));
  };
  return getOrCreate(loosened, root, () => orNothing(copyLayout(root, make)));
}

/** How a loose result names a value that `unknown` has no member for. Undefined for any other layout. */
export function looseName(layout: Layout): string | undefined {
  if (layout.kind === "custom") return `$${layout.name}`;
  if (layout.kind === "typedArray") return layout.array;
  return /^(url|buffer|arrayBuffer|blob|file)$/.test(layout.kind) ? layout.kind : undefined;
}

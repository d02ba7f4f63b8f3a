/** How a form sees a type. The build and the conversion both ask here, so that what builds can be converted. */
import { discriminant } from "../../postcard/layout/kinds.ts";
import {
  fieldsInKeyOrder,
  type Field,
  type Layout,
  type StructLayout,
} from "../../postcard/layout/layout.ts";
import { typeText } from "../../postcard/layout/type-text.ts";

export interface Shape {
  /** What an empty field stands for, if the type allows `undefined` or `null`. */
  none: { value: null | undefined } | undefined;
  /** The type's other alternatives, with no option or union among them. */
  members: Layout[];
}

function alternativesOf(layout: Layout): Layout[] {
  if (layout.kind === "union") return layout.members.flatMap(alternativesOf);
  if (layout.kind === "never") return [];
  if (layout.kind === "void") return [{ kind: "literal", value: undefined }];
  if (layout.kind !== "option") return [layout];
  const none: Layout = { kind: "literal", value: layout.none === "null" ? null : undefined };
  return [none, ...alternativesOf(layout.inner)];
}

export function shapeOf(layout: Layout): Shape {
  const shape: Shape = { none: undefined, members: [] };
  for (const member of alternativesOf(layout)) {
    if (member.kind !== "literal" || member.value != null) shape.members.push(member);
    else if (!shape.none || member.value === undefined) shape.none = { value: member.value };
    if (member.kind === "any") shape.none = { value: undefined };
  }
  return shape;
}

/** True for a type that one field holds whole, as opposed to an object or a list. */
export function isLeaf(layout: Layout): boolean {
  if (layout.kind === "custom") return shapeOf(layout.inner).members.every(isLeaf);
  return !/^(struct|seq|set|tuple)$/.test(layout.kind);
}

export function takesFalse(layout: Layout): boolean {
  return layout.kind === "bool" || (layout.kind === "literal" && layout.value === false);
}

export function isStruct(layout: Layout): layout is StructLayout {
  return layout.kind === "struct";
}

/** The field that chooses among several object types, with each one's values for it. */
export function tagOf(members: readonly Layout[]): ReturnType<typeof discriminant> {
  return members.every(isStruct) ? discriminant(members) : undefined;
}

/** The names of an object type's properties, or those of all the members of a union of them. */
export function propertyNames(members: readonly Layout[]): string[] {
  const fields = members.filter(isStruct).flatMap(fieldsInKeyOrder);
  return [...new Set(fields.map(({ name }) => name))];
}

/** The properties that all members of a union have with one type. */
export function sharedPart(members: readonly Layout[]): StructLayout {
  const [first, ...others] = members.filter(isStruct);
  const textOf = ({ name, layout, optional }: Field): string => `${name} ${optional} ${typeText(layout, 8)}`;
  const isShared = (field: Field): boolean =>
    others.every(({ fields }) => fields.map(textOf).includes(textOf(field)));
  return { kind: "struct", fields: fieldsInKeyOrder(first!).filter(isShared) };
}

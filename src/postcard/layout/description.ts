/**
 * Descriptions: layouts as the JSON text that a client sends to a server of another build. The parameters
 * `(id: number)` and the result `string[]` are:
 *
 *     [1,[0,1],["parameters",[["id",2,0]]],["seq",3],"f64","string"]
 *
 * That is the version, the roots, and then one entry for each layout. A layout is named by its entry's position,
 * so the text stays flat however deep or recursive the types are. docs/protocol.md lists the entries. They are part
 * of the protocol: a new kind of layout gets a new entry, and no entry ever changes its meaning.
 */
import { isScalar, type Layout, type TupleElement } from "./layout.ts";
import { literalText } from "./type-text.ts";

export const DESCRIPTION_VERSION = 1;

/** The last element of a field or of a tuple's element. */
export const REQUIRED = 0;
export const OPTIONAL = 1;
export const REST = 2;

export function modeOf({ mode }: TupleElement): number {
  return mode === "rest" ? REST : mode ? OPTIONAL : REQUIRED;
}

/** A scalar's kind, or another kind and its details. Where the text has a position, this has the layout or its codec. */
export type Entry = string | readonly [kind: string, ...details: unknown[]];

/** The description of `roots`. `entryOf` gives a layout's entry, and `undefined` for any other value. */
export function joinEntries(
  roots: readonly unknown[],
  entryOf: (value: unknown) => Entry | undefined,
): string {
  // The list of roots is written first, like an entry. So the first entry, whose position is 0, is the second here.
  const parts: unknown[] = [roots];
  const toPosition = (_key: string, value: unknown): unknown =>
    entryOf(value) ? (parts.indexOf(value) + 1 || parts.push(value)) - 2 : value;
  let text = `[${DESCRIPTION_VERSION}`;
  for (const part of parts) text += `,${JSON.stringify(entryOf(part) ?? part, toPosition)}`;
  return `${text}]`;
}

export function layoutEntry(layout: Layout): Entry {
  if (isScalar(layout)) return layout.kind;
  switch (layout.kind) {
    case "fixedInt":
      return [layout.kind, layout.bytes, layout.signed, layout.littleEndian];
    case "literal":
      return [layout.kind, literalText(layout.value)];
    case "pattern":
      return [layout.kind, layout.text];
    case "option":
      return [layout.kind, layout.inner, layout.none];
    case "seq":
      return layout.length === undefined ? ["seq", layout.item] : ["array", layout.item, layout.length];
    case "set":
      return [layout.kind, layout.item];
    case "typedArray":
      return [layout.kind, layout.array];
    case "map":
      return [layout.kind, layout.key, layout.value];
    case "custom":
      return [layout.kind, layout.name, layout.inner];
    case "union":
      return [layout.kind, layout.members];
    case "tuple":
      return [
        layout.parameters ? "parameters" : "tuple",
        layout.elements.map((element) => [element.name ?? null, element.layout, modeOf(element)]),
      ];
    case "struct": {
      const fields = layout.fields.map((field) => [
        field.name,
        field.layout,
        field.optional ? OPTIONAL : REQUIRED,
      ]);
      const indexes = layout.indexes?.map(({ key, value }) => [key, value]);
      return indexes ? [layout.kind, fields, indexes] : [layout.kind, fields];
    }
  }
}

/** The description of some layouts, such as a function's arguments and result. `readDescription` gives them back. */
export function describeLayouts(roots: readonly Layout[]): string {
  return joinEntries(roots, (value) =>
    typeof value === "object" && value !== null && "kind" in value ? layoutEntry(value as Layout) : undefined,
  );
}

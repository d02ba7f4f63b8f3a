import type { Layout, Literal, ScalarKind, TupleElement } from "./layout.ts";

const SCALAR_TEXT: Partial<Record<ScalarKind, string>> = {
  bool: "boolean",
  f64: "number",
  bytes: "Uint8Array",
  buffer: "Buffer",
  arrayBuffer: "ArrayBuffer",
  date: "Date",
  url: "URL",
  blob: "Blob",
  file: "File",
  any: "unknown",
};

/** A literal as JavaScript source. The text is safe inside a `<script>` element too. */
export function literalText(value: Literal): string {
  if (typeof value === "string") return JSON.stringify(value).replace(/<(?=[/!])/g, "\\u003c");
  return typeof value === "bigint" ? `${value}n` : String(value);
}

/** The name of a conversion, without the mark that a built-in one has. */
export function shownName(name: string): string {
  return name.replace(/^~/, "");
}

export function isIdentifierName(name: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(name);
}

/** How a property is reached, in source and in an error's path: `.name` or `["odd name"]`. */
export function propertyStep(name: string): string {
  return isIdentifierName(name) ? `.${name}` : `[${literalText(name)}]`;
}

/** A tuple element's step in an error's path: a parameter's name, or else the position. */
export function elementStep({ name }: TupleElement, position: number): string {
  return name === undefined ? `[${position}]` : propertyStep(name);
}

/** A layout in TypeScript's notation, for people. Parts deeper than `depth` are shown by name, or as `…`. */
export function typeText(layout: Layout, depth = 2): string {
  const inner = (part: Layout): string => typeText(part, depth - 1);
  // An object is shown as fully among alternatives as it is alone.
  const member = (part: Layout): string => (part.kind === "struct" ? typeText(part, depth) : inner(part));
  if (depth < -3) return "…";
  switch (layout.kind) {
    case "fixedInt":
      return `${layout.signed ? "i" : "u"}${layout.bytes * 8}`;
    case "literal":
      return literalText(layout.value);
    case "pattern":
      return layout.text;
    case "custom":
      return shownName(layout.name);
    case "typedArray":
      return layout.array;
    case "option":
      return `${member(layout.inner)} | ${layout.none === "undefined" ? "undefined" : "null"}`;
    case "seq":
      return ["option", "union"].includes(layout.item.kind)
        ? `(${inner(layout.item)})[]`
        : `${inner(layout.item)}[]`;
    case "set":
      return `Set<${inner(layout.item)}>`;
    case "map":
      return `Map<${inner(layout.key)}, ${inner(layout.value)}>`;
    case "tuple": {
      const elements = layout.elements.map(({ layout: part, mode, name }) => {
        const mark = mode === "optional" ? "?" : "";
        return (
          (mode === "rest" ? "..." : "") + (name ? `${name}${mark}: ${inner(part)}` : inner(part) + mark)
        );
      });
      return layout.parameters ? `(${elements.join(", ")})` : `[${elements.join(", ")}]`;
    }
    case "struct": {
      if (depth <= 0) return layout.name ?? "{ … }";
      const members = [
        ...layout.fields.map(
          ({ name, optional, layout: part }) =>
            `${isIdentifierName(name) ? name : literalText(name)}${optional ? "?" : ""}: ${inner(part)}`,
        ),
        ...(layout.indexes ?? []).map(({ key, value }) => `[key: ${inner(key)}]: ${inner(value)}`),
      ];
      return members.length > 0 ? `{ ${members.join("; ")} }` : "{}";
    }
    case "union":
      return depth <= 0 && layout.name ? layout.name : alternatives(layout.members.map(member));
    default:
      return SCALAR_TEXT[layout.kind] ?? layout.kind;
  }
}

/** `a | b | c`, cut short when there are many. */
export function alternatives(texts: string[]): string {
  return (texts.length > 12 ? [...texts.slice(0, 12), "…"] : texts).join(" | ") || "never";
}

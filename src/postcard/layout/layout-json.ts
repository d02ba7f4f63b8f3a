import { getOrCreate } from "./get-or-create.ts";
import { partsOf, type Layout, type LiteralLayout } from "./layout.ts";

/**
 * A layout as a JSON tree. A part that occurs again carries `def: n` where it first stands, and is
 * `{ ref: n }` afterwards. A literal that JSON lacks is `{ bigint: "1" }`, `{ number: "Infinity" }`, or has no
 * `value` for `undefined`. Manifests store this form.
 */
export type LayoutJson = { readonly [key: string]: unknown };

function literalToJson({ value, member }: LiteralLayout, withMembers: boolean): LayoutJson {
  if (typeof value === "bigint") return { kind: "literal", bigint: String(value) };
  if (typeof value === "number" && !Number.isFinite(value)) return { kind: "literal", number: String(value) };
  if (withMembers && member !== undefined) return { kind: "literal", value, member };
  return value === undefined ? { kind: "literal" } : { kind: "literal", value };
}

/** Only a manifest asks for the names of enums' members. Generated code has no use for them. */
export function layoutToJson(root: Layout, { withMembers = false } = {}): LayoutJson {
  const uses = new Map<Layout, number>();
  const count = (layout: Layout): void => {
    uses.set(layout, (uses.get(layout) ?? 0) + 1);
    if (uses.get(layout) === 1) partsOf(layout).forEach(count);
  };
  count(root);

  const numbers = new Map<Layout, number>();
  const convert = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(convert);
    const layout = part as Layout;
    if (layout.kind === "literal") return literalToJson(layout, withMembers);
    if (numbers.has(layout)) return { ref: numbers.get(layout) };
    const json: Record<string, unknown> = {};
    if ((uses.get(layout) ?? 0) > 1 && partsOf(layout).length > 0) {
      json.def = numbers.size;
      numbers.set(layout, numbers.size);
    }
    for (const [key, value] of Object.entries(part)) if (value !== undefined) json[key] = convert(value);
    return json;
  };
  return convert(root) as LayoutJson;
}

export function layoutFromJson(root: LayoutJson): Layout {
  // A ref may come before its def, if a tool has sorted the keys.
  const shared = new Map<unknown, Record<string, unknown>>();
  const slot = (number: unknown): Record<string, unknown> => getOrCreate(shared, number, () => ({}));
  const convert = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(convert);
    const { def, ref, bigint, number, ...rest } = part as LayoutJson;
    if (ref !== undefined) return slot(ref);
    if (typeof bigint === "string") return { kind: "literal", value: BigInt(bigint) };
    if (typeof number === "string") return { kind: "literal", value: Number(number) };
    const layout = def === undefined ? {} : slot(def);
    for (const [key, value] of Object.entries(rest)) layout[key] = convert(value);
    return layout;
  };
  return convert(root) as Layout;
}

/** Writes the JSON spelling of a value that is known to fit its layout. */
import { getOrCreate } from "../postcard/layout/get-or-create.ts";
import { isBytes } from "../postcard/wire/binary.ts";
import { setOwn, takesKey, type Properties } from "../postcard/wire/collections.ts";
import { isNone, keyFilter, tupleShape } from "../postcard/layout/kinds.ts";
import {
  fieldsInKeyOrder,
  type Conversions,
  type Layout,
  type StructLayout,
} from "../postcard/layout/layout.ts";
import { chooserFor, fieldValue } from "../postcard/codegen/union-choice.ts";
import { errorParts } from "./any-errors.ts";
import { toBase64 } from "./base64.ts";

/** Gives the error that the reader may see in place of one that a value holds. */
export type ShowError = (error: Error) => Error;

const hidden: ShowError = () => new Error("Internal error");

/** Spells plain data by what it is at run time. */
export function spell(value: unknown, show = hidden): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))
    return String(value);
  // Postcard cannot hold a lone surrogate, and strict JSON parsers refuse one.
  if (typeof value === "string") return value.replace(/\p{Surrogate}/gu, "\uFFFD");
  if (typeof value !== "object" || value === null) return value ?? null;
  if (value instanceof Error) return spell(errorParts(show(value)), show);
  if (value instanceof Date || value instanceof URL) return value.toJSON();
  if (isBytes(value) || value instanceof ArrayBuffer) return toBase64(new Uint8Array(value));
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, (item) => spell(item, show));
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, spell(item, show)]));
}

/** A value for `JSON.stringify`. It is async because a file's content has to be read. */
export async function toJson(
  root: Layout,
  whole: unknown,
  conversions: Conversions,
  show?: ShowError,
): Promise<unknown> {
  const reading: Promise<unknown>[] = [];
  const choosers = new Map<Layout, (value: unknown) => number>();

  const struct = (layout: StructLayout, value: Properties): Properties => {
    const json: Properties = {};
    for (const { name, layout: part } of fieldsInKeyOrder(layout)) {
      const item = fieldValue(value, name);
      if (item !== undefined) setOwn(json, name, convert(part, item));
    }
    for (const key of layout.indexes ? Object.keys(value) : []) {
      const index = layout.indexes!.find((candidate) => takesKey(keyFilter(candidate.key), key));
      if (index && !layout.fields.some(({ name }) => name === key))
        setOwn(json, key, convert(index.value, value[key]));
    }
    return json;
  };

  const blob = (value: Blob, isFile: boolean): Properties => {
    const { name, lastModified, type } = value as File;
    const json: Properties = isFile
      ? { name, lastModified: new Date(lastModified).toJSON(), type }
      : { type };
    reading.push(value.arrayBuffer().then((content) => (json.bytes = spell(content))));
    return json;
  };

  const convert = (layout: Layout, value: unknown): unknown => {
    switch (layout.kind) {
      case "void":
        return null;
      case "option":
        return isNone(layout, value) ? null : convert(layout.inner, value);
      case "seq":
      case "set":
        return Array.from(value as Iterable<unknown>, (item) => convert(layout.item, item));
      case "map":
        return Array.from(value as Map<unknown, unknown>, ([key, item]) => [
          convert(layout.key, key),
          convert(layout.value, item),
        ]);
      case "tuple": {
        const items = value as unknown[];
        const { tail } = tupleShape(layout);
        let pos = 0;
        const json = layout.elements.flatMap(({ layout: part, mode }) => {
          if (mode === "rest")
            return convert(part, items.slice(pos, (pos = items.length - tail))) as unknown[];
          const item = items[pos++];
          return [item === undefined ? null : convert(part, item)];
        });
        return json.slice(0, items.length);
      }
      case "struct":
        return struct(layout, value as Properties);
      case "union": {
        const choose = getOrCreate(choosers, layout, () => chooserFor(layout, conversions));
        return convert(layout.members[choose(value)]!, value);
      }
      case "custom":
        return convert(layout.inner, conversions[layout.name]!.encode(value));
      case "blob":
      case "file":
        return blob(value as Blob, layout.kind === "file");
      default:
        return spell(value, show);
    }
  };

  const json = convert(root, whole);
  await Promise.all(reading);
  return json;
}

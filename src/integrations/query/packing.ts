/**
 * Spells values as JSON data, for keys and for hydration. What JSON lacks becomes a string such as `"$bigint:7"`, or an
 * array such as `["$Set", 1, 2]`. A string of the user's own that starts with `$` gets a second one.
 */
import type { WireType } from "../../index.ts";

/** The exports of the config's `types` module. */
export type WireTypes = Readonly<Record<string, unknown>>;

/** Spells an instance of a class, or declines with `undefined`. */
type PackInstance = (value: object) => unknown;

const TYPED_ARRAY = /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/;

/** `Date`, `Map`, `Uint8Array`… Unlike `instanceof`, this also knows values from another realm. */
export function kindOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** TanStack's hash of a key loses a property called `__proto__`, so that name is escaped too. */
function escaped(text: string): string {
  return text.startsWith("$") || text === "__proto__" ? `$${text}` : text;
}

function packFields(value: object, packInstance: PackInstance): object {
  const fields = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(fields.map(([name, item]) => [escaped(name), pack(item, packInstance)]));
}

export function pack(value: unknown, packInstance: PackInstance): unknown {
  if (typeof value === "string") return escaped(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : `$number:${value}`;
  if (typeof value === "bigint") return `$bigint:${value}`;
  if (value === undefined) return "$undefined:";
  if (typeof value !== "object" || value === null) return value;
  const kind = kindOf(value);
  const items = (): unknown[] => Array.from(value as Iterable<unknown>, (item) => pack(item, packInstance));
  if (kind === "Array") return items();
  if (kind === "Map" || kind === "Set" || kind === "URLSearchParams") return [`$${kind}`, ...items()];
  if (kind === "Date" || kind === "URL") return `$${kind}:${(value as Date | URL).toJSON()}`;
  if (kind === "ArrayBuffer") return `$${kind}:${new Uint8Array(value as ArrayBuffer).join()}`;
  if (TYPED_ARRAY.test(kind)) return `$${kind}:${(value as Uint8Array).join()}`;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return (isPlain ? undefined : packInstance(value)) ?? packFields(value, packInstance);
}

function unpackText(text: string): unknown {
  if (!text.startsWith("$")) return text;
  const [, kind, rest = ""] = /^\$(\w+):(.*)/s.exec(text) ?? [];
  if (kind === undefined) return text.slice(1);
  if (kind === "undefined") return undefined;
  if (kind === "number") return Number(rest);
  if (kind === "bigint") return BigInt(rest);
  if (kind === "Date") return new Date(rest);
  if (kind === "URL") return new URL(rest);
  const elements = rest === "" ? [] : rest.split(",");
  if (kind === "ArrayBuffer") return Uint8Array.from(elements, Number).buffer;
  if (!TYPED_ARRAY.test(kind)) throw notPacked(text);
  // A typed array converts each element from its text.
  return new (Reflect.get(globalThis, kind) as new (elements: string[]) => unknown)(elements);
}

function notPacked(text: string): TypeError {
  return new TypeError(
    `cannot hydrate ${JSON.stringify(text.slice(0, 40))}. Give the server's and the browser's QueryClient the same queryDefaults().`,
  );
}

export function unpack(json: unknown, types: WireTypes): unknown {
  if (typeof json === "string") return unpackText(json);
  if (typeof json !== "object" || json === null) return json;
  if (!Array.isArray(json)) {
    const fields = Object.entries(json);
    return Object.fromEntries(fields.map(([name, item]) => [name.replace(/^\$/, ""), unpack(item, types)]));
  }
  const items = (from: number): never[] => json.slice(from).map((item) => unpack(item, types) as never);
  const [tag, name] = json as string[];
  if (tag === "$Map") return new Map(items(1));
  if (tag === "$Set") return new Set(items(1));
  if (tag === "$URLSearchParams") return new URLSearchParams(items(1));
  if (tag !== "$class") return items(0);
  if (!Object.hasOwn(types, name!)) throw notPacked(name!);
  return (types[name!] as WireType<unknown, unknown>).decode(items(2)[0]);
}

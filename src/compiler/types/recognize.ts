/** What can be told of a type or a property by itself, with no question to the checker. */
import { SymbolFlags, TypeFlags, type Symbol as TsSymbol, type Type } from "typescript/sync";
import { SCALAR_MIN_BYTES, TYPED_ARRAY_ITEMS } from "../../postcard/layout/layout.ts";
import type { Layout, ScalarKind, TypedArrayLayout } from "../../postcard/layout/layout.ts";
import { convertedLayout } from "./classes.ts";
import { PROBLEMS, type Problem } from "./problems.ts";

export type Shape = Layout | Problem;

/** Starts the names of the properties by which this package marks its own types. */
export const MARK = "~pu239.";
export const NULLISH = TypeFlags.Undefined | TypeFlags.Void | TypeFlags.Null;

const PLATFORM_FILE =
  /typescript[^/]*\/lib\/lib\.[\w.]+\.d\.ts$|\/node_modules\/(@types\/(node|web|bun|deno)|bun-types|undici-types|@cloudflare\/workers-types)\//;
/** The names that libraries give to a brand, which exists only in the type. */
const BRAND = /^[_~ $]+(brand|flavou?r|opaque|nominal)_*$/i;

const PLATFORM_KINDS = new Map<string, ScalarKind>([
  ["Date", "date"],
  ["URL", "url"],
  ["Uint8Array", "bytes"],
  ["Buffer", "buffer"],
  ["ArrayBuffer", "arrayBuffer"],
  ["Blob", "blob"],
  ["File", "file"],
]);
export const STREAM_TYPES = new Set([
  "AsyncGenerator",
  "AsyncIterable",
  "AsyncIterableIterator",
  "AsyncIteratorObject",
  "AsyncIterator",
  "ReadableStream",
]);

export function isPlatform(symbol: TsSymbol): boolean {
  return symbol.declarations.some(({ path }) => PLATFORM_FILE.test(path));
}

export function isSymbolKey({ escapedName }: TsSymbol): boolean {
  // oxlint-disable-next-line no-control-regex -- the checker marks its internal names with this character
  return /^(__|[\u0000\u00fe\ufffd])@/.test(escapedName);
}

export function isMethod({ flags }: TsSymbol): boolean {
  return (flags & SymbolFlags.Method) !== 0;
}

export function hasBrandName({ name }: TsSymbol): boolean {
  return BRAND.test(name);
}

/** A property that a type adds to an array, a date or the like, and that a value must have. */
export function isAddedData(property: TsSymbol): boolean {
  const { name, flags, declarations } = property;
  const isOwn = declarations.length > 0 && !isPlatform(property);
  return (
    isOwn &&
    !(flags & SymbolFlags.Optional) &&
    !isSymbolKey(property) &&
    !/^[_~ $\d]|^length$|brand/i.test(name)
  );
}

/** The sized number that a brand's properties name. Of several, the checker's order must not choose. */
export function sizedKind(properties: readonly TsSymbol[]): ScalarKind | undefined {
  return (Object.keys(SCALAR_MIN_BYTES) as ScalarKind[]).find((kind) =>
    properties.some(({ name }) => name === MARK + kind),
  );
}

/** A deep mapped type, such as `DeepReadonly`, turns a branded primitive into an object of its methods. */
export function mappedPrimitive(properties: readonly TsSymbol[]): Layout | undefined {
  const has = (name: string): boolean =>
    properties.some((property) => property.name === name && isPlatform(property));
  if (!has("valueOf")) return undefined;
  const kind =
    sizedKind(properties) ?? (has("toPrecision") ? "f64" : has("charCodeAt") ? "string" : undefined);
  return kind && { kind };
}

export function primitiveOf(type: Type): Shape | undefined {
  const { flags } = type;
  if (flags & TypeFlags.Any) return type.isErrorType() ? PROBLEMS.unresolved : { kind: "any" };
  if (flags & TypeFlags.Unknown) return { kind: "any" };
  if (flags & TypeFlags.Never) return { kind: "never" };
  if (flags & NULLISH) return { kind: "literal", value: flags & TypeFlags.Null ? null : undefined };
  if (flags & TypeFlags.Boolean) return { kind: "bool" };
  if (type.isLiteralType()) return { kind: "literal", value: type.value };
  if (flags & TypeFlags.String) return { kind: "string" };
  if (flags & (TypeFlags.Number | TypeFlags.Enum) && !type.isUnionType()) return { kind: "f64" };
  if (flags & TypeFlags.BigInt) return { kind: "bigint" };
  if (flags & TypeFlags.ESSymbolLike) return PROBLEMS.symbol;
  return flags & TypeFlags.NonPrimitive ? PROBLEMS.object : undefined;
}

/** One of the platform's types that is not a container. Undefined for a plain interface, such as `ResponseInit`. */
export function platformShape({ name, flags }: TsSymbol): Shape | undefined {
  if (PLATFORM_KINDS.has(name)) return { kind: PLATFORM_KINDS.get(name)! };
  if (Object.hasOwn(TYPED_ARRAY_ITEMS, name))
    return { kind: "typedArray", array: name as TypedArrayLayout["array"] };
  const converted = convertedLayout(name);
  if (converted) return converted;
  if (name === "Promise" || name === "PromiseLike") return PROBLEMS.promise;
  if (name === "Function") return PROBLEMS.function;
  if (STREAM_TYPES.has(name)) return PROBLEMS.stream;
  return flags & (SymbolFlags.Variable | SymbolFlags.Class) ? PROBLEMS.class(name) : undefined;
}

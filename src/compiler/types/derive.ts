/** From the checker's types to layouts. Each question crosses to another process, so they are asked in batches, a level at a time. */
import { all, ElementFlags, ObjectFlags, SymbolFlags, TypeFlags } from "typescript/sync";
import type {
  API,
  APIRequestGenerator as Asking,
  Checker,
  IndexInfo,
  Symbol as TsSymbol,
  TupleTypeReference,
  Type,
  TypeReference,
  UnionType,
} from "typescript/sync";
import { SCALAR_MIN_BYTES, TYPED_ARRAY_ITEMS } from "../../postcard/layout.ts";
import type {
  Field,
  Index,
  Layout,
  ScalarKind,
  StructLayout,
  TupleElement,
  TypedArrayLayout,
} from "../../postcard/layout.ts";
import { forbiddenFields } from "./canonical.ts";
import { problems, PROBLEMS, type Problem } from "./problems.ts";
import { casePattern, templatePattern, type Placeholder } from "./templates.ts";

/** Levels, and types, after which a type is taken to be endless: `type T<A> = { next: T<A[]> }`. */
const MAX_LEVELS = 100;
const MAX_TYPES_IN_LEVEL = 50_000;

const MARK = "~pu239.";
const NULLISH = TypeFlags.Undefined | TypeFlags.Void | TypeFlags.Null;
const PLATFORM_FILE =
  /\/lib\.[\w.]+\.d\.ts$|\/node_modules\/(@types\/(node|web|bun|deno)|bun-types|undici-types|@cloudflare\/workers-types)\//;
/** The names that libraries give to a brand, which exists only in the type. */
const BRAND = /^[_~ $]+(brand|flavou?r|opaque|nominal)/i;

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

type Shape = Layout | Problem;

export function isPlatform(symbol: TsSymbol): boolean {
  return symbol.declarations.some(({ path }) => PLATFORM_FILE.test(path));
}

export function isSymbolKey({ escapedName }: TsSymbol): boolean {
  // oxlint-disable-next-line no-control-regex -- the checker marks its internal names with this character
  return /^(__|[\u0000\u00fe\ufffd])@/.test(escapedName);
}

function primitiveOf(type: Type): Shape | undefined {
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

/** Layouts for one checker. A layout is handed out empty, and is filled in by `settle`. */
export class Deriver {
  /** The layouts of registered classes, by their symbols. */
  readonly registered = new Map<TsSymbol, Layout>();
  readonly #api: API;
  readonly #checker: Checker;
  readonly #layouts = new Map<string | number, Layout>();
  #pending: [Layout, () => Asking<Shape>][] = [];

  constructor(api: API, checker: Checker) {
    this.#api = api;
    this.#checker = checker;
  }

  layoutOf(type: Type): Layout {
    return this.#later(type.id, () => this.#shape(type));
  }

  /** For an optional property or parameter: the type without its `undefined`. */
  definedLayoutOf(type: Type): Layout {
    if (!type.isUnionType() || type.flags & TypeFlags.Boolean) return this.layoutOf(type);
    return this.#later(`${type.id} defined`, () => this.#union(type, TypeFlags.Undefined));
  }

  settle(): void {
    for (let level = 0; this.#pending.length > 0; level++) {
      const wave = this.#pending;
      this.#pending = [];
      const endless = level > MAX_LEVELS || wave.length > MAX_TYPES_IN_LEVEL;
      const shapes: Shape[] = endless
        ? wave.map(() => PROBLEMS.endless)
        : this.#api.batch(...wave.map(([, ask]) => ask()));
      wave.forEach(([layout], i) => {
        const shape = shapes[i]!;
        if ("kind" in shape) Object.assign(layout, shape);
        else problems.set(layout, shape);
        if ("kind" in shape && forbiddenFields.has(shape))
          forbiddenFields.set(layout, forbiddenFields.get(shape)!);
      });
    }
  }

  *elementsOf(type: TupleTypeReference): Asking<TupleElement[]> {
    const [target, types] = yield* all(type.getTarget.gen(), this.#checker.getTypeArguments.gen(type));
    return target.elementFlags.map((flags, i): TupleElement => {
      if (flags & ElementFlags.Optional) return { layout: this.definedLayoutOf(types[i]!), mode: "optional" };
      const layout = this.layoutOf(types[i]!);
      return flags & ElementFlags.Variable
        ? { layout: { kind: "seq", item: layout }, mode: "rest" }
        : { layout };
    });
  }

  #later(key: string | number, ask: () => Asking<Shape>): Layout {
    let layout = this.#layouts.get(key);
    if (!layout) {
      this.#layouts.set(key, (layout = { kind: "never" }));
      this.#pending.push([layout, ask]);
    }
    return layout;
  }

  *#shape(type: Type): Asking<Shape> {
    const primitive = primitiveOf(type);
    if (primitive) return primitive;
    if (type.isUnionType()) return yield* this.#union(type, 0);
    if (type.isIntersectionType()) return yield* this.#intersection(type, yield* type.getTypes.gen());
    if (type.isObjectType()) return (yield* this.#special(type)) ?? (yield* this.#struct(type, false));
    if (type.isStringMappingType()) return casePattern((yield* type.getSymbol.gen())!.name);
    if (type.isTemplateLiteralType()) {
      const placeholders = yield* all(...(yield* type.getTypes.gen()).map((part) => this.#placeholder(part)));
      if (!placeholders.includes(undefined))
        return templatePattern(type.texts, placeholders as Placeholder[]);
    }
    const text = yield* this.#checker.typeToString.gen(type);
    return type.flags & TypeFlags.Instantiable ? PROBLEMS.open(text) : PROBLEMS.other(text);
  }

  *#placeholder(type: Type): Asking<Placeholder | undefined> {
    const flags = (type.isIntersectionType() ? yield* type.getTypes.gen() : [type]).reduce(
      (sum, part) => sum | part.flags,
      0,
    );
    if (flags & (TypeFlags.StringLike | TypeFlags.Any)) return "string";
    return flags & TypeFlags.NumberLike ? "number" : flags & TypeFlags.BigIntLike ? "bigint" : undefined;
  }

  *#union(type: UnionType, without: number): Asking<Shape> {
    const [given, alias, symbol] = yield* all(
      type.getTypes.gen(),
      type.getAliasSymbol.gen(),
      type.getSymbol.gen(),
    );
    // The checker leaves impossible members in, such as `{ kind: "a" } & { kind: "b" }`.
    const reduced = yield* all(...given.map((member) => this.#reduced(member)));
    const types = reduced.filter(({ flags }) => !(flags & (without | TypeFlags.Never)));
    const booleans = types.filter(({ flags }) => flags & TypeFlags.BooleanLiteral);
    const nullish = new Set(
      types
        .filter(({ flags }) => flags & NULLISH)
        .map(({ flags }) => (flags & TypeFlags.Null ? null : undefined)),
    );
    const others = types.filter(
      (member) => !(member.flags & NULLISH) && !(booleans.length === 2 && booleans.includes(member)),
    );
    const members = others.map((member) => this.layoutOf(member));
    if (booleans.length === 2) members.push({ kind: "bool" });
    const name = (alias ?? symbol)?.name;

    if (nullish.size === 1 && members.length > 0) {
      const inner: Layout =
        members.length === 1 ? members[0]! : { kind: "union", members, ...(name && { name }) };
      return { kind: "option", inner, none: nullish.has(null) ? "null" : "undefined" };
    }
    for (const value of nullish) members.push({ kind: "literal", value });
    if (members.length === 1) return others.length === 1 ? yield* this.#shape(others[0]!) : members[0]!;
    return members.length === 0 ? { kind: "never" } : { kind: "union", members, ...(name && { name }) };
  }

  *#reduced(type: Type): Asking<Type> {
    return type.isIntersectionType() ? yield* this.#checker.getReducedType.gen(type) : type;
  }

  /** A brand leaves the layout of what it brands. Ours also say how wide a number is. */
  *#intersection(type: Type, parts: readonly Type[]): Asking<Shape> {
    if ((yield* this.#reduced(type)).flags & TypeFlags.Never) return { kind: "never" };
    const objects = parts.filter((part) => part.isObjectType());
    const base = parts.find((part) => !part.isObjectType() && !(part.flags & TypeFlags.NonPrimitive));
    if (!base) {
      const special = (yield* all(...objects.map((part) => this.#special(part)))).find(Boolean);
      return special ?? (yield* this.#struct(type, true));
    }
    const properties = (yield* all(...objects.map((part) => part.getProperties.gen()))).flat();
    const kind = properties
      .map(({ name }) => name.replace(MARK, ""))
      .find((name, i) => name !== properties[i]!.name && name in SCALAR_MIN_BYTES);
    return kind && !base.isLiteralType() ? { kind: kind as ScalarKind } : yield* this.#shape(base);
  }

  /** An object type that is not a struct. */
  *#special(type: Type): Asking<Shape | undefined> {
    if (type.isTupleType()) return { kind: "tuple", elements: yield* this.elementsOf(type) };
    const symbol = yield* type.getSymbol.gen();
    if (!symbol) return undefined;
    const { name } = symbol;
    const isInstance = type.isObjectType() && !(type.objectFlags & ObjectFlags.Anonymous);
    if (!isInstance) return undefined;
    if (this.registered.has(symbol)) return this.registered.get(symbol);
    if (!isPlatform(symbol)) return symbol.flags & SymbolFlags.Class ? PROBLEMS.class(name) : undefined;

    if (PLATFORM_KINDS.has(name)) return { kind: PLATFORM_KINDS.get(name)! };
    if (Object.hasOwn(TYPED_ARRAY_ITEMS, name))
      return { kind: "typedArray", array: name as TypedArrayLayout["array"] };
    const container = /^(?:Readonly)?(Array|Set|Map)$/.exec(name)?.[1];
    if (container) {
      const [first, second] = yield* this.#checker.getTypeArguments.gen(type as TypeReference);
      if (container === "Map")
        return { kind: "map", key: this.layoutOf(first!), value: this.layoutOf(second!) };
      return { kind: container === "Set" ? "set" : "seq", item: this.layoutOf(first!) };
    }
    if (name === "Promise" || name === "PromiseLike") return PROBLEMS.promise;
    if (name === "Function") return PROBLEMS.function;
    if (STREAM_TYPES.has(name)) return PROBLEMS.stream;
    return symbol.flags & (SymbolFlags.Variable | SymbolFlags.Class) ? PROBLEMS.class(name) : undefined;
  }

  /** `Readonly<Date>`, or an interface that extends `Array`: the methods come from a type that we know. */
  *#inherited(type: Type, properties: readonly TsSymbol[]): Asking<Shape | undefined> {
    const has = (name: string): boolean =>
      properties.some((property) => property.name === name && isPlatform(property));
    if (has("getTime") && has("toISOString")) return { kind: "date" };
    const item = has("flatMap") && has("length") ? yield* type.getNumberIndexType.gen() : undefined;
    if (item) return { kind: "seq", item: this.layoutOf(item) };
    if (!has("forEach") && !has("href") && !has("size")) return undefined;
    const [bases, aliasArguments] = yield* all(type.getBaseTypes.gen(), type.getAliasTypeArguments.gen());
    const candidates = [...(bases ?? []), ...aliasArguments].filter((candidate) => candidate.isObjectType());
    return (yield* all(...candidates.map((candidate) => this.#special(candidate)))).find(Boolean);
  }

  /** The first index that takes a key gets it, so the string index comes last. Symbol keys are not sent. */
  *#indexes(infos: readonly IndexInfo[]): Asking<Index[]> {
    const keyed = infos.filter(({ keyType }) => !(keyType.flags & TypeFlags.ESSymbolLike));
    const texts =
      keyed.length > 1
        ? yield* all(...keyed.map(({ keyType }) => this.#checker.typeToString.gen(keyType)))
        : [];
    const order = (info: IndexInfo): string =>
      `${info.keyType.flags & TypeFlags.String ? 1 : 0}${texts[keyed.indexOf(info)]}`;
    return keyed
      .toSorted((a, b) => (order(a) < order(b) ? -1 : 1))
      .map(({ keyType, valueType }) => ({ key: this.layoutOf(keyType), value: this.layoutOf(valueType) }));
  }

  *#struct(type: Type, mayBeBranded: boolean): Asking<Shape> {
    const [properties, indexInfos, calls, constructs, alias, symbol] = yield* all(
      type.getProperties.gen(),
      type.getIndexInfos.gen(),
      type.getCallSignatures.gen(),
      type.getConstructSignatures.gen(),
      type.getAliasSymbol.gen(),
      type.getSymbol.gen(),
    );
    if (calls.length + constructs.length > 0) return PROBLEMS.function;
    if (properties.some(({ name }) => name === `${MARK}upload`)) return PROBLEMS.upload;
    const inherited = yield* this.#inherited(type, properties);
    if (inherited) return inherited;
    if (
      !mayBeBranded &&
      properties.some(
        (key) =>
          isSymbolKey(key) && !(key.flags & SymbolFlags.Optional) && !/brand|opaque|tag/i.test(key.name),
      )
    ) {
      return PROBLEMS.symbolKey;
    }

    const named = properties.filter(
      (property) => !isSymbolKey(property) && !(mayBeBranded && BRAND.test(property.name)),
    );
    const types = named.length > 0 ? yield* this.#checker.getTypeOfSymbol.gen(named) : [];
    const fields: Field[] = [];
    const forbidden: string[] = [];
    named.forEach(({ name, flags }, i) => {
      if (!(flags & SymbolFlags.Optional)) fields.push({ name, layout: this.layoutOf(types[i]!) });
      else if (types[i]!.flags & (TypeFlags.Undefined | TypeFlags.Never)) forbidden.push(name);
      else fields.push({ name, layout: this.definedLayoutOf(types[i]!), optional: true });
    });
    const struct: StructLayout = {
      kind: "struct",
      fields: fields.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
    };
    if (struct.fields.some((field, i) => field !== fields[i])) struct.keys = fields.map(({ name }) => name);

    const indexes = yield* this.#indexes(indexInfos);
    if (indexes.length > 0) struct.indexes = indexes;
    else if (indexInfos.length > 0) return PROBLEMS.symbolKey;
    const name = [alias, symbol].find(
      (candidate) => candidate && /^[A-Za-z]/.test(candidate.name) && !isPlatform(candidate),
    )?.name;
    if (name) struct.name = name;
    forbiddenFields.set(struct, forbidden);
    return struct;
  }
}

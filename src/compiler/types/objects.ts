/** The layouts of object types: the platform's containers, registered classes, and structs. */
import { all, ObjectFlags, SymbolFlags, TypeFlags } from "typescript/sync";
import type {
  APIRequestGenerator as Asking,
  Checker,
  IndexInfo,
  Symbol as TsSymbol,
  TupleTypeReference,
  Type,
  TypeReference,
} from "typescript/sync";
import type { Field, Index, Layout, StructLayout, TupleElement } from "../../postcard/layout/layout.ts";
import { forbiddenFields } from "./canonical.ts";
import { errorLayout, isDocumentArray, isOnlyDeclared, isPublicData, isRpcErrorClass } from "./classes.ts";
import { instanceLayout } from "./generics.ts";
import { spreadRecord } from "./lost-keys.ts";
import { noted } from "./notes.ts";
import { PROBLEMS } from "./problems.ts";
import {
  hasBrandName,
  isAddedData,
  isMethod,
  isPlatform,
  isSymbolKey,
  mappedPrimitive,
  MARK,
  platformShape,
  type Shape,
} from "./recognize.ts";

/** A `wireType()`: the type that it names, and the layout of that type. */
export interface Registration {
  own: Type;
  layout: Layout;
}

/** Where the layouts of an object's parts come from. Each is handed out empty, and is filled in later. */
export interface LayoutSource {
  readonly checker: Checker;
  /** The registered classes, by their symbols. */
  readonly registered: ReadonlyMap<TsSymbol, Registration>;
  layoutOf(type: Type): Layout;
  /** A type that is marked `optional` gets the layout that it has without `undefined`. */
  layoutsOf(types: readonly Type[], optional: readonly boolean[]): Asking<Layout[]>;
  elementsOf(type: TupleTypeReference): Asking<TupleElement[]>;
}

/** `Partial<T>` has no properties while `T` is open, and would pass for an empty object. */
export function* openMapping(source: LayoutSource, type: Type): Asking<Shape | undefined> {
  if (!type.isMappedType()) return undefined;
  const keys = yield* type.getConstraintType.gen();
  const parts = keys.isUnionType() || keys.isIntersectionType() ? yield* keys.getTypes.gen() : [keys];
  const isOpen = parts.some(({ flags }) => flags & (TypeFlags.InstantiableNonPrimitive | TypeFlags.Index));
  return isOpen ? PROBLEMS.open(yield* source.checker.typeToString.gen(type)) : undefined;
}

/** An element of Mongoose's `DocumentArray<Data, Subdocument>`: the data, with the `_id` that only the second type names. */
function* subdocumentLayout(source: LayoutSource, array: Type): Asking<Layout> {
  const { checker } = source;
  const [data, subdocument] = yield* checker.getTypeArguments.gen(array as TypeReference);
  const id = yield* checker.getTypeOfPropertyOfType.gen(subdocument!, "_id");
  const struct = id && !data!.isUnionType() ? yield* structShape(source, data!, true) : undefined;
  if (
    !struct ||
    !("kind" in struct) ||
    struct.kind !== "struct" ||
    struct.fields.some(({ name }) => name === "_id")
  )
    return source.layoutOf(data!);
  // A schema may turn the id off.
  const fields: Field[] = [...struct.fields, { name: "_id", layout: source.layoutOf(id!), optional: true }];
  return { ...struct, fields: fields.sort((a, b) => (a.name < b.name ? -1 : 1)) };
}

function hasStack(properties: readonly TsSymbol[]): boolean {
  return properties.some((property) => property.name === "stack" && isPlatform(property));
}

/** A class that is not registered. Undefined if it has only public data, and so is a struct. */
function* classShape(source: LayoutSource, type: Type, symbol: TsSymbol): Asking<Shape | undefined> {
  if (isRpcErrorClass(symbol)) return errorLayout();
  if (isDocumentArray(symbol)) return { kind: "seq", item: yield* subdocumentLayout(source, type) };
  const properties = yield* type.getProperties.gen();
  // A subclass of `Error` has no methods, but as a struct it would send its message and its stack.
  if (properties.every((property) => !isPlatform(property) && isPublicData(property))) return undefined;
  if (!isOnlyDeclared(symbol) || properties.some(isAddedData)) return PROBLEMS.class(symbol.name);
  const inherited = yield* inheritedLayout(source, type, properties);
  if (inherited) return inherited;
  return hasStack(properties) ? errorLayout() : PROBLEMS.class(symbol.name);
}

/** An object type that is not a struct. */
export function* specialShape(source: LayoutSource, type: Type): Asking<Shape | undefined> {
  if (type.isTupleType()) return { kind: "tuple", elements: yield* source.elementsOf(type) };
  if (type.isMappedType()) return undefined;
  const symbol = yield* type.getSymbol.gen();
  if (!symbol) return undefined;
  const { name } = symbol;
  const isInstance = type.isObjectType() && !(type.objectFlags & ObjectFlags.Anonymous);
  const registration = source.registered.get(symbol);
  if (registration && (isInstance || registration.own.id === type.id))
    return yield* instanceLayout(source, registration, type);
  if (!isInstance) return undefined;
  if (!isPlatform(symbol))
    return symbol.flags & SymbolFlags.Class ? yield* classShape(source, type, symbol) : undefined;

  const container = /^(?:Readonly)?(Array|Set|Map)$/.exec(name)?.[1];
  if (!container) return platformShape(symbol);
  const [first, second] = yield* source.checker.getTypeArguments.gen(type as TypeReference);
  if (container === "Map")
    return { kind: "map", key: source.layoutOf(first!), value: source.layoutOf(second!) };
  return { kind: container === "Set" ? "set" : "seq", item: source.layoutOf(first!) };
}

/**
 * `Readonly<Date>`, or an interface that extends `Array`: the methods come from a type that we know.
 * Only methods count, since `Pick<File, "name" | "size">` is plain data.
 */
function* inheritedLayout(
  source: LayoutSource,
  type: Type,
  properties: readonly TsSymbol[],
): Asking<Layout | undefined> {
  const has = (name: string): boolean =>
    properties.some((property) => property.name === name && isPlatform(property));
  if (has("getTime") && has("toISOString")) return { kind: "date" };
  if (has("searchParams") && has("toJSON")) return { kind: "url" };
  const item = has("flatMap") && has("length") ? yield* type.getNumberIndexType.gen() : undefined;
  if (item) return { kind: "seq", item: source.layoutOf(item) };
  const mayBeRegistered = source.registered.size > 0 && type.isMappedType();
  if (!has("forEach") && !has("slice") && !mayBeRegistered) return undefined;
  const [bases, aliasArguments] = yield* all(type.getBaseTypes.gen(), type.getAliasTypeArguments.gen());
  for (const candidate of [...(bases ?? []), ...aliasArguments]) {
    const shape = candidate.isObjectType() ? yield* specialShape(source, candidate) : undefined;
    if (!shape || !("kind" in shape)) continue;
    if (shape.kind !== "custom") return has("forEach") || has("slice") ? shape : undefined;
    const names = new Set(properties.map(({ name }) => name));
    const own = yield* candidate.getProperties.gen();
    const kept = own.filter(({ name }) => names.has(name));
    // Private members are lost in a mapping, but one that lacks a method has made plain data of the class.
    if (kept.some(isMethod) && own.filter(isMethod).length === kept.filter(isMethod).length) return shape;
  }
  return undefined;
}

/** A property that only repeats one of the base type, as `size` does in the type of Zod's `z.file()`, adds nothing. */
function* addedData(
  { checker }: LayoutSource,
  type: Type,
  properties: readonly TsSymbol[],
): Asking<TsSymbol | undefined> {
  const own = properties.filter(isAddedData);
  const bases = own.length > 0 ? ((yield* type.getBaseTypes.gen()) ?? []) : [];
  const builtIn = (yield* all(...bases.map((base) => base.getProperties.gen()))).flat().filter(isPlatform);
  for (const property of own) {
    const repeated = builtIn.find(({ name }) => name === property.name);
    if (!repeated) return property;
    const [given, original] = yield* checker.getTypeOfSymbol.gen([property, repeated]);
    if (given!.id !== original!.id) return property;
  }
  return undefined;
}

/** The first index that takes a key gets it, so the string index comes last. Symbol keys are not sent. */
function* indexesOf(source: LayoutSource, infos: readonly IndexInfo[]): Asking<Index[]> {
  const keyed = infos.filter(({ keyType }) => !(keyType.flags & TypeFlags.ESSymbolLike));
  const texts =
    keyed.length > 1
      ? yield* all(...keyed.map(({ keyType }) => source.checker.typeToString.gen(keyType)))
      : [];
  const order = (info: IndexInfo): string =>
    `${info.keyType.flags & TypeFlags.String ? 1 : 0}${texts[keyed.indexOf(info)]}`;
  return keyed
    .toSorted((a, b) => (order(a) < order(b) ? -1 : 1))
    .map(({ keyType, valueType }) => ({
      key: source.layoutOf(keyType),
      value: source.layoutOf(valueType),
    }));
}

/** A property that can hold any string or number is data, whatever its name. */
function* isBrand(property: TsSymbol, type: Type): Asking<boolean> {
  if (!hasBrandName(property)) return false;
  const members = type.isUnionType() ? yield* type.getTypes.gen() : [type];
  return !members.some(({ flags }) => flags & (TypeFlags.String | TypeFlags.Number | TypeFlags.BigInt));
}

/** An object literal and a mapped type never are, so the checker need not be asked. */
function* isCallable(type: Type): Asking<boolean> {
  if (type.isObjectType() && type.objectFlags & (ObjectFlags.ObjectLiteral | ObjectFlags.Mapped))
    return false;
  const signatures = yield* all(type.getCallSignatures.gen(), type.getConstructSignatures.gen());
  return signatures.flat().length > 0;
}

export function* structShape(source: LayoutSource, type: Type, mayBeBranded: boolean): Asking<Shape> {
  const [properties, indexInfos, callable, alias, symbol] = yield* all(
    type.getProperties.gen(),
    type.getIndexInfos.gen(),
    isCallable(type),
    type.getAliasSymbol.gen(),
    type.getSymbol.gen(),
  );
  if (callable) return PROBLEMS.function;
  // The `{}` that nobody wrote is what is left of `unknown` after `??` or `if`. It still holds anything.
  if (!symbol && !alias && type.isObjectType() && properties.length + indexInfos.length === 0)
    return { kind: "any" };
  if (properties.some(({ name }) => name === `${MARK}upload`)) return PROBLEMS.upload;
  const primitive = mappedPrimitive(properties);
  if (primitive) return primitive;
  const inherited = yield* inheritedLayout(source, type, properties);
  const added = inherited && inherited.kind !== "custom" && (yield* addedData(source, type, properties));
  if (inherited) return added ? PROBLEMS.added(inherited, added.name) : inherited;
  if (
    !mayBeBranded &&
    properties.some(
      (key) => isSymbolKey(key) && !(key.flags & SymbolFlags.Optional) && !/brand|opaque|tag/i.test(key.name),
    )
  ) {
    return PROBLEMS.symbolKey;
  }

  const keyed = properties.filter((property) => !isSymbolKey(property));
  const keyedTypes = keyed.length > 0 ? yield* source.checker.getTypeOfSymbol.gen(keyed) : [];
  const named: TsSymbol[] = [];
  const types: Type[] = [];
  for (const [i, property] of keyed.entries()) {
    const own = keyedTypes[i]!;
    if (mayBeBranded && (yield* isBrand(property, own))) continue;
    named.push(property);
    types.push(own);
  }
  const fields: Field[] = [];
  const forbidden: string[] = [];
  const optional = named.map(({ flags }) => (flags & SymbolFlags.Optional) !== 0);
  const layouts = yield* source.layoutsOf(types, optional);
  named.forEach(({ name }, i) => {
    if (optional[i] && types[i]!.flags & (TypeFlags.Undefined | TypeFlags.Never)) forbidden.push(name);
    else fields.push({ name, layout: layouts[i]!, ...(optional[i] && { optional: true }) });
  });
  const struct: StructLayout = {
    kind: "struct",
    fields: fields.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
  };
  if (struct.fields.some((field, i) => field !== fields[i])) struct.keys = fields.map(({ name }) => name);

  const indexes = yield* indexesOf(source, indexInfos);
  if (indexes.length > 0) struct.indexes = indexes;
  else if (indexInfos.length > 0) return PROBLEMS.symbolKey;
  const name = [alias, symbol].find(
    (candidate) => candidate && /^[A-Za-z]/.test(candidate.name) && !isPlatform(candidate),
  )?.name;
  if (name) struct.name = name;
  const lostKeys = indexes.length > 0 ? undefined : yield* spreadRecord(source.checker, symbol);
  if (hasStack(named)) noted(struct, { extendsError: true });
  if (lostKeys) noted(struct, { lostKeys });
  forbiddenFields.set(struct, forbidden);
  return struct;
}

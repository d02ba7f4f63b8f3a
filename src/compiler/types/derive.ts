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
import type { Field, Index, Layout, StructLayout, TupleElement } from "../../postcard/layout.ts";
import { forbiddenFields } from "./canonical.ts";
import { fromAny, problems, PROBLEMS } from "./problems.ts";
import {
  isAddedData,
  isBrand,
  isMethod,
  isPlatform,
  isSymbolKey,
  mappedPrimitive,
  MARK,
  NULLISH,
  platformShape,
  primitiveOf,
  sizedKind,
  type Shape,
} from "./recognize.ts";
import { casePattern, templatePattern, type Placeholder } from "./templates.ts";

/** Levels, and types, after which a type is taken to be endless: `type T<A> = { next: T<A[]> }`. */
const MAX_LEVELS = 100;
const MAX_TYPES_IN_LEVEL = 50_000;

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
    const layout = this.#later(type.id, () => this.#shape(type));
    if (type.flags & TypeFlags.Any) fromAny.add(layout);
    return layout;
  }

  /** For an optional property or parameter: the type without its `undefined`. */
  *definedLayoutOf(type: Type): Asking<Layout> {
    if (!type.isUnionType() || type.flags & TypeFlags.Boolean) return this.layoutOf(type);
    const defined = (yield* type.getTypes.gen()).filter(({ flags }) => !(flags & TypeFlags.Undefined));
    if (defined.length === 1) return this.layoutOf(defined[0]!);
    return this.#later(`${type.id} defined`, () => this.#union(type, TypeFlags.Undefined));
  }

  /**
   * For a result. TypeScript infers `"the key" | null` from `ok ? "the key" : null`, and a literal is part of the
   * browser's codec. So a literal that comes from an expression, and not from a type, is sent as any other value.
   */
  resultLayoutOf(type: Type): Layout {
    if (!type.isUnionType() || type.flags & TypeFlags.Boolean) return this.layoutOf(type);
    return this.#later(`${type.id} result`, () => this.#union(type, 0, true));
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
    const optional = target.elementFlags.map((flags) => (flags & ElementFlags.Optional) !== 0);
    const layouts = yield* this.#layoutsOf(types, optional);
    return target.elementFlags.map((flags, i): TupleElement => {
      const layout = layouts[i]!;
      if (optional[i]) return { layout, mode: "optional" };
      return flags & ElementFlags.Variable
        ? { layout: { kind: "seq", item: layout }, mode: "rest" }
        : { layout };
    });
  }

  *#layoutsOf(types: readonly Type[], optional: readonly boolean[]): Asking<Layout[]> {
    const defined = yield* all(
      ...types.filter((_, i) => optional[i]).map((type) => this.definedLayoutOf(type)),
    );
    return optional.map((isOptional, i) => (isOptional ? defined.shift()! : this.layoutOf(types[i]!)));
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
    if (type.isObjectType())
      return (
        (yield* this.#special(type)) ?? (yield* this.#openMapping(type)) ?? (yield* this.#struct(type, false))
      );
    // `NoInfer<T>`.
    if (type.isSubstitutionType()) return yield* this.#shape(yield* type.getBaseType.gen());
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

  *#union(type: UnionType, without: number, widens = false): Asking<Shape> {
    const [given, alias, symbol] = yield* all(
      type.getTypes.gen(),
      type.getAliasSymbol.gen(),
      type.getSymbol.gen(),
    );
    // The checker leaves impossible members in, such as `{ kind: "a" } & { kind: "b" }`.
    const reduced = yield* all(
      ...given.map((member) => (widens ? this.#widened(member) : this.#reduced(member))),
    );
    const types = [...new Set(reduced)].filter(({ flags }) => !(flags & (without | TypeFlags.Never)));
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

  *#widened(type: Type): Asking<Type> {
    if (!type.isLiteralType() || type.flags & (TypeFlags.BooleanLiteral | TypeFlags.EnumLiteral))
      return yield* this.#reduced(type);
    const regular = (yield* type.getRegularType.gen()) ?? type;
    return regular.id === type.id ? type : yield* this.#checker.getBaseTypeOfLiteralType.gen(type);
  }

  *#reduced(type: Type): Asking<Type> {
    if (!type.isIntersectionType()) return type;
    const [reduced, parts] = yield* all(this.#checker.getReducedType.gen(type), type.getTypes.gen());
    // A branded boolean is a union of a branded `true` and a branded `false`.
    return parts.find(({ flags }) => flags & TypeFlags.BooleanLiteral) ?? reduced;
  }

  /** A brand leaves the layout of what it brands. Ours also say how wide a number is. */
  *#intersection(type: Type, parts: readonly Type[]): Asking<Shape> {
    if ((yield* this.#reduced(type)).flags & TypeFlags.Never) return { kind: "never" };
    const objects = parts.filter((part) => part.isObjectType());
    const base = parts.find((part) => !part.isObjectType() && !(part.flags & TypeFlags.NonPrimitive));
    if (base) {
      const kind = sizedKind((yield* all(...objects.map((part) => part.getProperties.gen()))).flat());
      return kind && !base.isLiteralType() ? { kind } : yield* this.#shape(base);
    }
    const specials = yield* all(...objects.map((part) => this.#special(part)));
    const known = specials.filter((shape) => shape !== undefined);
    const special = known.find((shape) => !("kind" in shape) || shape.kind === "tuple") ?? known[0];
    if (!special) {
      const open = (yield* all(...objects.map((part) => this.#openMapping(part)))).find(Boolean);
      return open ?? (yield* this.#struct(type, true));
    }
    if (!("kind" in special)) return special;
    const rest = objects.filter((_, i) => !specials[i]);
    const added = (yield* all(...rest.map((part) => part.getProperties.gen()))).flat().find(isAddedData);
    if (added) return PROBLEMS.added(special, added.name);
    const item = special.kind === "seq" && known.length > 1 && (yield* type.getNumberIndexType.gen());
    return item ? { kind: "seq", item: this.layoutOf(item) } : special;
  }

  /** `Partial<T>` has no properties while `T` is open, and would pass for an empty object. */
  *#openMapping(type: Type): Asking<Shape | undefined> {
    if (!type.isMappedType()) return undefined;
    const keys = yield* type.getConstraintType.gen();
    const parts = keys.isUnionType() || keys.isIntersectionType() ? yield* keys.getTypes.gen() : [keys];
    const isOpen = parts.some(({ flags }) => flags & (TypeFlags.InstantiableNonPrimitive | TypeFlags.Index));
    return isOpen ? PROBLEMS.open(yield* this.#checker.typeToString.gen(type)) : undefined;
  }

  /** An object type that is not a struct. */
  *#special(type: Type): Asking<Shape | undefined> {
    if (type.isTupleType()) return { kind: "tuple", elements: yield* this.elementsOf(type) };
    if (type.isMappedType()) return undefined;
    const symbol = yield* type.getSymbol.gen();
    if (!symbol) return undefined;
    const { name } = symbol;
    const isInstance = type.isObjectType() && !(type.objectFlags & ObjectFlags.Anonymous);
    if (!isInstance) return undefined;
    if (this.registered.has(symbol)) return this.registered.get(symbol);
    if (!isPlatform(symbol)) return symbol.flags & SymbolFlags.Class ? PROBLEMS.class(name) : undefined;

    const container = /^(?:Readonly)?(Array|Set|Map)$/.exec(name)?.[1];
    if (!container) return platformShape(symbol);
    const [first, second] = yield* this.#checker.getTypeArguments.gen(type as TypeReference);
    if (container === "Map")
      return { kind: "map", key: this.layoutOf(first!), value: this.layoutOf(second!) };
    return { kind: container === "Set" ? "set" : "seq", item: this.layoutOf(first!) };
  }

  /**
   * `Readonly<Date>`, or an interface that extends `Array`: the methods come from a type that we know.
   * Only methods count, since `Pick<File, "name" | "size">` is plain data.
   */
  *#inherited(type: Type, properties: readonly TsSymbol[]): Asking<Layout | undefined> {
    const has = (name: string): boolean =>
      properties.some((property) => property.name === name && isPlatform(property));
    if (has("getTime") && has("toISOString")) return { kind: "date" };
    if (has("searchParams") && has("toJSON")) return { kind: "url" };
    const item = has("flatMap") && has("length") ? yield* type.getNumberIndexType.gen() : undefined;
    if (item) return { kind: "seq", item: this.layoutOf(item) };
    const mayBeRegistered = this.registered.size > 0 && type.isMappedType();
    if (!has("forEach") && !has("slice") && !mayBeRegistered) return undefined;
    const [bases, aliasArguments] = yield* all(type.getBaseTypes.gen(), type.getAliasTypeArguments.gen());
    for (const candidate of [...(bases ?? []), ...aliasArguments]) {
      const shape = candidate.isObjectType() ? yield* this.#special(candidate) : undefined;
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
    // The `{}` that nobody wrote is what is left of `unknown` after `??` or `if`. It still holds anything.
    if (!symbol && !alias && type.isObjectType() && properties.length + indexInfos.length === 0)
      return { kind: "any" };
    if (properties.some(({ name }) => name === `${MARK}upload`)) return PROBLEMS.upload;
    const primitive = mappedPrimitive(properties);
    if (primitive) return primitive;
    const inherited = yield* this.#inherited(type, properties);
    const added = inherited && inherited.kind !== "custom" && properties.find(isAddedData);
    if (inherited) return added ? PROBLEMS.added(inherited, added.name) : inherited;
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
      (property) => !(mayBeBranded ? isBrand(property) : isSymbolKey(property)),
    );
    const types = named.length > 0 ? yield* this.#checker.getTypeOfSymbol.gen(named) : [];
    const fields: Field[] = [];
    const forbidden: string[] = [];
    const optional = named.map(({ flags }) => (flags & SymbolFlags.Optional) !== 0);
    const layouts = yield* this.#layoutsOf(types, optional);
    named.forEach(({ name }, i) => {
      if (optional[i] && types[i]!.flags & (TypeFlags.Undefined | TypeFlags.Never)) forbidden.push(name);
      else fields.push({ name, layout: layouts[i]!, ...(optional[i] && { optional: true }) });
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

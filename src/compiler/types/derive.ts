/** From the checker's types to layouts. Each question crosses to another process, so they are asked in batches, a level at a time. */
import { all, ElementFlags, TypeFlags } from "typescript/sync";
import type {
  API,
  APIRequestGenerator as Asking,
  Checker,
  Symbol as TsSymbol,
  TupleTypeReference,
  Type,
  UnionType,
} from "typescript/sync";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { reachable, type Layout, type TupleElement } from "../../postcard/layout/layout.ts";
import { forbiddenFields } from "./canonical.ts";
import { noted } from "./notes.ts";
import { openMapping, specialShape, structShape, type LayoutSource, type Registration } from "./objects.ts";
import { fromAny, problems, PROBLEMS } from "./problems.ts";
import { isAddedData, NULLISH, primitiveOf, sizedKind, type Shape } from "./recognize.ts";
import { casePattern, templatePattern, type Placeholder } from "./templates.ts";
import { dropMembersWithoutData, flagBitsOf } from "./unions.ts";
import { fromExpression } from "./widen.ts";

/** Levels, and types, after which a type is taken to be endless: `type T<A> = { next: T<A[]> }`. */
const MAX_LEVELS = 100;
const MAX_TYPES_IN_LEVEL = 50_000;

/** Layouts for one checker. A layout is handed out empty, and is filled in by `settle`. */
export class Deriver implements LayoutSource {
  readonly registered = new Map<TsSymbol, Registration>();
  readonly #api: API;
  readonly checker: Checker;
  readonly #layouts = new Map<string | number, Layout>();
  #pending: [Layout, () => Asking<Shape>][] = [];

  constructor(api: API, checker: Checker) {
    this.#api = api;
    this.checker = checker;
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
    dropMembersWithoutData(reachable([...this.#layouts.values()]));
  }

  *elementsOf(type: TupleTypeReference): Asking<TupleElement[]> {
    const [target, types] = yield* all(type.getTarget.gen(), this.checker.getTypeArguments.gen(type));
    const optional = target.elementFlags.map((flags) => (flags & ElementFlags.Optional) !== 0);
    const layouts = yield* this.layoutsOf(types, optional);
    return target.elementFlags.map((flags, i): TupleElement => {
      const layout = layouts[i]!;
      if (optional[i]) return { layout, mode: "optional" };
      return flags & ElementFlags.Variable
        ? { layout: { kind: "seq", item: layout }, mode: "rest" }
        : { layout };
    });
  }

  *layoutsOf(types: readonly Type[], optional: readonly boolean[]): Asking<Layout[]> {
    const defined = yield* all(
      ...types.filter((_, i) => optional[i]).map((type) => this.definedLayoutOf(type)),
    );
    return optional.map((isOptional, i) => (isOptional ? defined.shift()! : this.layoutOf(types[i]!)));
  }

  #later(key: string | number, ask: () => Asking<Shape>): Layout {
    return getOrCreate(this.#layouts, key, () => {
      const layout: Layout = { kind: "never" };
      this.#pending.push([layout, ask]);
      return layout;
    });
  }

  *#shape(type: Type): Asking<Shape> {
    const primitive = primitiveOf(type);
    if (type.isLiteralType() && !(type.flags & (TypeFlags.BooleanLiteral | TypeFlags.EnumLiteral))) {
      const regular = (yield* type.getRegularType.gen()) ?? type;
      if (regular.id !== type.id) fromExpression.add(this.layoutOf(type));
    }
    if (type.isLiteralType() && type.flags & TypeFlags.EnumLiteral && typeof type.value === "number") {
      const symbol = yield* type.getSymbol.gen();
      if (symbol) return { kind: "literal", value: type.value, member: symbol.name };
    }
    if (primitive) return primitive;
    if (type.isUnionType()) return yield* this.#union(type, 0);
    if (type.isIntersectionType()) return yield* this.#intersection(type, yield* type.getTypes.gen());
    if (type.isObjectType())
      return (
        (yield* specialShape(this, type)) ??
        (yield* openMapping(this, type)) ??
        (yield* structShape(this, type, false))
      );
    // `NoInfer<T>`.
    if (type.isSubstitutionType()) return yield* this.#shape(yield* type.getBaseType.gen());
    if (type.isStringMappingType()) return casePattern((yield* type.getSymbol.gen())!.name);
    if (type.isTemplateLiteralType()) {
      const placeholders = yield* all(...(yield* type.getTypes.gen()).map((part) => this.#placeholder(part)));
      if (!placeholders.includes(undefined))
        return templatePattern(type.texts, placeholders as Placeholder[]);
    }
    const constraint = yield* this.#constraint(type);
    if (constraint) return yield* this.#shape(constraint);
    const text = yield* this.checker.typeToString.gen(type);
    return type.flags & TypeFlags.Instantiable ? PROBLEMS.open(text) : PROBLEMS.other(text);
  }

  /** What a type that depends on a type parameter must extend, if that says more than `unknown` does. */
  *#constraint(type: Type): Asking<Type | undefined> {
    const constraint = yield* this.checker.getBaseConstraintOfType.gen(type);
    const isOpen =
      !constraint || constraint.id === type.id || constraint.flags & (TypeFlags.Unknown | TypeFlags.Any);
    return isOpen ? undefined : constraint;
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
    const isOpen = given.some(({ flags }) => flags & TypeFlags.InstantiableNonPrimitive);
    const constraint = isOpen ? yield* this.#constraint(type) : undefined;
    if (constraint)
      return constraint.isUnionType()
        ? yield* this.#union(constraint, without)
        : yield* this.#shape(constraint);
    // The checker leaves impossible members in, such as `{ kind: "a" } & { kind: "b" }`.
    const reduced = yield* all(...given.map((member) => this.#reduced(member)));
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
    const flagBits = yield* flagBitsOf(this.checker, others);
    const union = noted<Layout>({ kind: "union", members, ...(name && { name }) }, { flagBits });

    if (nullish.size === 1 && members.length > 0) {
      const inner = members.length === 1 ? members[0]! : union;
      return { kind: "option", inner, none: nullish.has(null) ? "null" : "undefined" };
    }
    for (const value of nullish) members.push({ kind: "literal", value });
    if (members.length === 1) return others.length === 1 ? yield* this.#shape(others[0]!) : members[0]!;
    return members.length === 0 ? { kind: "never" } : union;
  }

  *#reduced(type: Type): Asking<Type> {
    if (!type.isIntersectionType()) return type;
    const [reduced, parts] = yield* all(this.checker.getReducedType.gen(type), type.getTypes.gen());
    // A branded boolean is a union of a branded `true` and a branded `false`.
    return parts.find(({ flags }) => flags & TypeFlags.BooleanLiteral) ?? reduced;
  }

  /** A brand leaves the layout of what it brands. Ours also say how wide a number is. */
  *#intersection(type: Type, parts: readonly Type[]): Asking<Shape> {
    if ((yield* this.#reduced(type)).flags & TypeFlags.Never) return { kind: "never" };
    const isOpen = parts.some(({ flags }) => flags & TypeFlags.InstantiableNonPrimitive);
    if (isOpen && !parts.some((part) => part.isSubstitutionType() || primitiveOf(part))) {
      const constraints = yield* all(...parts.map((part) => this.#constraint(part)));
      const isBound = parts.every((part, i) => constraints[i] ?? part.isObjectType());
      const constraint = isBound ? yield* this.#constraint(type) : undefined;
      if (constraint) return yield* this.#shape(constraint);
    }
    const objects = parts.filter((part) => part.isObjectType());
    const base = parts.find((part) => !part.isObjectType() && !(part.flags & TypeFlags.NonPrimitive));
    if (base) {
      const kind = sizedKind((yield* all(...objects.map((part) => part.getProperties.gen()))).flat());
      return kind && !base.isLiteralType() ? { kind } : yield* this.#shape(base);
    }
    const specials = yield* all(...objects.map((part) => specialShape(this, part)));
    const known = specials.filter((shape) => shape !== undefined);
    const special = known.find((shape) => !("kind" in shape) || shape.kind === "tuple") ?? known[0];
    if (!special) {
      const open = (yield* all(...objects.map((part) => openMapping(this, part)))).find(Boolean);
      return open ?? (yield* structShape(this, type, true));
    }
    if (!("kind" in special)) return special;
    const rest = objects.filter((_, i) => !specials[i]);
    const added = (yield* all(...rest.map((part) => part.getProperties.gen()))).flat().find(isAddedData);
    if (added) return PROBLEMS.added(special, added.name);
    const item = special.kind === "seq" && known.length > 1 && (yield* type.getNumberIndexType.gen());
    return item ? { kind: "seq", item: this.layoutOf(item) } : special;
  }
}

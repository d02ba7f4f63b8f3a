/** From a layout to the schema of its JSON. It follows `protocol/from-json.ts` for input, and `protocol/to-json.ts` for results. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { discriminant, itemOf, tupleShape } from "../../postcard/layout/kinds.ts";
import {
  fieldsInKeyOrder,
  type Field,
  type Layout,
  type StructLayout,
} from "../../postcard/layout/layout.ts";
import type { CustomLayout, TupleLayout, UnionLayout } from "../../postcard/layout/layout.ts";
import { ERROR_TYPE, flagBits } from "../../protocol/built-in-types.ts";
import { isSameLayout } from "../../protocol/fit/same-layout.ts";
import { pascalCase } from "../rust/syntax.ts";
import { Component, type Form } from "./components.ts";
import { UNCONSTRAINED, type Constraints } from "./constraints.ts";
import { anyOf, objectOf, orNull, Undescribable, type JsonSchema } from "./json-schema.ts";
import { keySchema, leafSchema, literalsSchema, type LeafSetting } from "./leaves.ts";
import { componentLayouts, mayBeUndefined, sourceName } from "./shapes.ts";

export interface SchemaOptions {
  form: Form;
  /** The function that the layout belongs to, as part of a type's name. */
  owner: string;
  /** Describes `number` as a JSON number alone. */
  finite: boolean;
  /** Gains the components that the schema refers to. */
  components: Component[];
}

/** Where a part stands: the name that it gets if it needs one and has none, and what a procedure's schema says of it. */
interface Place {
  name: string;
  constraints: Constraints;
}

const ERROR: JsonSchema = {
  type: "object",
  properties: { message: { type: "string" } },
  required: ["message"],
};

/** Flags with more bits than this have too many combinations to list. */
const MAX_LISTED_FLAGS = 8;

function flagsSchema(bits: number): JsonSchema {
  const flags = Array.from({ length: 32 }, (_, i) => 1 << i).filter((flag) => bits & flag);
  const description = `Any sum of the flags ${flags.join(", ")}.`;
  if (flags.length > MAX_LISTED_FLAGS)
    return { description, type: "integer", minimum: bits & (1 << 31), maximum: bits & ~(1 << 31) };
  const sums = flags.reduce((known, flag) => [...known, ...known.map((sum) => sum | flag)], [0]);
  return { description, type: "integer", enum: sums };
}

class SchemaWriter {
  readonly #options: SchemaOptions;
  readonly #declared: Set<Layout>;
  /** By what is described, and then by the constraints on it. */
  readonly #made = new Map<Layout | string, [Constraints, Component][]>();

  constructor(root: Layout, options: SchemaOptions) {
    this.#options = options;
    this.#declared = componentLayouts(root);
  }

  write(layout: Layout, place: Place, mustDeclare = false): JsonSchema {
    const constraints = place.constraints.narrowTo(layout);
    const name = sourceName(layout) ?? place.name;
    const make = (): JsonSchema => constraints.applyTo(layout, this.#inline(layout, { name, constraints }));
    return mustDeclare || this.#declared.has(layout)
      ? this.#refer(layout, { name, constraints }, make)
      : make();
  }

  #refer(key: Layout | string, { name, constraints }: Place, make: () => JsonSchema): JsonSchema {
    const { form, owner, components } = this.#options;
    const made = getOrCreate(this.#made, key, () => []);
    const known = made.find(([other]) => other.equals(constraints));
    if (known) return { $ref: known[1] };
    // It is known before it is filled in, since it may be a part of itself.
    const component = new Component(name, form, owner);
    made.push([constraints, component]);
    components.push(component);
    component.schema = make();
    return { $ref: component };
  }

  #setting({ constraints }: Place): LeafSetting {
    return {
      form: this.#options.form,
      finite: this.#options.finite || constraints.isFinite,
      shared: (name, schema) => this.#refer(name, { name, constraints: UNCONSTRAINED }, () => schema),
    };
  }

  #inline(layout: Layout, place: Place): JsonSchema {
    const unconstrained = { name: `${place.name}Item`, constraints: UNCONSTRAINED };
    switch (layout.kind) {
      case "option":
        return orNull(this.write(layout.inner, place));
      case "seq":
        return {
          type: "array",
          items: this.write(layout.item, { ...unconstrained, constraints: place.constraints.item() }),
        };
      case "set":
        return { type: "array", items: this.write(layout.item, unconstrained) };
      case "typedArray":
        return { type: "array", items: this.write(itemOf(layout), unconstrained) };
      case "map": {
        const pair: Layout = { kind: "tuple", elements: [{ layout: layout.key }, { layout: layout.value }] };
        return { type: "array", items: this.write(pair, unconstrained) };
      }
      case "tuple":
        return this.#tuple(layout, place);
      case "struct":
        return this.#struct(layout, place);
      case "union":
        return this.#union(layout, place);
      case "custom":
        return this.#custom(layout, place);
      default:
        return leafSchema(layout, this.#setting(place));
    }
  }

  /** A registered class is its plain form. */
  #custom(layout: CustomLayout, place: Place): JsonSchema {
    const bits = flagBits(layout.name);
    if (bits !== undefined) return flagsSchema(bits);
    if (layout.name === ERROR_TYPE) return this.#setting(place).shared("JsonError", ERROR);
    return this.write(layout.inner, { name: place.name, constraints: UNCONSTRAINED });
  }

  #tuple(layout: TupleLayout, { name, constraints }: Place): JsonSchema {
    const { min, max, tail } = tupleShape(layout);
    if (tail > 0) throw new Undescribable("a tuple with elements after its rest element");
    const prefixItems: JsonSchema[] = [];
    let items: JsonSchema | undefined;
    for (const [i, { layout: part, mode }] of layout.elements.entries()) {
      const place = { name: `${name}Item${i}`, constraints: constraints.item(i) };
      if (mode === "rest") {
        const list = part.kind === "option" ? part.inner : part;
        items = list.kind === "seq" ? this.write(list.item, place) : {};
      } else prefixItems.push(mode ? orNull(this.write(part, place)) : this.write(part, place));
    }
    return {
      type: "array",
      ...(prefixItems.length > 0 && { prefixItems }),
      ...(min > 0 && { minItems: min }),
      ...(items ? { items } : { maxItems: max }),
    };
  }

  #field({ name, layout, optional }: Field, outer: Place): JsonSchema {
    const place = { name: outer.name + pascalCase(name), constraints: outer.constraints.property(name) };
    const isInput = this.#options.form === "input";
    const value = layout.kind === "option" ? layout.inner : layout;
    // The server leaves out a property that is `undefined`, but also reads `null` as that.
    const isNeverNull = !isInput && layout.kind === "option" && layout.none === "undefined";
    const schema = this.write(isNeverNull ? value : layout, place);
    return {
      ...(optional && isInput ? orNull(schema) : schema),
      ...place.constraints.narrowTo(value).notes(),
    };
  }

  #struct(layout: StructLayout, place: Place): JsonSchema {
    const fields = fieldsInKeyOrder(layout);
    const object = objectOf(
      fields.map((field) => [field.name, this.#field(field, place)]),
      fields.filter((field) => !field.optional && !mayBeUndefined(field.layout)).map(({ name }) => name),
    );
    const [index, ...others] = layout.indexes ?? [];
    if (!index) return object;
    if (others.some(({ value }) => !isSameLayout(value, index.value, () => {})))
      throw new Undescribable("an object with index signatures of different types");
    const text: Layout = { kind: "string" };
    const limits = place.constraints.keys().applyTo(text, {});
    const keys = layout.indexes!.map(({ key }) => ({ ...keySchema(key, this.#setting(place)), ...limits }));
    const named = fields.length > 0 ? [{ enum: fields.map(({ name }) => name) }] : [];
    return {
      ...object,
      additionalProperties: this.write(index.value, {
        name: `${place.name}Value`,
        constraints: place.constraints.values(),
      }),
      ...(keys.every((key) => Object.keys(key).length > 0) && { propertyNames: anyOf([...named, ...keys]) }),
    };
  }

  /** Objects that a tag tells apart. OpenAPI's `discriminator` needs tags that are strings, and members with names. */
  #tagged(structs: StructLayout[], tag: { name: string; values: unknown[][] }, place: Place): JsonSchema {
    const nameOf = (i: number): string => place.name + pascalCase(String(tag.values[i]![0]));
    const members = structs.map((struct, i) => this.write(struct, { ...place, name: nameOf(i) }, true));
    if (tag.values.flat().some((value) => typeof value !== "string")) return anyOf(members);
    const mapping = members.flatMap(({ $ref }, i) => tag.values[i]!.map((value) => [value as string, $ref]));
    return {
      oneOf: members,
      discriminator: { propertyName: tag.name, mapping: Object.fromEntries(mapping) },
    };
  }

  #union({ members }: UnionLayout, place: Place): JsonSchema {
    const literals = members.flatMap((member) => (member.kind === "literal" ? [member.value] : []));
    const structs = members.filter((member) => member.kind === "struct");
    const tag = structs.length > 1 ? discriminant(structs) : undefined;
    const others = members.filter(({ kind }) => kind !== "literal" && !(tag && kind === "struct"));
    return anyOf([
      ...(tag ? [this.#tagged(structs, tag, place)] : []),
      ...others.map((member) => this.write(member, { ...place, name: `${place.name}Member` })),
      ...(literals.length > 0 ? [literalsSchema(literals, this.#options.form)] : []),
    ]);
  }
}

/** `name` is for parts that need a name and have none. It throws `Undescribable`. */
export function schemaOf(
  layout: Layout,
  name: string,
  options: SchemaOptions,
  constraints = UNCONSTRAINED,
): JsonSchema {
  return new SchemaWriter(layout, options).write(layout, { name, constraints });
}

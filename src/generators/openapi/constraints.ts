/**
 * What a procedure's schema adds to its input's type. A library's JSON Schema knows nothing of how we spell dates,
 * bigints or files, so it is not copied whole. It is walked beside the layout, and only its limits are taken.
 */
import { classOf, literalsOf } from "../../postcard/layout/kinds.ts";
import type { Layout, StructLayout } from "../../postcard/layout/layout.ts";
import { getOwn, isRecord } from "../../postcard/wire/collections.ts";
import type { JsonSchema } from "./json-schema.ts";

/** By the type of JSON value that they apply to. */
const LIMITS: Partial<Record<string, string[]>> = {
  string: ["minLength", "maxLength", "pattern", "format"],
  number: ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"],
  array: ["minItems", "maxItems", "uniqueItems"],
  object: ["minProperties", "maxProperties"],
};
const NOTES = ["description", "default", "examples", "deprecated"];

/** The JSON type of a value that JSON holds as it is. Undefined for one that we spell in a way of our own. */
function nativeType(layout: Layout): string | undefined {
  const type = classOf(layout);
  return type === "Array" ? "array" : type !== undefined && Object.hasOwn(LIMITS, type) ? type : undefined;
}

const schemasIn = (value: unknown): JsonSchema[] => [value].flat().filter(isRecord);
const typesOf = ({ type }: JsonSchema): unknown[] => (type === undefined ? [] : [type].flat());

/** The parts of one JSON Schema that all apply to a value. */
export class Constraints {
  readonly #root: JsonSchema;
  readonly nodes: readonly JsonSchema[];

  constructor(root: JsonSchema, nodes: readonly unknown[] = [root]) {
    this.#root = root;
    const all = new Set(schemasIn(nodes));
    for (const { $ref, allOf } of all)
      for (const node of [...schemasIn(this.#follow($ref)), ...schemasIn(allOf)]) all.add(node);
    this.nodes = [...all];
  }

  equals({ nodes }: Constraints): boolean {
    return nodes.length === this.nodes.length && nodes.every((node, i) => node === this.nodes[i]);
  }

  #follow(ref: unknown): unknown {
    if (typeof ref !== "string" || !/^#(\/|$)/.test(ref)) return undefined;
    const steps = ref.split("/").map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
    return steps
      .slice(1)
      .reduce<unknown>((node, step) => (isRecord(node) ? getOwn(node, step) : undefined), this.#root);
  }

  #pick(part: (node: JsonSchema) => unknown): Constraints {
    return this.nodes.length === 0 ? this : new Constraints(this.#root, this.nodes.map(part));
  }

  property(name: string): Constraints {
    return this.#pick(({ properties }) => isRecord(properties) && getOwn(properties, name));
  }

  /** Of an array's elements, or of the one at `position` in a tuple. */
  item(position = Infinity): Constraints {
    return this.#pick(
      ({ prefixItems, items }) => (prefixItems as unknown[] | undefined)?.[position] ?? items,
    );
  }

  keys(): Constraints {
    return this.#pick(({ propertyNames }) => propertyNames);
  }

  values(): Constraints {
    return this.#pick(({ additionalProperties }) => additionalProperties);
  }

  #mayBeStruct({ fields }: StructLayout): boolean {
    const required = this.nodes.flatMap((node) => (node.required ?? []) as string[]);
    const fitsTag = (values: unknown[], node: JsonSchema): boolean =>
      (("const" in node ? [node.const] : (node.enum as unknown[])) ?? values).some((one) =>
        values.includes(one),
      );
    return (
      required.every((name) => fields.some((field) => field.name === name)) &&
      fields.every(({ name, layout }) => {
        const values = literalsOf(layout);
        return !values || this.property(name).nodes.every((node) => fitsTag(values, node));
      })
    );
  }

  #mayBe(layout: Layout, type: string): boolean {
    const fits = (types: unknown[]): boolean =>
      types.length === 0 || types.some((own) => (own === "integer" ? "number" : own) === type);
    return this.nodes.map(typesOf).every(fits) && (layout.kind !== "struct" || this.#mayBeStruct(layout));
  }

  /** Enters each union at the member that `layout` stands for. Where it could be several, none of their limits is sure to hold. */
  narrowTo(layout: Layout): Constraints {
    const type = nativeType(layout);
    if (!type || this.nodes.length === 0) return this;
    const nodes = new Set(this.nodes);
    for (const { anyOf, oneOf } of nodes) {
      const members = schemasIn(anyOf ?? oneOf)
        .map((member) => new Constraints(this.#root, [member]))
        .filter((member) => member.#mayBe(layout, type));
      if (members.length === 1) for (const node of members[0]!.nodes) nodes.add(node);
    }
    return new Constraints(this.#root, [...nodes]);
  }

  /** A JSON Schema `number` is never `NaN` or infinite. */
  get isFinite(): boolean {
    return this.nodes.flatMap(typesOf).some((type) => type === "number" || type === "integer");
  }

  /** What describes a value and does not limit it. The outermost wins. */
  notes(): JsonSchema {
    const entries = this.nodes.toReversed().flatMap((node) => Object.entries(node));
    return Object.fromEntries(entries.filter(([key]) => NOTES.includes(key)));
  }

  /** `schema`, which describes `layout`, with these limits added. */
  applyTo(layout: Layout, schema: JsonSchema): JsonSchema {
    const keys = LIMITS[nativeType(layout) ?? ""] ?? [];
    const limited = { ...schema };
    for (const [key, value] of this.nodes.flatMap((node) => Object.entries(node))) {
      if (key === "type" && schema.type === "number" && value === "integer")
        Object.assign(limited, { type: "integer", format: "int64" });
      if (!keys.includes(key)) continue;
      const known = limited[key];
      if (known === undefined || known === value) limited[key] = value;
      else if (/min|max/i.test(key))
        limited[key] = Math[/min/i.test(key) ? "max" : "min"](known as number, value as number);
      else limited.allOf = [...schemasIn(limited.allOf), { [key]: value }];
    }
    return limited;
  }
}

export const UNCONSTRAINED: Constraints = new Constraints({}, []);

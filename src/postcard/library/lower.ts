/** Turns a builder schema into a layout, for the generator. `interpret.ts` has checked the schema by then. */
import { getOrCreate } from "../layout/get-or-create.ts";
import type { Conversion, Conversions, Field, Layout } from "../layout/layout.ts";
import { expectedVariants } from "./schema-codecs.ts";
import type { EnumVariant, Fields, Items, Schema } from "./schema.ts";
import { UNITS } from "./units.ts";

class Lowering {
  /** Without a prototype, as users choose the names. */
  readonly conversions = Object.create(null) as Record<string, Conversion>;
  readonly #layouts = new Map<Schema, Layout>();
  /** By function, so that `const tree = () => seq(lazy(tree))` repeats too. */
  readonly #lazyTargets = new Map<() => Schema, Schema>();

  layout(schema: Schema): Layout {
    if (schema.kind === "newtype_struct") return this.layout(schema.inner);
    if (schema.kind === "lazy") return this.layout(getOrCreate(this.#lazyTargets, schema.get, schema.get));
    let layout = this.#layouts.get(schema);
    if (!layout) {
      // Known before it is filled in, so that a schema that reaches itself becomes a cycle.
      this.#layouts.set(schema, (layout = {} as Layout));
      Object.assign(layout, this.#build(schema));
    }
    return layout;
  }

  #build(schema: Exclude<Schema, { kind: "newtype_struct" | "lazy" }>): Layout {
    switch (schema.kind) {
      case "usize":
        return { kind: "u64" };
      case "isize":
        return { kind: "i64" };
      case "fixed_int": {
        const { inner, littleEndian } = schema;
        const bytes = Number(inner.kind.slice(1)) / 8;
        return { kind: "fixedInt", bytes, signed: inner.kind.startsWith("i"), littleEndian };
      }
      case "unit":
      case "unit_struct":
        return this.#custom(...UNITS[schema.kind], { kind: "void" });
      case "option": {
        const inner = this.layout(schema.inner);
        return { kind: "option", inner, none: this.#holdsUndefined(inner) ? "null" : "nullish" };
      }
      case "lossless_option":
        return { kind: "option", inner: this.#struct({ some: schema.inner }), none: "nullish" };
      case "seq":
      case "set":
        return { kind: schema.kind, item: this.layout(schema.item) };
      case "array":
        return { kind: "seq", item: this.layout(schema.item), length: schema.length };
      case "tuple":
      case "tuple_struct":
        return this.#tuple(schema.items);
      case "map":
        return { kind: "map", key: this.layout(schema.key), value: this.layout(schema.value) };
      case "struct":
        return this.#struct(schema.fields);
      case "enum":
        return {
          kind: "union",
          members: Object.entries(schema.variants).map(([key, variant]) => this.#variant(key, variant)),
          expected: expectedVariants(Object.keys(schema.variants)),
        };
      case "custom":
        return this.#custom(schema.name, schema.conversion, this.layout(schema.inner));
      default:
        return { kind: schema.kind };
    }
  }

  /** Whether `undefined` is a value of this layout, and so cannot also mean `None` around it. */
  #holdsUndefined(layout: Layout): boolean {
    if (layout.kind === "custom") return this.conversions[layout.name] === UNITS.unit[1];
    return layout.kind === "option" && layout.none === "null";
  }

  #custom(label: string, conversion: Conversion, inner: Layout): Layout {
    let name = label;
    for (let n = 2; (this.conversions[name] ??= conversion) !== conversion; n++) name = `${label} #${n}`;
    return { kind: "custom", name, inner, label };
  }

  #tuple(items: Items): Layout {
    return { kind: "tuple", elements: items.map((item) => ({ layout: this.layout(item) })) };
  }

  #struct(fields: Fields): Layout {
    return {
      kind: "struct",
      fields: Object.entries(fields).map(([name, field]) => ({ name, layout: this.layout(field) })),
    };
  }

  #variant(key: string, variant: EnumVariant): Layout {
    const type: Field = { name: "type", layout: { kind: "literal", value: key } };
    if (variant.kind === "unit_variant") return { kind: "struct", fields: [type] };
    let layout: Layout;
    if (variant.kind === "newtype_variant") layout = this.layout(variant.inner);
    else
      layout = variant.kind === "tuple_variant" ? this.#tuple(variant.items) : this.#struct(variant.fields);
    return { kind: "struct", fields: [type, { name: "value", layout }] };
  }
}

export function lower(schema: Schema): { layout: Layout; conversions: Conversions } {
  const lowering = new Lowering();
  return { layout: lowering.layout(schema), conversions: lowering.conversions };
}

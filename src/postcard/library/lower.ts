/** Turns a builder schema into the layout that codecs are made from, and refuses one that makes no sense. */
import { getOrCreate } from "../layout/get-or-create.ts";
import { isRecord } from "../wire/collections.ts";
import type { Conversion, Conversions, Field, Layout } from "../layout/layout.ts";
import { describe } from "../wire/misfit.ts";
import { propertyStep } from "../layout/type-text.ts";
import type { EnumVariant, Fields, Items, Schema } from "./schema.ts";

/** Schemas open at once. Stops a `lazy` that makes a new schema each time, before the stack runs out. */
const MAX_SCHEMA_DEPTH = 200;

/** A unit holds no data, so only a value that holds none may stand for it. */
function isEmpty(value: unknown): boolean {
  return value == null || (isRecord(value) && Object.keys(value).length === 0);
}

const UNIT: Conversion = { is: isEmpty, encode() {}, decode() {} };
const UNIT_STRUCT: Conversion = { is: isEmpty, encode() {}, decode: () => ({}) };

function refuse(at: string, problem: string): never {
  const place = at.replace(/^\./, "").replace(/^(.{100}).+/, "$1…");
  throw new TypeError(`the schema is not valid: ${place && `at ${place} `}${problem}`);
}

/** An object's entries, provided that their order is known to be the one that was meant. */
function entriesOf<T>(parts: Readonly<Record<string, T>>, at: string): [string, T][] {
  if (!isRecord(parts)) refuse(at, `expected an object of fields or variants, got ${describe(parts)}`);
  if (Object.hasOwn(Object.getPrototypeOf(parts) ?? {}, "kind")) {
    refuse(at, 'the key __proto__ set the prototype of the object. Write it as ["__proto__"]');
  }
  const entries = Object.entries(parts);
  // JavaScript lists array indexes first, ascending. Keys 0, 1, 2… state their own positions, so they are safe.
  const first = entries[0]?.[0] ?? "";
  const moved = String(Number(first) >>> 0) === first;
  if (moved && entries.length > 1 && entries.some(([key], i) => key !== String(i))) {
    refuse(
      at,
      `JavaScript moves the key "${first}" to the front, so the written order is lost. Rename it, say to "_${first}": names are not on the wire`,
    );
  }
  return entries;
}

class Lowering {
  /** Without a prototype, as users choose the names. */
  readonly conversions = Object.create(null) as Record<string, Conversion>;
  readonly #layouts = new Map<Schema, Layout>();
  /** By function, so that `const tree = () => seq(lazy(tree))` repeats too. */
  readonly #lazyTargets = new Map<() => Schema, Schema>();
  #depth = 0;

  layout(given: Schema, at: string): Layout {
    const depth = this.#depth;
    const schema = this.#resolve(given, at);
    let layout = this.#layouts.get(schema);
    if (!layout) {
      // Known before it is filled in, so that a schema that reaches itself becomes a cycle.
      this.#layouts.set(schema, (layout = {} as Layout));
      Object.assign(layout, this.#build(schema, at));
    }
    this.#depth = depth;
    return layout;
  }

  /** Steps through the schemas that only stand for another. */
  #resolve(schema: Schema, at: string): Schema {
    if (++this.#depth > MAX_SCHEMA_DEPTH) {
      refuse(
        at,
        `it is over ${MAX_SCHEMA_DEPTH} levels deep. A lazy() must lead back to a schema that exists: write lazy(() => tree), not lazy(() => makeTree())`,
      );
    }
    if (typeof schema === "function")
      refuse(at, "expected a schema, got a function. Call the builder: u8(), not u8");
    if (typeof schema?.kind !== "string") refuse(at, `expected a schema, got ${describe(schema)}`);
    if (schema.kind === "newtype_struct") return this.#resolve(schema.inner, at);
    if (schema.kind !== "lazy") return schema;
    const { get } = schema;
    if (typeof get !== "function") refuse(at, `expected a function in lazy(), got ${describe(get)}`);
    return this.#resolve(getOrCreate(this.#lazyTargets, get, get), at);
  }

  #build(schema: Schema, at: string): Layout {
    switch (schema.kind) {
      case "bool":
      case "u8":
      case "u16":
      case "u32":
      case "u64":
      case "u128":
      case "i8":
      case "i16":
      case "i32":
      case "i64":
      case "i128":
      case "f32":
      case "f64":
      case "char":
      case "string":
      case "bytes":
        return { kind: schema.kind };
      case "usize":
        return { kind: "u64" };
      case "isize":
        return { kind: "i64" };
      case "fixed_int": {
        const [, sign, bits] = /^([ui])(16|32|64|128)$/.exec(schema.inner?.kind) ?? [];
        if (!sign) refuse(at, "expected one of u16() to u128() or i16() to i128() as a fixed-width integer");
        return {
          kind: "fixedInt",
          bytes: Number(bits) / 8,
          signed: sign === "i",
          littleEndian: schema.littleEndian,
        };
      }
      case "unit":
        return this.#custom("unit (undefined)", UNIT, { kind: "void" });
      case "unit_struct":
        return this.#custom("a unit struct ({})", UNIT_STRUCT, { kind: "void" });
      case "option": {
        const inner = this.layout(schema.inner, at);
        return { kind: "option", inner, none: this.#holdsUndefined(inner) ? "null" : "nullish" };
      }
      case "lossless_option":
        return { kind: "option", inner: this.#struct({ some: schema.inner }, at), none: "nullish" };
      case "seq":
      case "set":
        return { kind: schema.kind, item: this.layout(schema.item, `${at}[]`) };
      case "array": {
        const { item, length } = schema;
        if (typeof length !== "number" || length >>> 0 !== length)
          refuse(at, `expected an array's length, got ${describe(length)}`);
        return { kind: "seq", item: this.layout(item, `${at}[]`), length };
      }
      case "tuple":
      case "tuple_struct":
        return this.#tuple(schema.items, at);
      case "map":
        return {
          kind: "map",
          key: this.layout(schema.key, `${at}[key]`),
          value: this.layout(schema.value, `${at}[value]`),
        };
      case "struct":
        return this.#struct(schema.fields, at);
      case "enum":
        return {
          kind: "union",
          members: entriesOf(schema.variants, at).map(([key, variant]) =>
            this.#variant(key, variant, at + propertyStep(key)),
          ),
        };
      case "custom": {
        const { name, inner, conversion } = schema;
        if (
          typeof name !== "string" ||
          typeof conversion?.encode !== "function" ||
          typeof conversion.decode !== "function"
        ) {
          refuse(at, "expected custom(name, inner, { encode, decode })");
        }
        return this.#custom(name, conversion, this.layout(inner, at));
      }
      default:
        return refuse(at, `expected a schema, got one of kind ${JSON.stringify(schema.kind)}`);
    }
  }

  /** Whether `undefined` is a value of this layout, and so cannot also mean `None` around it. */
  #holdsUndefined(layout: Layout): boolean {
    if (layout.kind === "custom") return this.conversions[layout.name] === UNIT;
    return layout.kind === "option" && layout.none === "null";
  }

  #custom(label: string, conversion: Conversion, inner: Layout): Layout {
    let name = label;
    for (let n = 2; (this.conversions[name] ??= conversion) !== conversion; n++) name = `${label} #${n}`;
    return { kind: "custom", name, inner };
  }

  #tuple(items: Items, at: string): Layout {
    return {
      kind: "tuple",
      elements: items.map((item, i) => ({ layout: this.layout(item, `${at}[${i}]`) })),
    };
  }

  #struct(fields: Fields, at: string): Layout {
    return {
      kind: "struct",
      fields: entriesOf(fields, at).map(([name, field]) => ({
        name,
        layout: this.layout(field, at + propertyStep(name)),
      })),
    };
  }

  #variant(key: string, variant: EnumVariant, at: string): Layout {
    const type: Field = { name: "type", layout: { kind: "literal", value: key } };
    const holding = (layout: Layout): Layout => ({
      kind: "struct",
      fields: [type, { name: "value", layout }],
    });
    switch (variant?.kind) {
      case "unit_variant":
        return { kind: "struct", fields: [type] };
      case "newtype_variant":
        return holding(this.layout(variant.inner, at));
      case "tuple_variant":
        return holding(this.#tuple(variant.items, at));
      case "struct_variant":
        return holding(this.#struct(variant.fields, at));
      default:
        return refuse(at, "expected a unitVariant(), newtypeVariant(), tupleVariant() or structVariant()");
    }
  }
}

/** Throws a `TypeError` that names the place, if the schema is not valid. */
export function lower(schema: Schema): { layout: Layout; conversions: Conversions } {
  const lowering = new Lowering();
  return { layout: lowering.layout(schema, ""), conversions: lowering.conversions };
}

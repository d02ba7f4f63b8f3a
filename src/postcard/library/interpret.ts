/**
 * Checks a schema and makes its codec from closures, in one walk and with no layout in between, which keeps a page
 * small. `#schema-codec` is this module everywhere but on Node.
 */
import { getOrCreate } from "../layout/get-or-create.ts";
import { propertyStep } from "../layout/type-text.ts";
import { readMap, readSet, writeMap, writeSet } from "../wire/collections.ts";
import type { Read } from "../wire/reader.ts";
import * as wire from "../wire/scalars.ts";
import { readStringList, writeStringList } from "../wire/string-lists.ts";
import { readFixedInt, writeFixedInt } from "../wire/wide-numbers.ts";
import type { Write } from "../wire/writer.ts";
import { badSchema, namesOf, refuse } from "./schema-checks.ts";
import { arrayOf, codec, counted, customOf, enumOf, optionOf, recordOf, seqOf } from "./schema-codecs.ts";
import type { SchemaCodec } from "./schema-codecs.ts";
import type { EnumVariant, Fields, Items, Schema } from "./schema.ts";
import { UNITS } from "./units.ts";

/** Schemas open at once. Stops a `lazy` that makes a new schema each time, before the stack runs out. */
const MAX_SCHEMA_DEPTH = 200;

const SCALARS: Record<string, [write: Write, read: Read, size?: () => number]> = {
  bool: [wire.writeBool, wire.readBool],
  u8: [wire.writeU8, wire.readU8],
  i8: [wire.writeI8, wire.readI8],
  u16: [wire.writeU16, wire.readU16],
  i16: [wire.writeI16, wire.readI16],
  u32: [wire.writeU32, wire.readU32],
  i32: [wire.writeI32, wire.readI32],
  u64: [wire.writeU64, wire.readU64],
  i64: [wire.writeI64, wire.readI64],
  usize: [wire.writeU64, wire.readU64],
  isize: [wire.writeI64, wire.readI64],
  u128: [wire.writeU128, wire.readU128],
  i128: [wire.writeI128, wire.readI128],
  f32: [wire.writeF32, wire.readF32, () => 4],
  f64: [wire.writeF64, wire.readF64, () => 8],
  char: [wire.writeChar, wire.readChar, () => 2],
  string: [wire.writeString, wire.readString],
  bytes: [wire.writeBytes, wire.readBytes],
};

/** Throws a `TypeError` that names the place, if the schema is not valid. */
export function schemaCodec(root: Schema): SchemaCodec {
  const codecs = new Map<Schema, Partial<SchemaCodec>>();
  /** The codecs that were asked for again while their own parts were being made. */
  const recursive = new Set<Partial<SchemaCodec>>();
  /** By function, so that `const tree = () => seq(lazy(tree))` repeats too. */
  const lazyTargets = new Map<() => Schema, Schema>();

  function codecOf(schema: Schema, at: string, depth: number): SchemaCodec {
    if (++depth > MAX_SCHEMA_DEPTH) {
      refuse(
        at,
        `it is over ${MAX_SCHEMA_DEPTH} levels deep. A lazy() must lead back to a schema that exists: write lazy(() => tree), not lazy(() => makeTree())`,
      );
    }
    if (typeof schema === "function")
      refuse(at, "expected a schema, got a function. Call the builder: u8(), not u8");
    if (typeof schema?.kind !== "string") badSchema(at, "a schema", schema);
    if (schema.kind === "newtype_struct") return codecOf(schema.inner, at, depth);
    if (schema.kind === "lazy") {
      const { get } = schema;
      if (typeof get !== "function") badSchema(at, "a function in lazy()", get);
      return codecOf(getOrCreate(lazyTargets, get, get), at, depth);
    }
    let own = codecs.get(schema);
    if (!own) {
      codecs.set(schema, (own = {}));
      const built = build(schema, at, depth);
      let size: number | undefined;
      Object.assign(own, built, recursive.has(own) && counted(built), {
        // It is 1 while it is worked out, so that the sum ends even for a struct that holds itself.
        size: () => size ?? ((size = 1), (size = built.size())),
      });
    } else if (!own.read) recursive.add(own);
    return own as SchemaCodec;
  }

  function build(schema: Schema, at: string, depth: number): SchemaCodec {
    const part = (inner: Schema, step = "") => codecOf(inner, at + step, depth);
    const tuple = (items: Items, step = "") => recordOf(items.map((item, i) => part(item, `${step}[${i}]`)));
    const struct = (fields: Fields, step = "") => {
      const names = namesOf(fields, at + step);
      return recordOf(
        names.map((name) => part(fields[name]!, step + propertyStep(name))),
        names,
      );
    };
    const content = (variant: EnumVariant | undefined, step: string) => {
      switch (variant?.kind) {
        case "unit_variant":
          return undefined;
        case "newtype_variant":
          return part(variant.inner, step);
        case "tuple_variant":
          return tuple(variant.items, step);
        case "struct_variant":
          return struct(variant.fields, step);
        default:
          return refuse(
            at + step,
            "expected a unitVariant(), newtypeVariant(), tupleVariant() or structVariant()",
          );
      }
    };

    switch (schema.kind) {
      case "fixed_int": {
        const [, sign, bits] =
          /^([ui])(16|32|64|128)$/.exec(schema.inner?.kind) ??
          refuse(at, "expected one of u16() to u128() or i16() to i128() as a fixed-width integer");
        const bytes = +bits! / 8;
        return codec(
          (writer, value) => writeFixedInt(writer, value, bytes, sign === "i", schema.littleEndian),
          (reader) => readFixedInt(reader, bytes, sign === "i", schema.littleEndian),
          () => bytes,
        );
      }
      case "unit":
      case "unit_struct": {
        const nothing = codec(wire.writeVoid, wire.readVoid, () => 0);
        return { ...customOf(...UNITS[schema.kind], nothing), holdsUndefined: schema.kind === "unit" };
      }
      case "option":
        return optionOf(part(schema.inner));
      case "lossless_option":
        return optionOf(struct({ some: schema.inner }));
      case "seq": {
        const item = part(schema.item, "[]");
        return item.read === wire.readString ? codec(writeStringList, readStringList) : seqOf(item);
      }
      case "array": {
        const { length } = schema;
        if (typeof length !== "number" || length >>> 0 !== length) badSchema(at, "an array's length", length);
        return arrayOf(part(schema.item, "[]"), length);
      }
      case "set": {
        const item = part(schema.item, "[]");
        return codec(
          (writer, value) => writeSet(writer, value, item.write),
          (reader) => readSet(reader, item.size(), item.read),
        );
      }
      case "map": {
        const key = part(schema.key, "[key]");
        const item = part(schema.value, "[value]");
        return codec(
          (writer, value) => writeMap(writer, value, key.write, item.write),
          (reader) => readMap(reader, key.size() + item.size(), key.read, item.read),
        );
      }
      case "tuple":
      case "tuple_struct":
        return tuple(schema.items);
      case "struct":
        return struct(schema.fields);
      case "enum": {
        const names = namesOf(schema.variants, at);
        return enumOf(
          names,
          names.map((name) => content(schema.variants[name], propertyStep(name))),
        );
      }
      case "custom": {
        const { name, conversion } = schema;
        if (
          typeof name !== "string" ||
          typeof conversion?.encode !== "function" ||
          typeof conversion.decode !== "function"
        ) {
          refuse(at, "expected custom(name, inner, { encode, decode })");
        }
        return customOf(name, conversion, part(schema.inner));
      }
      default:
        return Object.hasOwn(SCALARS, schema.kind)
          ? codec(...SCALARS[schema.kind]!)
          : refuse(at, `expected a schema, got one of kind ${JSON.stringify(schema.kind)}`);
    }
  }

  return codecOf(root, "", 0);
}

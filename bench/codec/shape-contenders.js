// The contenders for the workloads of tuning.js and held-out.js. Each gets the value in the form that suits it, outside the timing.
import * as serde from "@variegated-coffee/serde-postcard-ts";
import avsc from "avsc";
import * as cbor from "cbor-x";
import * as msgpackr from "msgpackr";
import protobuf from "protobufjs";
import * as postcard from "../../dist/postcard/index.js";
import { compiled, json, withSharedRecords } from "./contenders.js";

const kindOf = (shape) =>
  typeof shape === "string" ? "scalar" : Array.isArray(shape) ? "list" : (shape.$ ?? "struct");
const fieldsOf = (shape) =>
  Object.entries(shape).map(([name, type]) => [name.replace("?", ""), type, name.endsWith("?")]);

/**
 * Copies a value from any contender's form to `form`, which says which kinds are a `Map`, whether an absent field is
 * `null`, and what stands for a member of an enum.
 */
function convert(shape, value, form) {
  const kind = kindOf(shape);
  if (kind === "scalar") return value;
  if (kind === "list") return value.map((item) => convert(shape[0], item, form));
  if (kind === "enum") {
    const name = shape.names[value] ?? value.type ?? value;
    return form.member?.(name, shape.names) ?? name;
  }
  if (kind === "struct") {
    const fields = fieldsOf(shape).filter(([name]) => form.nulls || value[name] != null);
    return Object.fromEntries(
      fields.map(([name, type]) => [name, value[name] == null ? null : convert(type, value[name], form)]),
    );
  }
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).map(([key, item]) => [
    shape.key === "string" ? key : Number(key),
    convert(shape.value, item, form),
  ]);
  return form.maps?.includes(kind) ? new Map(entries) : Object.fromEntries(entries);
}

/** Through JSON, so that every contender gets flat strings, and objects with no history. */
function settled(value) {
  const text = JSON.stringify(value, (_, part) => (part instanceof Map ? { $entries: [...part] } : part));
  return JSON.parse(text, (_, part) => (part?.$entries ? new Map(part.$entries) : part));
}

const AS_TYPED = { maps: ["map"] };
const ALL_MAPS = { maps: ["map", "dictionary"] };

/** A workload's value as its TypeScript type has it. Every result is compared with this. */
export const typedValue = ({ shape, make }) => settled(convert(shape, make(), AS_TYPED));

function withBuilders(p, shape) {
  const schemaOf = (part) =>
    ({
      scalar: () => p[part](),
      list: () => p.seq(schemaOf(part[0])),
      enum: () =>
        p.enumType("Enum", Object.fromEntries(part.names.map((name) => [name, p.unitVariant(name)]))),
      struct: () =>
        p.struct(
          Object.fromEntries(
            fieldsOf(part).map(([name, type, optional]) => [
              name,
              optional ? p.option(schemaOf(type)) : schemaOf(type),
            ]),
          ),
        ),
    })[kindOf(part)]?.() ?? p.map(schemaOf(part.key), schemaOf(part.value));
  const schema = schemaOf(shape);
  return {
    encode: (value) => p.serialize(schema, value),
    decode: (bytes) => p.deserialize(schema, bytes).value,
    form: { ...ALL_MAPS, nulls: true, member: (type) => ({ type }) },
  };
}

/** As an object, each `Record` would be a new shared record, which is slow. So it goes in as a `Map`. */
function schemaless(Coder, isNative, shape) {
  const options = JSON.stringify(shape).includes('"dictionary"')
    ? { mapsAsObjects: true, useTag259ForMaps: false }
    : {};
  return { ...withSharedRecords(Coder, isNative, options)(), form: ALL_MAPS };
}

function avro(shape) {
  let count = 0;
  const typeOf = (part) =>
    ({
      scalar: () => ({ string: "string", u32: "int", i32: "int", f64: "double", bool: "boolean" })[part],
      list: () => ({ type: "array", items: typeOf(part[0]) }),
      enum: () => ({ type: "enum", name: `T${count++}`, symbols: part.names }),
      struct: () => ({
        type: "record",
        name: `T${count++}`,
        fields: fieldsOf(part).map(([name, type, optional]) => ({
          name,
          type: optional ? ["null", typeOf(type)] : typeOf(type),
        })),
      }),
    })[kindOf(part)]?.() ?? { type: "map", values: typeOf(part.value) };
  const type = avsc.Type.forSchema(typeOf(shape));
  return {
    encode: (value) => type.toBuffer(value),
    decode: (bytes) => type.fromBuffer(bytes),
    form: { nulls: true },
  };
}

function protobufJs(shape) {
  const declarations = [];
  const declare = (keyword, lines) =>
    `T${declarations.push(`${keyword} T${declarations.length + 1} { ${lines.join(" ")} }`)}`;
  const typeOf = (part) =>
    ({
      scalar: () => ({ string: "string", u32: "uint32", i32: "sint32", f64: "double", bool: "bool" })[part],
      list: () => `repeated ${typeOf(part[0])}`,
      enum: () =>
        declare(
          "enum",
          part.names.map((name, i) => `${name} = ${i};`),
        ),
      struct: () =>
        declare(
          "message",
          fieldsOf(part).map(
            ([name, type, optional], i) =>
              `${optional ? "optional " : ""}${typeOf(type)} ${name} = ${i + 1};`,
          ),
        ),
    })[kindOf(part)]?.() ?? `map<${typeOf(part.key)}, ${typeOf(part.value)}>`;
  const name = typeOf(shape);
  const type = protobuf
    .parse(`syntax = "proto3"; ${declarations.join("\n")}`, { keepCase: true })
    .root.lookupType(name);
  return {
    encode: (value) => type.encode(value).finish(),
    decode: (bytes) => type.decode(bytes),
    form: { member: (member, names) => names.indexOf(member) },
  };
}

export function shapeContenders(api, workloads) {
  const inOwnForm = (make) => (workload) => {
    const { shape } = workloads[workload];
    const { form = {}, ...codec } = make(shape);
    return {
      ...codec,
      prepare: (value) => settled(convert(shape, value, form)),
      restore: (result) => convert(shape, result, AS_TYPED),
    };
  };
  return {
    compiled: compiled(api),
    library: inOwnForm((shape) => withBuilders(postcard, shape)),
    JSON: inOwnForm(() => json()),
    msgpackr: inOwnForm((shape) => schemaless(msgpackr.Packr, msgpackr.isNativeAccelerationEnabled, shape)),
    "cbor-x": inOwnForm((shape) => schemaless(cbor.Encoder, cbor.isNativeAccelerationEnabled, shape)),
    avsc: inOwnForm(avro),
    protobufjs: inOwnForm(protobufJs),
    "serde-postcard-ts": inOwnForm((shape) => withBuilders(serde, shape)),
  };
}

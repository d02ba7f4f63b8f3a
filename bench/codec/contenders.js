// Each contender gives, for a workload, { encode, decode }. Where it needs values in a shape of its own,
// `prepare` and `restore` convert them, outside the timing.
import * as serde from "@variegated-coffee/serde-postcard-ts";
import * as cbor from "cbor-x";
import * as msgpackr from "msgpackr";
import protobuf from "protobufjs";
import * as postcard from "../../dist/postcard/index.js";
import { createReader, readToEnd } from "../../dist/postcard/wire/reader.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { contentsOf } from "../../dist/server/core/api.js";
import { TREE_DEPTH } from "./data.js";

const ROLES = ["admin", "editor", "viewer"];
const same = (value) => value;

/** Applies `change` to the records of a workload that has them. */
function eachUser(workload, change) {
  return workload === "record" ? change : workload === "records" ? (users) => users.map(change) : same;
}

export function compiled(api) {
  return (workload) => {
    const { writeResult, readArguments } = contentsOf(api).endpoints.find(({ name }) => name === workload);
    return {
      encode: (value) => encode(writeResult, value),
      decode: (bytes) => readToEnd(readArguments, createReader(bytes)),
      restore: workload === "args" ? same : ([value]) => value,
    };
  };
}

/** What a browser runs: the interpreter's codecs, by the name of their workload. */
export function interpreted(codecs) {
  return (workload) => {
    const { write, read } = codecs[workload];
    return {
      encode: (value) => encode(write, value),
      decode: (bytes) => readToEnd(read, createReader(bytes)),
    };
  };
}

function withBuilders(p) {
  const user = p.struct({
    id: p.u32(),
    name: p.string(),
    email: p.string(),
    active: p.bool(),
    score: p.f64(),
    createdAt: p.f64(),
    role: p.enumType("Role", Object.fromEntries(ROLES.map((role) => [role, p.unitVariant(role)]))),
    tags: p.seq(p.string()),
    address: p.struct({ street: p.string(), city: p.string(), zip: p.string() }),
  });
  const expression = (inner) =>
    p.enumType("Expression", {
      Literal: p.newtypeVariant("Literal", p.f64()),
      Name: p.newtypeVariant("Name", p.string()),
      Binary: p.structVariant("Binary", { operator: p.string(), left: inner, right: inner }),
      Call: p.structVariant("Call", { callee: p.string(), args: p.seq(inner) }),
    });
  // serde-postcard-ts has no recursive schemas, so its schema is as deep as the tree.
  const tree =
    p === postcard
      ? expression(p.lazy(() => tree))
      : Array.from({ length: TREE_DEPTH }).reduce(expression, p.unit());
  const schemas = {
    args: p.tuple(p.u32(), p.string(), p.bool()),
    record: user,
    records: p.seq(user),
    tree,
    numbers: p.struct({ floats: p.seq(p.f64()), ints: p.seq(p.i32()) }),
    text: p.seq(p.string()),
    bytes: p.bytes(),
    string: p.string(),
  };
  return (workload) => {
    const schema = schemas[workload];
    return {
      encode: (value) => p.serialize(schema, value),
      decode: (bytes) => p.deserialize(schema, bytes).value,
      prepare: eachUser(workload, (record) => ({ ...record, role: { type: record.role } })),
      restore: eachUser(workload, (record) => ({ ...record, role: record.role.type })),
    };
  };
}

export const library = withBuilders(postcard);
export const serdePostcard = withBuilders(serde);

export function json(workload) {
  if (workload === "bytes") return undefined;
  if (globalThis.Buffer)
    return {
      encode: (value) => Buffer.from(JSON.stringify(value)),
      decode: (bytes) => JSON.parse(bytes.toString()),
    };
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];
  return {
    encode: (value) => encoder.encode(JSON.stringify(value)),
    decode: (bytes) => JSON.parse(decoder.decode(bytes)),
  };
}

export function withSharedRecords(Coder, isNative, options) {
  return () => {
    if (globalThis.Buffer && !isNative)
      throw new Error("the native helper of msgpackr or cbor-x is not installed");
    const coder = new Coder({ structures: [], copyBuffers: true, ...options });
    return { encode: (value) => coder.encode(value), decode: (bytes) => coder.decode(bytes) };
  };
}

export const messagePack = withSharedRecords(msgpackr.Packr, msgpackr.isNativeAccelerationEnabled);
export const cborX = withSharedRecords(cbor.Encoder, cbor.isNativeAccelerationEnabled);

/** Converts a tree, given how to make one node from its kind and its converted content, and how to take one apart. */
function convertTree(node, take, make) {
  const [type, value] = take(node);
  const inner = (child) => convertTree(child, take, make);
  if (type === "Binary")
    return make(type, { operator: value.operator, left: inner(value.left), right: inner(value.right) });
  return make(type, type === "Call" ? { callee: value.callee, args: value.args.map(inner) } : value);
}
const takeTagged = ({ type, value }) => [type, value];
const makeTagged = (type, value) => ({ type, value });
const argsShape = {
  prepare: ([id, text, flag]) => ({ id, text, flag }),
  restore: ({ id, text, flag }) => [id, text, flag],
};

export function avro({ Type }) {
  const record = (name, fields) => ({
    type: "record",
    name,
    fields: Object.entries(fields).map(([key, type]) => ({ name: key, type })),
  });
  const array = (items) => ({ type: "array", items });
  const user = record("User", {
    id: "int",
    name: "string",
    email: "string",
    active: "boolean",
    score: "double",
    createdAt: "double",
    role: { type: "enum", name: "Role", symbols: ROLES },
    tags: array("string"),
    address: record("Address", { street: "string", city: "string", zip: "string" }),
  });
  const binary = record("Binary", { operator: "string", left: "Node", right: "Node" });
  const schemas = {
    args: record("Args", { id: "int", text: "string", flag: "boolean" }),
    record: user,
    records: array(user),
    tree: record("Node", {
      is: ["double", "string", binary, record("Call", { callee: "string", args: array("Node") })],
    }),
    numbers: record("Numbers", { floats: array("double"), ints: array("int") }),
    text: array("string"),
    bytes: "bytes",
    string: "string",
  };
  const branches = { Literal: "double", Name: "string", Binary: "Binary", Call: "Call" };
  const takeNode = ({ is }) =>
    Object.entries(branches).flatMap(([type, branch]) => (branch in is ? [type, is[branch]] : []));
  const shapes = {
    args: argsShape,
    bytes: { prepare: (bytes) => Buffer.from(bytes) },
    tree: {
      prepare: (tree) =>
        convertTree(tree, takeTagged, (type, value) => ({ is: { [branches[type]]: value } })),
      restore: (tree) => convertTree(tree, takeNode, makeTagged),
    },
  };
  return (workload) => {
    const type = Type.forSchema(schemas[workload]);
    return {
      encode: (value) => type.toBuffer(value),
      decode: (bytes) => type.fromBuffer(bytes),
      ...shapes[workload],
    };
  };
}

const PROTO = `
  syntax = "proto3";
  message args { uint32 id = 1; string text = 2; bool flag = 3; }
  enum Role { admin = 0; editor = 1; viewer = 2; }
  message Address { string street = 1; string city = 2; string zip = 3; }
  message record {
    uint32 id = 1; string name = 2; string email = 3; bool active = 4; double score = 5; double createdAt = 6;
    Role role = 7; repeated string tags = 8; Address address = 9;
  }
  message records { repeated record value = 1; }
  message BinaryNode { string operator = 1; tree left = 2; tree right = 3; }
  message CallNode { string callee = 1; repeated tree args = 2; }
  message tree { oneof is { double Literal = 1; string Name = 2; BinaryNode Binary = 3; CallNode Call = 4; } }
  message numbers { repeated double floats = 1; repeated sint32 ints = 2; }
  message text { repeated string value = 1; }
  message whole { string value = 1; }`;

export function protobufJs(workload) {
  // It decodes bytes as a view of its input, which is not the same job.
  if (workload === "bytes") return undefined;
  const type = protobuf
    .parse(PROTO, { keepCase: true })
    .root.lookupType(workload === "string" ? "whole" : workload);
  const toProto = eachUser(workload, (record) => ({ ...record, role: ROLES.indexOf(record.role) }));
  const plain = (message) => type.toObject(message, { enums: String, defaults: true });
  const shapes = {
    args: argsShape,
    record: { prepare: toProto, restore: plain },
    numbers: { restore: plain },
    tree: {
      prepare: (tree) => convertTree(tree, takeTagged, (kind, value) => ({ [kind]: value })),
      restore: (tree) => convertTree(tree, (node) => [node.is, node[node.is]], makeTagged),
    },
  };
  const wrapped = {
    prepare: (value) => ({ value: toProto(value) }),
    restore: (message) => plain(message).value,
  };
  return {
    encode: (value) => type.encode(value).finish(),
    decode: (bytes) => type.decode(bytes),
    ...(shapes[workload] ?? wrapped),
  };
}

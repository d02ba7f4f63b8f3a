/** The JSON of `postcard-schema` 0.1 and 0.2, in which every type is an `OwnedNamedType`: `{ name, ty }`. */
import type { Input } from "./input.ts";
import { A_BODY, A_TYPE, readLeaf, readMembers, readName, variantOf } from "./read-common.ts";
import { call, declared, optionOf, tupleOf, type Shape } from "./shapes.ts";

/** The plain names that the crate gives to the standard library's types. Any other is from a hand-written `Schema`. */
const BUILT_IN =
  /^(bool|[ui](\d+|size)|f32|f64|char|str|String|PathBuf|Arguments|PhantomData|NonZero[UI](\d+|size))$/;

function readBody(form: string, content: Input): Shape | undefined {
  switch (form) {
    case "UnitStruct":
    case "UnitVariant":
      return call("unitStruct");
    case "NewtypeStruct":
    case "NewtypeVariant":
      return call("newtypeStruct", readNamedType(content));
    case "TupleStruct":
    case "TupleVariant":
      return { builder: "tupleStruct", parts: content.list().map(readNamedType) };
    case "Struct":
    case "StructVariant":
      return readMembers("struct", content, (field) => readNamedType(field.get("ty")));
    default:
      return undefined;
  }
}

function readVariant(variant: Input, name: string): Shape {
  const ty = variant.get("ty");
  return variantOf(name, readBody(...ty.variant(A_BODY)) ?? ty.expected(A_BODY));
}

/** A type that is neither a struct nor an enum. Its name says what its bytes do not: that a seq is a set, for one. */
function readPlain(name: string, ty: Input): Shape {
  const [tag, content] = ty.variant(A_TYPE);
  switch (tag) {
    case "Option":
      return optionOf(readNamedType(content));
    case "Seq":
      return call(/^(Hash|BTree)Set</.test(name) ? "set" : "seq", readNamedType(content));
    case "Tuple":
      return tupleOf(content.list().map(readNamedType), /^(\[T; N\]|nalgebra::)/.test(name));
    case "Map":
      return call("map", readNamedType(content.get("key")), readNamedType(content.get("val")));
    default: {
      const leaf = readLeaf(ty);
      if (name === "Uuid" && tag === "ByteArray") return call("uuid");
      return /^[UI](\d+|size)$/.test(tag) && name === `NonZero${tag}` ? call("nonZero", leaf) : leaf;
    }
  }
}

export function readNamedType(input: Input): Shape {
  const name = readName(input);
  const ty = input.get("ty");
  const [tag, content] = ty.variant(A_TYPE);
  const members = content.inType(name);
  const body = tag === "Enum" ? readMembers("enumType", members, readVariant) : readBody(tag, members);
  if (body) return declared(name, body);
  const isOwn = /^[\p{ID_Continue}:]+$/u.test(name) && !BUILT_IN.test(name);
  return { ...readPlain(name, ty), name: isOwn ? name : undefined };
}

/** A schema for each Rust type in interop/rust/vectors, and our side of each framing. */
import * as p from "pu-239/postcard";
import { bytesOf, hexOf } from "../support/hex.ts";

export interface Tree {
  label: number;
  children: Tree[];
}
export const tree: p.SchemaOf<Tree> = p.struct({ label: p.u8(), children: p.seq(p.lazy(() => tree)) });

export const command = p.enumType("Command", {
  Stop: p.unitVariant("Stop"),
  Speed: p.newtypeVariant("Speed", p.u16()),
  Move: p.tupleVariant("Move", p.i32(), p.i32()),
  Label: p.structVariant("Label", { text: p.string(), bold: p.bool() }),
});

export const uuid = p.custom("UUID", p.bytes(), {
  encode(text: string) {
    if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) throw new Error("not a UUID");
    return bytesOf(text.replaceAll("-", ""));
  },
  decode(raw) {
    if (raw.length !== 16) throw new Error("not 16 bytes");
    return hexOf(raw, "").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  },
});

const wide = [p.u16(), p.u32(), p.u64(), p.u128(), p.i16(), p.i32(), p.i64(), p.i128()];
const plain = [
  p.bool(),
  p.u8(),
  p.i8(),
  p.usize(),
  p.isize(),
  p.f32(),
  p.f64(),
  p.char(),
  p.string(),
  p.bytes(),
  p.unit(),
];

export const schemas: Record<string, p.Schema> = {
  ...Object.fromEntries([...plain, ...wide].map((schema) => [schema.kind, schema])),
  ...Object.fromEntries(wide.map((int) => [`fixed_${int.kind}`, p.tuple(p.fixedLE(int), p.fixedBE(int))])),
  uuid,
  option: p.option(p.u8()),
  option_unit: p.option(p.unit()),
  nested_option: p.losslessOption(p.option(p.u8())),
  seq: p.seq(p.u16()),
  seq_u8: p.seq(p.u8()),
  seq_unit: p.seq(p.unit()),
  array_0: p.array(p.u8(), 0),
  array_1: p.array(p.u8(), 1),
  array_3: p.array(p.i16(), 3),
  tuple: p.tuple(p.u8(), p.unit(), p.string()),
  set: p.set(p.i32()),
  map: p.map(p.string(), p.u32()),
  unit_struct: p.unitStruct("Marker"),
  newtype_struct: p.newtypeStruct("Meters", p.u32()),
  tuple_struct: p.tupleStruct("Pair", p.i16(), p.string()),
  struct: p.struct({ name: p.string(), age: p.u8(), nothing: p.unit(), id: p.option(p.u64()) }),
  enum: command,
  tree,
};

interface Framing {
  write(schema: p.Schema, value: unknown): Uint8Array;
  read(schema: p.Schema, bytes: Uint8Array): p.Result<p.DeserializeResult<unknown>, p.DeserializeError>;
}

const cobs = (options?: p.CobsOptions): Framing => ({
  write: (schema, value) => p.serializeCobs(schema, value, options),
  read: (schema, bytes) => p.tryDeserializeCobs(schema, bytes, 0, options),
});
const crc = (algorithm: p.Crc32Algorithm): Framing => ({
  write: (schema, value) => p.serializeCrc32(schema, value, algorithm),
  read: (schema, bytes) => p.tryDeserializeCrc32(schema, bytes, algorithm),
});

export const framings: Record<string, Framing> = {
  plain: { write: p.serialize, read: p.tryDeserialize },
  cobs: cobs(),
  "cobs+iscsi": cobs({ crc: p.CRC_32_ISCSI }),
  iscsi: crc(p.CRC_32_ISCSI),
  iso_hdlc: crc(p.CRC_32_ISO_HDLC),
  mpeg_2: crc(p.CRC_32_MPEG_2),
  crossed: crc({ ...p.CRC_32_ISCSI, refout: false, init: 0x1234_5678 }),
};

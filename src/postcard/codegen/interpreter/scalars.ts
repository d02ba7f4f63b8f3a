/** The codec of each scalar kind, named for the kind. */
import {
  readAny,
  readArrayBuffer,
  readBigint,
  readBlob,
  readBool,
  readBuffer,
  readBytes,
  readChar,
  readDate,
  readF32,
  readF64,
  readFile,
  readI128,
  readI16,
  readI32,
  readI64,
  readI8,
  readNever,
  readString,
  readU128,
  readU16,
  readU32,
  readU64,
  readU8,
  readUrl,
  readVoid,
  writeAny,
  writeArrayBuffer,
  writeBigint,
  writeBlob,
  writeBool,
  writeBuffer,
  writeBytes,
  writeChar,
  writeDate,
  writeF32,
  writeF64,
  writeFile,
  writeI128,
  writeI16,
  writeI32,
  writeI64,
  writeI8,
  writeNever,
  writeString,
  writeU128,
  writeU16,
  writeU32,
  writeU64,
  writeU8,
  writeUrl,
  writeVoid,
} from "../../wire/scalars.ts";
import type { DescribedCodec } from "./codec.ts";

export const boolCodec: DescribedCodec = { entry: "bool", write: writeBool, read: readBool };
export const u8Codec: DescribedCodec = { entry: "u8", write: writeU8, read: readU8 };
export const u16Codec: DescribedCodec = { entry: "u16", write: writeU16, read: readU16 };
export const u32Codec: DescribedCodec = { entry: "u32", write: writeU32, read: readU32 };
export const u64Codec: DescribedCodec = { entry: "u64", write: writeU64, read: readU64 };
export const u128Codec: DescribedCodec = { entry: "u128", write: writeU128, read: readU128 };
export const i8Codec: DescribedCodec = { entry: "i8", write: writeI8, read: readI8 };
export const i16Codec: DescribedCodec = { entry: "i16", write: writeI16, read: readI16 };
export const i32Codec: DescribedCodec = { entry: "i32", write: writeI32, read: readI32 };
export const i64Codec: DescribedCodec = { entry: "i64", write: writeI64, read: readI64 };
export const i128Codec: DescribedCodec = { entry: "i128", write: writeI128, read: readI128 };
export const f32Codec: DescribedCodec = { entry: "f32", write: writeF32, read: readF32 };
export const f64Codec: DescribedCodec = { entry: "f64", write: writeF64, read: readF64 };
export const charCodec: DescribedCodec = { entry: "char", write: writeChar, read: readChar };
export const stringCodec: DescribedCodec = { entry: "string", write: writeString, read: readString };
export const bytesCodec: DescribedCodec = { entry: "bytes", write: writeBytes, read: readBytes };
export const bufferCodec: DescribedCodec = { entry: "buffer", write: writeBuffer, read: readBuffer };
export const arrayBufferCodec: DescribedCodec = {
  entry: "arrayBuffer",
  write: writeArrayBuffer,
  read: readArrayBuffer,
};
export const bigintCodec: DescribedCodec = { entry: "bigint", write: writeBigint, read: readBigint };
export const dateCodec: DescribedCodec = { entry: "date", write: writeDate, read: readDate };
export const urlCodec: DescribedCodec = { entry: "url", write: writeUrl, read: readUrl };
export const blobCodec: DescribedCodec = { entry: "blob", write: writeBlob, read: readBlob };
export const fileCodec: DescribedCodec = { entry: "file", write: writeFile, read: readFile };
export const anyCodec: DescribedCodec = { entry: "any", write: writeAny, read: readAny };
export const voidCodec: DescribedCodec = { entry: "void", write: writeVoid, read: readVoid };
export const neverCodec: DescribedCodec = { entry: "never", write: writeNever, read: readNever };

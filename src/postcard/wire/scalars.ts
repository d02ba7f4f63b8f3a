/** The writer and reader of each scalar kind, named `write` and `read` plus the kind. */
export { readAny, writeAny } from "./any.ts";
export {
  readArrayBuffer,
  readBlob,
  readBuffer,
  readBytes,
  readFile,
  writeArrayBuffer,
  writeBlob,
  writeBuffer,
  writeBytes,
  writeFile,
} from "./binary.ts";
export {
  readBool,
  readF32,
  readF64,
  readI8,
  readI16,
  readI32,
  readU8,
  readU16,
  readU32,
  writeBool,
  writeF32,
  writeF64,
  writeI8,
  writeI16,
  writeI32,
  writeU8,
  writeU16,
  writeU32,
} from "./numbers.ts";
export { readChar, readString, readUrl, writeChar, writeString, writeUrl } from "./strings.ts";
export { readNever, readVoid, writeNever, writeVoid } from "./units.ts";
export {
  readBigint,
  readDate,
  readI64,
  readI128,
  readU64,
  readU128,
  writeBigint,
  writeDate,
  writeI64,
  writeI128,
  writeU64,
  writeU128,
} from "./wide-numbers.ts";

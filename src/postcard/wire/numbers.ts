/** Booleans, and the numbers that fit a JavaScript `number`. */
import { badValue } from "./misfit.ts";
import { readFlag, readVarint, take, type Reader } from "./reader.ts";
import { reserve, writeByte, writeVarint, type Writer } from "./writer.ts";

export { readF32, readF64 } from "#memory";

export function writeBool(writer: Writer, value: unknown): void {
  if (typeof value !== "boolean") badValue("boolean", value);
  writeByte(writer, value ? 1 : 0);
}
export function readBool(reader: Reader): boolean {
  return readFlag(reader, "a boolean (0 or 1)");
}

export function writeU8(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || (value & 0xff) !== value) badValue("u8 (an integer, 0 to 255)", value);
  writeByte(writer, value);
}
export function readU8(reader: Reader): number {
  return reader.bytes[take(reader, 1, "u8")]!;
}

export function writeI8(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || (value << 24) >> 24 !== value)
    badValue("i8 (an integer, -128 to 127)", value);
  writeByte(writer, value);
}
export function readI8(reader: Reader): number {
  return (reader.bytes[take(reader, 1, "i8")]! << 24) >> 24;
}

export function writeU16(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || (value & 0xffff) !== value)
    badValue("u16 (an integer, 0 to 65535)", value);
  writeVarint(writer, value);
}
export function readU16(reader: Reader): number {
  return readVarint(reader, 16, "u16");
}

export function writeI16(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || (value << 16) >> 16 !== value) {
    badValue("i16 (an integer, -32768 to 32767)", value);
  }
  writeVarint(writer, zigzag(value));
}
export function readI16(reader: Reader): number {
  return unzigzag(readVarint(reader, 16, "i16"));
}

export function writeU32(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || value >>> 0 !== value)
    badValue("u32 (an integer, 0 to 4294967295)", value);
  writeVarint(writer, value);
}
export function readU32(reader: Reader): number {
  return readVarint(reader, 32, "u32");
}

export function writeI32(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || (value | 0) !== value) {
    badValue("i32 (an integer, -2147483648 to 2147483647)", value);
  }
  writeVarint(writer, zigzag(value));
}
export function readI32(reader: Reader): number {
  return unzigzag(readVarint(reader, 32, "i32"));
}

export function zigzag(value: number): number {
  return ((value << 1) ^ (value >> 31)) >>> 0;
}
export function unzigzag(value: number): number {
  return (value >>> 1) ^ -(value & 1);
}

/** Rounds to the nearest f32, but refuses a finite number that would become infinite. */
export function writeF32(writer: Writer, value: unknown): void {
  if (typeof value !== "number" || (!Number.isFinite(Math.fround(value)) && Number.isFinite(value))) {
    badValue("f32 (a number within ±3.4e38)", value);
  }
  reserve(writer, 4);
  writer.view.setFloat32(writer.pos, value, true);
  writer.pos += 4;
}

export function writeF64(writer: Writer, value: unknown): void {
  if (typeof value !== "number") badValue("number", value);
  reserve(writer, 8);
  writer.view.setFloat64(writer.pos, value, true);
  writer.pos += 8;
}

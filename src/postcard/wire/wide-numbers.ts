/** Integers beyond 32 bits, fixed-width integers, and dates. */
import { decodeLong } from "#text";
import { badBytes, badValue, Misfit } from "./misfit.ts";
import { readLength, readVarint, take, type Reader } from "./reader.ts";
import { writeByte, writeVarint, type Writer } from "./writer.ts";

export function zigzagBig(value: bigint): bigint {
  return value < 0n ? ~(value << 1n) : value << 1n;
}
export function unzigzagBig(value: bigint): bigint {
  return value & 1n ? ~(value >> 1n) : value >> 1n;
}

function writeBigVarint(writer: Writer, value: bigint): void {
  for (; value > 0x1f_ffff_ffff_ffffn; value >>= 7n) writeByte(writer, Number(value & 127n) | 128);
  // What is left fits a double, which is far faster. `| 128` drops its fraction, and a byte keeps the lowest bits.
  let rest = Number(value);
  for (; rest >= 128; rest /= 128) writeByte(writer, rest | 128);
  writeByte(writer, rest);
}

function readBigVarint(reader: Reader, bits: number, expected: string): bigint {
  const start = reader.pos;
  const rough = readVarint(reader, bits, expected);
  if (rough < 2 ** 53) return BigInt(rough);
  let value = 0n;
  for (let pos = reader.pos - 1; pos >= start; pos--)
    value = (value << 7n) | BigInt(reader.bytes[pos]! & 127);
  return value;
}

function checked(value: unknown, bits: number, signed: boolean): bigint {
  if (
    typeof value === "bigint" &&
    (signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value)) === value
  ) {
    return value;
  }
  return badValue(`${signed ? "i" : "u"}${bits} (a bigint, ${rangeText(bits, signed)})`, value);
}

function rangeText(bits: number, signed: boolean): string {
  return signed ? `-2^${bits - 1} to 2^${bits - 1} - 1` : `0 to 2^${bits} - 1`;
}

export function writeU64(writer: Writer, value: unknown): void {
  writeBigVarint(writer, checked(value, 64, false));
}
export function readU64(reader: Reader): bigint {
  return readBigVarint(reader, 64, "u64");
}

export function writeI64(writer: Writer, value: unknown): void {
  writeBigVarint(writer, zigzagBig(checked(value, 64, true)));
}
export function readI64(reader: Reader): bigint {
  return unzigzagBig(readBigVarint(reader, 64, "i64"));
}

export function writeU128(writer: Writer, value: unknown): void {
  writeBigVarint(writer, checked(value, 128, false));
}
export function readU128(reader: Reader): bigint {
  return readBigVarint(reader, 128, "u128");
}

export function writeI128(writer: Writer, value: unknown): void {
  writeBigVarint(writer, zigzagBig(checked(value, 128, true)));
}
export function readI128(reader: Reader): bigint {
  return unzigzagBig(readBigVarint(reader, 128, "i128"));
}

// Bigints of any size go through hexadecimal text, which takes linear time where shifting would not.
export function writeBigint(writer: Writer, value: unknown): void {
  if (typeof value !== "bigint") badValue("bigint", value);
  const hex = value ? zigzagBig(value).toString(16) : "";
  writeVarint(writer, (hex.length + 1) >> 1);
  for (let end = hex.length; end > 0; end -= 2) writeByte(writer, parseInt(hex.substring(end - 2, end), 16));
}
export function readBigint(reader: Reader): bigint {
  // The digits are gathered as bytes: a string for each would take eighty times the input's size.
  const digits = new Uint8Array(readLength(reader, 1) * 2);
  for (let i = digits.length; i--;) {
    const digit = i & 1 ? reader.bytes[reader.pos]! & 15 : reader.bytes[reader.pos++]! >> 4;
    digits[i] = digit + (digit > 9 ? 87 : 48);
  }
  return unzigzagBig(BigInt(`0x0${decodeLong(digits, 0, digits.length)}`));
}

export function writeFixedInt(
  writer: Writer,
  value: unknown,
  bytes: number,
  signed: boolean,
  littleEndian: boolean,
): void {
  const bits = bytes * 8;
  if (bytes <= 4) {
    const min = signed ? -(2 ** (bits - 1)) : 0;
    if (typeof value !== "number" || !Number.isInteger(value) || value < min || value >= min + 2 ** bits) {
      badValue(`${signed ? "i" : "u"}${bits} (an integer, ${rangeText(bits, signed)})`, value);
    }
    value = BigInt(value);
  }
  const whole = checked(value, bits, signed);
  for (let i = 0; i < bytes; i++) {
    writeByte(writer, Number((whole >> BigInt(8 * (littleEndian ? i : bytes - 1 - i))) & 255n));
  }
}
export function readFixedInt(
  reader: Reader,
  bytes: number,
  signed: boolean,
  littleEndian: boolean,
): number | bigint {
  const start = take(reader, bytes, `an integer of ${bytes} bytes`);
  let whole = 0n;
  for (let i = 0; i < bytes; i++) {
    whole = (whole << 8n) | BigInt(reader.bytes[start + (littleEndian ? bytes - 1 - i : i)]!);
  }
  if (signed) whole = BigInt.asIntN(bytes * 8, whole);
  return bytes <= 4 ? Number(whole) : whole;
}

/** The furthest a `Date` can be from 1970, in milliseconds. */
const MAX_DATE_MS = 8.64e15;

/** Writes a safe integer of milliseconds as an i64. */
export function writeMilliseconds(writer: Writer, time: number): void {
  // A double cannot hold the zigzag value of every date, so the sign goes straight into the first byte.
  let rest = time < 0 ? -time - 1 : time;
  let byte = (rest & 63) * 2 + (time < 0 ? 1 : 0);
  for (rest /= 64; rest >= 1; rest /= 128) {
    writeByte(writer, byte | 128);
    byte = rest & 127;
  }
  writeByte(writer, byte);
}
export function readMilliseconds(reader: Reader): number {
  const start = reader.pos;
  readVarint(reader, 64, "a date");
  // That has checked the bytes, but a double may lose their lowest bit, the sign. So they are added up without it.
  const odd = reader.bytes[start]! & 1;
  let time = 0;
  for (let pos = reader.pos - 1; pos > start; pos--) time = time * 128 + (reader.bytes[pos]! & 127);
  time = time * 64 + ((reader.bytes[start]! & 127) >> 1) + odd;
  return time > MAX_DATE_MS ? badBytes(start, "a date", "a time out of range") : odd ? -time : time;
}

export function writeDate(writer: Writer, value: unknown): void {
  if (!(value instanceof Date)) badValue("Date", value);
  const time = value.getTime();
  if (isNaN(time)) throw new Misfit("expected a valid Date, got Invalid Date");
  writeMilliseconds(writer, time);
}
export function readDate(reader: Reader): Date {
  return new Date(readMilliseconds(reader));
}

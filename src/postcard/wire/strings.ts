/** Everything that is a string on the wire. */
import { readText, writeText } from "#text";
import { badBytes, badValue, describe } from "./misfit.ts";
import { readLength, type Reader } from "./reader.ts";
import type { Writer } from "./writer.ts";

export function writeString(writer: Writer, value: unknown): void {
  if (typeof value !== "string") badValue("string", value);
  writeText(writer, value);
}
export function readString(reader: Reader): string {
  const length = readLength(reader, 1);
  return readText(reader, reader.pos, (reader.pos += length));
}

const ONE_CHAR = /^.$/su;
const CHAR_TEXT = "char (one Unicode scalar value)";

export function writeChar(writer: Writer, value: unknown): void {
  writePattern(writer, value, ONE_CHAR, CHAR_TEXT);
}
export function readChar(reader: Reader): string {
  return readPattern(reader, ONE_CHAR, CHAR_TEXT);
}

export function writePattern(writer: Writer, value: unknown, pattern: RegExp, expected: string): void {
  if (typeof value !== "string" || !pattern.test(value)) badValue(expected, value);
  writeText(writer, value);
}
export function readPattern(reader: Reader, pattern: RegExp, expected: string): string {
  const start = reader.pos;
  const value = readString(reader);
  return pattern.test(value) ? value : badBytes(start, expected, describe(value));
}

export function writeUrl(writer: Writer, value: unknown): void {
  if (!(value instanceof URL)) badValue("URL", value);
  writeText(writer, value.href);
}
export function readUrl(reader: Reader): URL {
  const start = reader.pos;
  const href = readString(reader);
  try {
    return new URL(href);
  } catch {
    return badBytes(start, "an absolute URL", describe(href));
  }
}

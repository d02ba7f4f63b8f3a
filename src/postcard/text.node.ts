/** UTF-8 on Node, whose `Buffer` methods cost far less a call than `TextEncoder` and `TextDecoder`. */
import type { Reader } from "./reader.ts";
import { decodeStrictly } from "./text.ts";
import { reserve, writeVarint, type Writer } from "./writer.ts";

interface BufferMethods {
  utf8Write: (this: Uint8Array, text: string, offset: number, length: number) => number;
  latin1Slice: (this: Uint8Array, start: number, end: number) => string;
}

const { utf8Write, latin1Slice } = Buffer.prototype as BufferMethods;

/** Below this many characters, a loop is faster than a call into the runtime. */
const SHORT_CHARS = 40;
/** How much input is turned into one string for cutting. A cut string may keep that much alive. */
const WINDOW_BYTES = 4096;

export function writeText(writer: Writer, text: string): void {
  const { length } = text;
  reserve(writer, length * 3 + 10);
  const { bytes, pos } = writer;
  if (length < SHORT_CHARS) {
    let seen = 0;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      seen |= code;
      bytes[pos + 1 + i] = code;
    }
    if (seen < 128) {
      bytes[pos] = length;
      writer.pos = pos + 1 + length;
      return;
    }
  }
  const start = pos + varintBytes(length);
  const written = utf8Write.call(bytes, text, start, length * 3);
  const needed = pos + varintBytes(written);
  if (needed !== start) bytes.copyWithin(needed, start, start + written);
  writeVarint(writer, written);
  writer.pos += written;
}

function varintBytes(value: number): number {
  return value < 128 ? 1 : Math.ceil((32 - Math.clz32(value)) / 7);
}

export function readText(reader: Reader, start: number, end: number): string {
  const { bytes } = reader;
  if (end - start > 256) return decodeStrictly(bytes, start, end);
  let seen = 0;
  for (let pos = start; pos < end; pos++) seen |= bytes[pos]!;
  if (seen > 127) return decodeStrictly(bytes, start, end);
  if (end > reader.textStart + reader.text.length) {
    reader.textStart = start;
    reader.text = latin1Slice.call(bytes, start, Math.min(bytes.length, start + WINDOW_BYTES));
  }
  return reader.text.slice(start - reader.textStart, end - reader.textStart);
}

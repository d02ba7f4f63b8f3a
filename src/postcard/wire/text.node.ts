/** UTF-8 on Node, whose `Buffer` methods cost far less a call than `TextEncoder` and `TextDecoder`. */
import type { Reader } from "./reader.ts";
import { decodeStrictly } from "./text.ts";
import { TINY_BYTES, tinyAscii } from "./tiny-ascii.ts";
import { reserve, writeVarint, type Writer } from "./writer.ts";

interface BufferMethods {
  utf8Write: (this: Uint8Array, text: string, offset: number, length: number) => number;
  latin1Slice: (this: Uint8Array, start: number, end: number) => string;
  ucs2Slice: (this: Uint8Array, start: number, end: number) => string;
}

const { utf8Write, latin1Slice, ucs2Slice } = Buffer.prototype as BufferMethods;
// Not imported, so that a bundle made for Node but run elsewhere still loads.
const native: Partial<typeof import("node:buffer")> = process.getBuiltinModule?.("node:buffer") ?? {};

/** Below this many characters, a loop is faster than a call into the runtime. */
const SHORT_CHARS = 40;
/** Near the end of the input a window would serve few strings, so short ones are built by hand. */
const TAIL_BYTES = 64;
/** From this many bytes, the runtime's vector instructions are faster than a loop. */
const LONG_BYTES = 320;
/** How much input is turned into one string for cutting. A cut string may keep that much alive. */
const WINDOW_BYTES = 4096;

export function writeText(writer: Writer, text: string): void {
  const { length } = text;
  reserve(writer, length * 3 + 10);
  if (length >= SHORT_CHARS) return writeNatively(writer, text);
  const { bytes, pos } = writer;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code > 127) return writeNatively(writer, text);
    bytes[pos + 1 + i] = code;
  }
  bytes[pos] = length;
  writer.pos = pos + 1 + length;
}

function writeNatively(writer: Writer, text: string): void {
  const { bytes, pos } = writer;
  const { length } = text;
  // The length comes first but is known last, so its room is guessed from the script of the first character.
  const first = text.charCodeAt(0);
  const start = pos + varintBytes(first < 128 ? length : first < 2048 ? length * 2 : length * 3);
  const written = utf8Write.call(bytes, text, start, length * 3);
  const needed = pos + varintBytes(written);
  if (needed !== start) bytes.copyWithin(needed, start, start + written);
  writeVarint(writer, written);
  writer.pos += written;
}

function varintBytes(value: number): number {
  return value < 128 ? 1 : value < 16_384 ? 2 : Math.ceil((32 - Math.clz32(value)) / 7);
}

export function readText(reader: Reader, start: number, end: number): string {
  const { bytes } = reader;
  if (end - start >= LONG_BYTES) return decodeLong(bytes, start, end);
  for (let pos = start; pos < end; pos++) if (bytes[pos]! > 127) return decodeShort(bytes, start, end);
  if (end > reader.textStart + reader.text.length) {
    if (end - start <= TINY_BYTES && bytes.length - start <= TAIL_BYTES)
      return tinyAscii(bytes, start, end - start);
    reader.textStart = start;
    reader.text = latin1Slice.call(bytes, start, Math.min(bytes.length, start + WINDOW_BYTES));
  }
  return reader.text.slice(start - reader.textStart, end - reader.textStart);
}

/** Node 20's own decoder goes a byte at a time. These three calls do not. */
export function decodeLong(bytes: Uint8Array, start: number, end: number): string {
  // The digits of a small bigint come this way, and a view of them would cost more than all the rest.
  if (end - start <= 2 * TINY_BYTES) {
    let pos = start;
    while (pos < end && bytes[pos]! < 128) pos++;
    if (pos === end) return latin1Slice.call(bytes, start, end);
  }
  const part = bytes.subarray(start, end);
  if (native.isAscii?.(part)) return latin1Slice.call(bytes, start, end);
  const wide = native.isUtf8?.(part) ? native.transcode?.(part, "utf8", "ucs2") : undefined;
  return wide ? ucs2Slice.call(wide, 0, wide.length) : decodeStrictly(bytes, start, end);
}

const unitBytes = /* @__PURE__ */ new Uint8Array(LONG_BYTES * 2);
const units = /* @__PURE__ */ new DataView(unitBytes.buffer);

/** Anything that is not well-formed is left to the strict decoder to report. */
function decodeShort(bytes: Uint8Array, start: number, end: number): string {
  let size = 0;
  for (let pos = start; pos < end; size += 2) {
    let code = bytes[pos++]!;
    if (code > 127) {
      const more = code < 0xe0 ? 1 : code < 0xf0 ? 2 : 3;
      if (code < 0xc2 || code > 0xf4 || pos + more > end) return decodeStrictly(bytes, start, end);
      code &= 0x3f >> more;
      for (const last = pos + more; pos < last; pos++) {
        const next = bytes[pos]! ^ 0x80;
        if (next > 0x3f) return decodeStrictly(bytes, start, end);
        code = (code << 6) | next;
      }
      if (more === 3) {
        if (code < 0x10000 || code > 0x10ffff) return decodeStrictly(bytes, start, end);
        units.setUint16(size, 0xd7c0 + (code >> 10), true);
        size += 2;
        code = 0xdc00 | (code & 0x3ff);
      } else if (more === 2 && (code < 0x800 || (code & 0xf800) === 0xd800))
        return decodeStrictly(bytes, start, end);
    }
    units.setUint16(size, code, true);
  }
  return ucs2Slice.call(unitBytes, 0, size);
}

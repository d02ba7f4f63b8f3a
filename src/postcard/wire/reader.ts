import { MAX_DEPTH, MAX_EMPTY_ELEMENTS, type CodecLimits } from "./limits.ts";
import { badBytes } from "./misfit.ts";

/** A message being read. */
export interface Reader {
  readonly bytes: Uint8Array;
  pos: number;
  /** Levels of nesting, and zero-byte elements, that the message may still use. */
  depthLeft: number;
  emptyLeft: number;
  /** A stretch of the input from `textStart`, one character a byte, from which ASCII strings are cut. */
  text: string;
  textStart: number;
  /** Of `bytes`, once a float has been read. Node does without it. */
  view?: DataView;
  /** The readers of the members of `unknown`, where this message may have more than plain data has. */
  variants?: Read[];
}

export type Read<T = unknown> = (reader: Reader) => T;

export function createReader(bytes: Uint8Array, pos = 0, limits?: CodecLimits): Reader {
  return {
    bytes,
    pos,
    depthLeft: limits?.maxDepth ?? MAX_DEPTH,
    emptyLeft: limits?.maxEmptyElements ?? MAX_EMPTY_ELEMENTS,
    text: "",
    textStart: 0,
  };
}

/** Steps over `count` bytes, and returns where they start. */
export function take(reader: Reader, count: number, expected: string): number {
  const { pos } = reader;
  if (pos + count > reader.bytes.length) badBytes(pos, expected, "the end of the input");
  reader.pos = pos + count;
  return pos;
}

/** Reads a varint of a type with `bits` bits. Padding is accepted up to that type's longest form. Exact below 2^53. */
export function readVarint(reader: Reader, bits: number, expected: string): number {
  const byte = reader.bytes[reader.pos]!;
  if (!(byte < 128)) return readLongVarint(reader, bits, expected);
  reader.pos++;
  return byte;
}

function readLongVarint(reader: Reader, bits: number, expected: string): number {
  const { bytes, pos: start } = reader;
  for (let pos = start, value = 0, scale = 1; pos < bytes.length; scale *= 128, bits -= 7) {
    const byte = bytes[pos++]!;
    if (bits < 8 && byte >> bits) badBytes(start, expected, "a varint that is too large");
    value += (byte & 127) * scale;
    if (byte < 128) {
      reader.pos = pos;
      // Integer-typed where it can be, so that engines keep positions and fields unboxed.
      return value < 2 ** 30 ? value | 0 : value;
    }
  }
  return badBytes(start, expected, "the end of the input");
}

/** Reads a length, and refuses it unless that many items of `itemBytes` each can follow. */
export function readLength(reader: Reader, itemBytes: number): number {
  const start = reader.pos;
  const length = readVarint(reader, 64, "a length");
  if (length * itemBytes > reader.bytes.length - reader.pos) {
    badBytes(start, "a length that fits the input", length);
  }
  return length;
}

/** Reads the position of an enum's member. */
export function readTag(reader: Reader, count: number): number {
  const start = reader.pos;
  const tag = readVarint(reader, 32, "a variant");
  return tag < count ? tag : badBytes(start, `a variant below ${count}`, tag);
}

/** Reads a byte that must be 0 or 1. */
export function readFlag(reader: Reader, expected = "an option (0 or 1)"): boolean {
  const pos = reader.pos++;
  const byte = reader.bytes[pos];
  return byte! < 2 ? byte === 1 : badBytes(pos, expected, byte ?? "the end of the input");
}

/** Reads a message's last value: left-over bytes are an error. */
export function readToEnd<T>(read: Read<T>, reader: Reader): T {
  const value = read(reader);
  const left = reader.bytes.length - reader.pos;
  return left ? badBytes(reader.pos, "the end of the input", `${left} left over`) : value;
}

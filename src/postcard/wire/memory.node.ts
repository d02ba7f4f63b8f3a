/** Buffers, and the floats in them, in the ways that are fastest on Node. */
import { take, type Reader } from "./reader.ts";

const LARGE_BYTES = 16_384;

/** Node can skip zeroing a large buffer. Each is still a buffer of its own. */
export function allocate(size: number): Uint8Array<ArrayBuffer> {
  if (size < LARGE_BYTES) return new Uint8Array(size);
  const { buffer, byteOffset } = Buffer.allocUnsafeSlow(size);
  return new Uint8Array(buffer, byteOffset, size);
}

// Floats are read through this: a view of each input would cost more than a small message takes to decode.
const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

function wordAt(bytes: Uint8Array, pos: number): number {
  return bytes[pos]! | (bytes[pos + 1]! << 8) | (bytes[pos + 2]! << 16) | (bytes[pos + 3]! << 24);
}

export function readF32(reader: Reader): number {
  scratch.setInt32(0, wordAt(reader.bytes, take(reader, 4, "f32")), true);
  return scratch.getFloat32(0, true);
}

export function readF64(reader: Reader): number {
  const pos = take(reader, 8, "f64");
  scratch.setInt32(0, wordAt(reader.bytes, pos), true);
  scratch.setInt32(4, wordAt(reader.bytes, pos + 4), true);
  return scratch.getFloat64(0, true);
}

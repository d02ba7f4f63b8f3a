/** Buffers, and the floats in them, in the least code. `#memory` is this module everywhere but on Node. */
import { take, type Reader } from "./reader.ts";

/** For a caller that fills all of it. */
export function allocate(size: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(size);
}

function viewOf(reader: Reader): DataView {
  return (reader.view ??= new DataView(reader.bytes.buffer, reader.bytes.byteOffset));
}

export function readF32(reader: Reader): number {
  return viewOf(reader).getFloat32(take(reader, 4, "f32"), true);
}

export function readF64(reader: Reader): number {
  return viewOf(reader).getFloat64(take(reader, 8, "f64"), true);
}

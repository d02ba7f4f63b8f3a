/** New buffers on Node, which can skip zeroing a large one. Each is still a buffer of its own. */

const LARGE_BYTES = 16_384;

export function allocate(size: number): Uint8Array<ArrayBuffer> {
  if (size < LARGE_BYTES) return new Uint8Array(size);
  const { buffer, byteOffset } = Buffer.allocUnsafeSlow(size);
  return new Uint8Array(buffer, byteOffset, size);
}

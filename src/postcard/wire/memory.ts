/** New buffers. `#memory` is this module everywhere but on Node. */

/** For a caller that fills all of it. */
export function allocate(size: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(size);
}

/** `bytesOf("02 c3 a9")`. Spaces are optional. */
export function bytesOf(hex: string): Uint8Array {
  return Uint8Array.from(hex.match(/\S\S/g) ?? [], (pair) => parseInt(pair, 16));
}

/** `"02 c3 a9"`, or with another separator. */
export function hexOf(bytes: Uint8Array, separator = " "): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(separator);
}

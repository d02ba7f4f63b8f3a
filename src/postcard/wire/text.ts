/** UTF-8 on web APIs alone, and small. `#text` is this module everywhere but on Node. */
import { badBytes } from "./misfit.ts";
import type { Reader } from "./reader.ts";
import { reserve, writeVarint, type Writer } from "./writer.ts";

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Writes a string's length and bytes. A lone surrogate becomes U+FFFD. */
export function writeText(writer: Writer, text: string): void {
  const { length } = text;
  reserve(writer, length * 3 + 10);
  const { bytes, pos } = writer;
  let done = 0;
  // Calling the encoder costs more than copying a short ASCII string by hand.
  if (length < 128) {
    for (let code; done < length && (code = text.charCodeAt(done)) < 128;) bytes[pos + ++done] = code;
  }
  const byHand = done === length;
  if (!byHand) done = encoder.encodeInto(text, bytes.subarray(pos + 5)).written;
  writeVarint(writer, done);
  if (!byHand) bytes.copyWithin(writer.pos, pos + 5, pos + 5 + done);
  writer.pos += done;
}

/** Decodes the input from `start` to `end`, which must be valid UTF-8. */
export function readText(reader: Reader, start: number, end: number): string {
  const { bytes } = reader;
  let pos = start;
  if (end - start < 256) while (pos < end && bytes[pos]! < 128) pos++;
  if (pos < end) return decodeStrictly(bytes, start, end);
  // One decoder call serves all the short ASCII strings nearby. Without their top bits the bytes between them are ASCII
  // too, which browsers decode many times faster than any other text.
  if (end > reader.textStart + reader.text.length) {
    const ascii = new Uint8Array(bytes.subarray((reader.textStart = start), start + 4096));
    for (let i = 0; i < ascii.length; i++) ascii[i]! &= 127;
    reader.text = decoder.decode(ascii);
  }
  return reader.text.slice(start - reader.textStart, end - reader.textStart);
}

export function decodeStrictly(bytes: Uint8Array, start: number, end: number): string {
  try {
    return decoder.decode(bytes.subarray(start, end));
  } catch {
    return badBytes(start, "a string", "invalid UTF-8");
  }
}

export { decodeStrictly as decodeLong };

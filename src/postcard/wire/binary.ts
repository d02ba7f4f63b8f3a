/** Byte arrays, and the files that hold them. */
import { allocate } from "#memory";
import { badValue } from "./misfit.ts";
import { readLength, type Reader } from "./reader.ts";
import { readString, writeString } from "./strings.ts";
import { readMilliseconds, writeMilliseconds } from "./wide-numbers.ts";
import { reserve, writeVarint, type Bytes, type Writer } from "./writer.ts";

/** From this size, bytes skip the scratch buffer and are copied once, straight into the finished message. */
const INSERT_BYTES = 16_384;

export function concat(parts: readonly Uint8Array[]): Bytes {
  const whole = allocate(parts.reduce((total, part) => total + part.length, 0));
  let pos = 0;
  for (const part of parts) {
    whole.set(part, pos);
    pos += part.length;
  }
  return whole;
}

function piecesOf(writer: Writer): (Uint8Array | Blob)[] {
  let from = 0;
  const parts = writer.inserts!.flatMap(([pos, part]) => [writer.bytes.subarray(from, (from = pos)), part]);
  return [...parts, writer.bytes.subarray(from, writer.pos)];
}

function finishWithBytes(writer: Writer): Bytes {
  return concat(piecesOf(writer) as Uint8Array[]);
}

// The Blob constructor copies its parts at once, so the scratch buffer is free again before the first await.
async function finishWithBlobs(writer: Writer): Promise<Bytes> {
  return new Uint8Array(await new Blob(piecesOf(writer) as BlobPart[]).arrayBuffer());
}

/** Writes bytes with no length before them. */
export function writeRaw(writer: Writer, bytes: Uint8Array): void {
  if (bytes.length >= INSERT_BYTES) {
    (writer.inserts ??= []).push([writer.pos, bytes]);
    writer.finish ??= finishWithBytes;
    return;
  }
  reserve(writer, bytes.length);
  writer.bytes.set(bytes, writer.pos);
  writer.pos += bytes.length;
}

/** Also true for an array from another realm, such as a test runner's DOM. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

export function writeBytes(writer: Writer, value: unknown): void {
  if (!isBytes(value)) badValue("Uint8Array", value);
  writeVarint(writer, value.length);
  writeRaw(writer, value);
}
export function readBytes(reader: Reader): Bytes {
  return new Uint8Array(readView(reader));
}

/** Reads a byte array without copying it. */
export function readView(reader: Reader): Uint8Array {
  const length = readLength(reader, 1);
  return reader.bytes.subarray(reader.pos, (reader.pos += length));
}

export { writeBytes as writeBuffer };
/** A `Buffer` where there is one, and a `Uint8Array` in a browser. */
export function readBuffer(reader: Reader): Uint8Array {
  const bytes = readBytes(reader);
  return (globalThis as Partial<typeof globalThis>).Buffer?.from(bytes.buffer) ?? bytes;
}

export function writeArrayBuffer(writer: Writer, value: unknown): void {
  if (!(value instanceof ArrayBuffer)) badValue("ArrayBuffer", value);
  writeBytes(writer, new Uint8Array(value));
}
export function readArrayBuffer(reader: Reader): ArrayBuffer {
  return readBytes(reader).buffer;
}

function writeContent(writer: Writer, blob: Blob): void {
  if (blob.size >= 2 ** 32) badValue("a size below 4 GiB (use Upload for more)", blob.size);
  writeVarint(writer, blob.size);
  (writer.inserts ??= []).push([writer.pos, blob]);
  writer.finish = finishWithBlobs;
}

export function writeBlob(writer: Writer, value: unknown): void {
  if (!(value instanceof Blob)) badValue("Blob", value);
  writeString(writer, value.type);
  writeContent(writer, value);
}
export function readBlob(reader: Reader): Blob {
  const type = readString(reader);
  return new Blob([readView(reader) as Bytes], { type });
}

export function writeFile(writer: Writer, value: unknown): void {
  if (!(value instanceof File)) badValue("File", value);
  writeString(writer, value.name);
  writeString(writer, value.type);
  const time = Math.trunc(value.lastModified);
  if (!Number.isSafeInteger(time)) badValue("a time as the file's lastModified", time);
  writeMilliseconds(writer, time);
  writeContent(writer, value);
}
export function readFile(reader: Reader): File {
  const name = readString(reader);
  const options = { type: readString(reader), lastModified: readMilliseconds(reader) };
  return new File([readView(reader) as Bytes], name, options);
}

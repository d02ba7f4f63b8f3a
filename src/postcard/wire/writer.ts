import { MAX_DEPTH, type CodecLimits } from "./limits.ts";

export type Bytes = Uint8Array<ArrayBuffer>;

/** A message being written. `bytes` and `view` are replaced when it grows. */
export interface Writer {
  bytes: Bytes;
  view: DataView;
  pos: number;
  maxDepth: number;
  /** The recursive values now being written, outermost first. */
  open: unknown[];
  /** Large parts, each with its position, that are copied in only when the message is finished. */
  inserts: [number, Uint8Array | Blob][] | undefined;
  finish: ((writer: Writer) => Bytes | Promise<Bytes>) | undefined;
  /** Writes a value that `unknown` has no member for, tag included. It returns false if it cannot either. */
  writeOther?: ((writer: Writer, value: unknown) => boolean) | undefined;
}

export type Write = (writer: Writer, value: unknown) => void;

/** The largest scratch buffer kept between messages. Protects memory after one huge message. */
const MAX_IDLE_BYTES = 1 << 22;

let idle: Writer | undefined;

/** Makes room for `count` more bytes. */
export function reserve(writer: Writer, count: number): void {
  if (writer.pos + count > writer.bytes.length) grow(writer, count);
}

function grow(writer: Writer, count: number): void {
  const bytes = new Uint8Array(writer.pos * 2 + count + 1024);
  bytes.set(writer.bytes);
  writer.bytes = bytes;
  writer.view = new DataView(bytes.buffer);
}

export function writeByte(writer: Writer, byte: number): void {
  reserve(writer, 1);
  writer.bytes[writer.pos++] = byte;
}

/** Writes a length, a tag or any other trusted integer below 2^32. */
export function writeVarint(writer: Writer, value: number): void {
  reserve(writer, 5);
  const { bytes } = writer;
  let { pos } = writer;
  for (; value > 127; value >>>= 7) bytes[pos++] = value | 128;
  bytes[pos] = value;
  writer.pos = pos + 1;
}

/**
 * Encodes one message into a buffer of its own, after the bytes of `prefix`. The result is a promise only
 * if the value holds a `Blob`.
 */
export function encode(
  write: Write,
  value: unknown,
  limits?: CodecLimits,
  prefix?: readonly number[],
): Bytes | Promise<Bytes> {
  // A getter or a conversion may encode another message meanwhile, so the scratch buffer is taken, not shared.
  const writer = idle ?? createWriter();
  idle = undefined;
  writer.maxDepth = limits?.maxDepth ?? MAX_DEPTH;
  if (prefix) for (const byte of prefix) writeByte(writer, byte);
  write(writer, value);
  const message = writer.finish ? writer.finish(writer) : writer.bytes.slice(0, writer.pos);
  writer.pos = 0;
  writer.inserts = writer.finish = undefined;
  if (writer.bytes.length <= MAX_IDLE_BYTES) idle = writer;
  return message;
}

function createWriter(): Writer {
  const bytes = new Uint8Array(1024);
  const view = new DataView(bytes.buffer);
  return { bytes, view, pos: 0, maxDepth: 0, open: [], inserts: undefined, finish: undefined };
}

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
  for (; value > 127; value >>>= 7) writeByte(writer, value | 128);
  writeByte(writer, value);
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
  const message = encodeAfresh(write, value, limits, prefix, writer);
  writer.pos = 0;
  writer.inserts = writer.finish = undefined;
  if (writer.bytes.length <= MAX_IDLE_BYTES) idle = writer;
  return message;
}

/** `encode` for a stub. Beside a request, a new scratch buffer costs nothing, and the code that keeps one adds to every page. */
export function encodeAfresh(
  write: Write,
  value: unknown,
  limits?: CodecLimits,
  prefix?: readonly number[],
  // It has no room, so the first write makes its buffer and its view.
  writer = { bytes: new Uint8Array(), pos: 0, open: [] as unknown[] } as Writer,
): Bytes | Promise<Bytes> {
  writer.maxDepth = limits?.maxDepth ?? MAX_DEPTH;
  if (prefix) for (const byte of prefix) writeByte(writer, byte);
  write(writer, value);
  return writer.finish ? writer.finish(writer) : writer.bytes.slice(0, writer.pos);
}

function createWriter(): Writer {
  const bytes = new Uint8Array(1024);
  const view = new DataView(bytes.buffer);
  return { bytes, view, pos: 0, maxDepth: 0, open: [], inserts: undefined, finish: undefined };
}

/** Frames carry batches, streams and sockets. Each is the tuple (call: u32, kind: u8, payload: bytes). */
import { concat, readView } from "../postcard/wire/binary.ts";
import { readU8, readU32 } from "../postcard/wire/numbers.ts";
import { createReader, readToEnd, readVarint } from "../postcard/wire/reader.ts";
import { encode, writeVarint, type Bytes } from "../postcard/wire/writer.ts";

// From the server.
export const RESULT = 0;
export const ERROR = 1;
export const ITEM = 2;
export const END = 3;
export const HEARTBEAT = 4;
export const GOING_AWAY = 5;
// From the client.
export const CALL = 16;
export const CANCEL = 17;
export const CREDIT = 18;

export interface Frame {
  call: number;
  kind: number;
  payload: Uint8Array;
}

/** The longest that a frame can be before its payload: two varints and the kind. */
const MAX_FRAME_HEAD_BYTES = 11;

export const NO_PAYLOAD: Bytes = /* @__PURE__ */ new Uint8Array(0);

function putVarint(bytes: Uint8Array, pos: number, value: number): number {
  for (; value > 127; value >>>= 7) bytes[pos++] = value | 128;
  bytes[pos] = value;
  return pos + 1;
}

export function encodeFrames(frames: readonly Frame[]): Bytes {
  const bytes = new Uint8Array(
    frames.reduce((total, { payload }) => total + MAX_FRAME_HEAD_BYTES + payload.length, 0),
  );
  let pos = 0;
  for (const { call, kind, payload } of frames) {
    pos = putVarint(bytes, pos, call);
    bytes[pos++] = kind;
    pos = putVarint(bytes, pos, payload.length);
    bytes.set(payload, pos);
    pos += payload.length;
  }
  return bytes.subarray(0, pos);
}

/** Reads whole frames up to the end of `bytes`. Payloads are views of it. */
export function* decodeFrames(bytes: Uint8Array, start = 0): Generator<Frame> {
  const reader = createReader(bytes, start);
  while (reader.pos < bytes.length)
    yield { call: readU32(reader), kind: readU8(reader), payload: readView(reader) };
}

/** The payload of a heartbeat (milliseconds to the next) or a credit (items). */
export function encodeCount(count: number): Bytes {
  return encode((writer) => writeVarint(writer, count), undefined) as Bytes;
}
export function decodeCount(payload: Uint8Array): number {
  return readToEnd(readU32, createReader(payload));
}

/** Returns a function that takes a body's chunks, cut anywhere, and gives the frames that each completes. */
export function frameSplitter(): (chunk: Uint8Array) => Frame[] {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  let needed = 1;
  return (chunk) => {
    held.push(chunk);
    heldBytes += chunk.length;
    // Chunks are joined only once the frame is whole, so a large frame is copied once.
    if (heldBytes < needed) return [];
    const bytes = held.length > 1 ? concat(held) : chunk;
    const reader = createReader(bytes);
    const frames: Frame[] = [];
    let start = 0;
    for (needed = 1; start < bytes.length; start = reader.pos, needed = 1) {
      let call, kind, length;
      try {
        call = readU32(reader);
        kind = readU8(reader);
        length = readVarint(reader, 32, "a length");
      } catch (error) {
        if (bytes.length - start >= MAX_FRAME_HEAD_BYTES) throw error;
        needed = bytes.length - start + 1;
        break;
      }
      needed = reader.pos + length - start;
      if (start + needed > bytes.length) break;
      frames.push({ call, kind, payload: bytes.subarray(reader.pos, (reader.pos += length)) });
    }
    held = start < bytes.length ? [bytes.subarray(start)] : [];
    heldBytes = bytes.length - start;
    return frames;
  };
}

/** Runs `task` after this turn of the event loop, so that what the turn produces travels together. */
export function afterThisTurn(task: () => void): void {
  if (typeof setImmediate === "function") setImmediate(task);
  else setTimeout(task);
}

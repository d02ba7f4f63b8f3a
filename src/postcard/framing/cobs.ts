/**
 * Consistent Overhead Byte Stuffing: a frame holds no zero byte, so a zero can end it. Each block starts with
 * its own length, and stands for its bytes and then a zero, unless it is full or the last.
 */
import { readerOf, readMessage, type DeserializeResult } from "../library/deserialize.ts";
import { DeserializeError } from "../library/errors.ts";
import { attempt, type Result } from "../library/result.ts";
import type { InferType, InputType, Schema } from "../library/schema.ts";
import { withBytes } from "../library/serialize.ts";
import type { CodecLimits } from "../wire/limits.ts";
import { badBytes } from "../wire/misfit.ts";
import type { Reader } from "../wire/reader.ts";
import type { Bytes } from "../wire/writer.ts";
import { checksummed, withChecksum } from "./checksum.ts";
import type { Crc32Algorithm } from "./crc32.ts";

export interface CobsOptions extends CodecLimits {
  /** Inside the frame, the message is followed by its checksum. */
  crc?: Crc32Algorithm | undefined;
}

const FULL_BLOCK = 255;

/** As in Rust, a message that ends on a full block gets one more, empty block. */
function stuff(message: Uint8Array): Bytes {
  const frame = new Uint8Array(message.length + Math.floor(message.length / (FULL_BLOCK - 1)) + 2);
  let block = 0;
  let pos = 1;
  for (let i = 0; i < message.length; i++) {
    const byte = message[i]!;
    if (byte !== 0) frame[pos++] = byte;
    if (byte === 0 || pos - block === FULL_BLOCK) {
      frame[block] = pos - block;
      block = pos++;
    }
  }
  frame[block] = pos - block;
  return pos + 1 === frame.length ? frame : frame.slice(0, pos + 1);
}

/** Reads up to and including the next zero, or to the end of the input, and returns the message. */
function readFrame(reader: Reader): Uint8Array {
  const { bytes, pos: start } = reader;
  if (start === bytes.length) badBytes(start, "a COBS frame", "the end of the input");
  const zero = bytes.indexOf(0, start);
  const end = zero < 0 ? bytes.length : zero;
  const message = new Uint8Array(end - start);
  let length = 0;
  for (let pos = start; pos < end;) {
    const size = bytes[pos]!;
    const next = pos + size;
    if (next > end) badBytes(pos, `a COBS block of ${size} bytes`, `the end of the frame after ${end - pos}`);
    while (++pos < next) message[length++] = bytes[pos]!;
    if (size < FULL_BLOCK && pos < end) length++;
  }
  reader.pos = zero < 0 ? end : end + 1;
  return message.subarray(0, length);
}

/**
 * Encodes a value as one frame that ends in a zero, as Rust's `to_stdvec_cobs` does.
 * @example serializeCobs(tuple(u8(), u8()), [0, 7]) // 01 02 07 00
 */
export function serializeCobs<S extends Schema>(
  schema: S,
  value: InputType<S>,
  options?: CobsOptions,
): Bytes {
  return withBytes(schema, value, options, (message) =>
    stuff(options?.crc === undefined ? message : withChecksum(message, options.crc)),
  );
}

/**
 * Decodes the frame at `offset`, as Rust's `take_from_bytes_cobs` does, but leaves `data` unchanged. `bytesRead`
 * covers the frame and its zero. An error in the message has its offset in the unstuffed bytes.
 * @example deserializeCobs(tuple(u8(), u8()), Uint8Array.of(1, 2, 7, 0)) // { value: [0, 7], bytesRead: 4 }
 */
export function deserializeCobs<S extends Schema>(
  schema: S,
  data: Uint8Array,
  offset = 0,
  options?: CobsOptions,
): DeserializeResult<InferType<S>> {
  const plain = readerOf(schema);
  const read = options?.crc === undefined ? plain : checksummed(plain, options.crc);
  const frame = readMessage(readFrame, data, offset);
  return { value: readMessage(read, frame.value, 0, options).value, bytesRead: frame.bytesRead };
}

/** `deserializeCobs`, with its error as a result. */
export function tryDeserializeCobs<S extends Schema>(
  schema: S,
  data: Uint8Array,
  offset = 0,
  options?: CobsOptions,
): Result<DeserializeResult<InferType<S>>, DeserializeError> {
  return attempt(DeserializeError, () => deserializeCobs(schema, data, offset, options));
}

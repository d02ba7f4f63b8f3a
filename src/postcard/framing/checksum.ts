/** A message followed by its CRC-32, lowest byte first. */
import { readerOf, readMessage, type DeserializeResult } from "../library/deserialize.ts";
import { DeserializeError } from "../library/errors.ts";
import { attempt, type Result } from "../library/result.ts";
import type { InferType, InputType, Schema } from "../library/schema.ts";
import { withBytes } from "../library/serialize.ts";
import type { CodecLimits } from "../wire/limits.ts";
import { badBytes } from "../wire/misfit.ts";
import { take, type Read } from "../wire/reader.ts";
import type { Bytes } from "../wire/writer.ts";
import { crc32, type Crc32Algorithm } from "./crc32.ts";

export function withChecksum(message: Uint8Array, algorithm: Crc32Algorithm): Bytes {
  const bytes = new Uint8Array(message.length + 4);
  bytes.set(message);
  new DataView(bytes.buffer).setUint32(message.length, crc32(message, algorithm), true);
  return bytes;
}

function hex(word: number): string {
  return `0x${word.toString(16).padStart(8, "0")}`;
}

/** Nothing but the value itself tells where the checksum starts, so the value is read first. */
export function checksummed<T>(read: Read<T>, algorithm: Crc32Algorithm): Read<T> {
  return (reader) => {
    const { bytes, pos: start } = reader;
    const value = read(reader);
    const computed = crc32(bytes.subarray(start, reader.pos), algorithm);
    const end = take(reader, 4, "a CRC-32");
    const stored = new DataView(bytes.buffer, bytes.byteOffset + end, 4).getUint32(0, true);
    return stored === computed ? value : badBytes(end, `the CRC-32 ${hex(computed)}`, hex(stored));
  };
}

/**
 * Encodes a value and appends its checksum, as Rust's `to_stdvec_crc32` does.
 * @example serializeCrc32(reading, value, CRC_32_ISCSI)
 */
export function serializeCrc32<S extends Schema>(
  schema: S,
  value: InputType<S>,
  algorithm: Crc32Algorithm,
  limits?: CodecLimits,
): Bytes {
  return withBytes(schema, value, limits, (message) => withChecksum(message, algorithm));
}

/**
 * Decodes a value and verifies the checksum after it, as Rust's `take_from_bytes_crc32` does.
 * @example const { value } = deserializeCrc32(reading, packet, CRC_32_ISCSI);
 */
export function deserializeCrc32<S extends Schema>(
  schema: S,
  data: Uint8Array,
  algorithm: Crc32Algorithm,
  offset = 0,
  limits?: CodecLimits,
): DeserializeResult<InferType<S>> {
  return readMessage(checksummed(readerOf(schema), algorithm), data, offset, limits);
}

/** `deserializeCrc32`, with its error as a result. */
export function tryDeserializeCrc32<S extends Schema>(
  schema: S,
  data: Uint8Array,
  algorithm: Crc32Algorithm,
  offset = 0,
  limits?: CodecLimits,
): Result<DeserializeResult<InferType<S>>, DeserializeError> {
  return attempt(DeserializeError, () => deserializeCrc32(schema, data, algorithm, offset, limits));
}

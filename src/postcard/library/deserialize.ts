import type { CodecLimits } from "../wire/limits.ts";
import { createReader, type Read, type Reader } from "../wire/reader.ts";
import { checkBuffer, checkLimits } from "./arguments.ts";
import { codecOf } from "./codec-of.ts";
import { DeserializeError, deserializeError } from "./errors.ts";
import { attempt, type Result } from "./result.ts";
import type { InferType, Schema } from "./schema.ts";

export interface DeserializeResult<T> {
  value: T;
  /** Counted from the offset at which reading began. */
  bytesRead: number;
}

/** Runs `read`, and turns whatever it throws into a `Failure`. */
export function readMessage<T>(
  read: Read<T>,
  data: Uint8Array,
  offset = 0,
  limits?: CodecLimits,
  Failure = DeserializeError,
): DeserializeResult<T> {
  let reader: Reader | undefined;
  try {
    checkBuffer(data, offset);
    checkLimits(limits);
    reader = createReader(data, offset, limits);
    const value = read(reader);
    return { value, bytesRead: reader.pos - offset };
  } catch (error) {
    throw deserializeError(error, reader?.pos, Failure);
  }
}

export function readerOf<S extends Schema>(schema: S): Read<InferType<S>> {
  try {
    return codecOf(schema).read as Read<InferType<S>>;
  } catch (error) {
    throw deserializeError(error);
  }
}

/**
 * Decodes one value from `offset`, or throws a `DeserializeError`. Bytes after it are left for the next call.
 * The value shares no memory with `data`.
 * @example deserialize(u32(), Uint8Array.of(0xac, 0x02)) // { value: 300, bytesRead: 2 }
 */
export function deserialize<S extends Schema>(
  schema: S,
  data: Uint8Array,
  offset = 0,
  limits?: CodecLimits,
): DeserializeResult<InferType<S>> {
  return readMessage(readerOf(schema), data, offset, limits);
}

/** `deserialize`, with its error as a result. */
export function tryDeserialize<S extends Schema>(
  schema: S,
  data: Uint8Array,
  offset = 0,
  limits?: CodecLimits,
): Result<DeserializeResult<InferType<S>>, DeserializeError> {
  return attempt(DeserializeError, () => deserialize(schema, data, offset, limits));
}

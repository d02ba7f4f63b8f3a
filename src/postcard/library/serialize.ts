import type { CodecLimits } from "../wire/limits.ts";
import { Misfit } from "../wire/misfit.ts";
import { encode, type Bytes, type Write, type Writer } from "../wire/writer.ts";
import { checkBuffer, checkLimits } from "./arguments.ts";
import { codecOf } from "./codec-of.ts";
import { SerializeError, serializeError } from "./errors.ts";
import { attempt, type Result } from "./result.ts";
import type { InputType, Schema } from "./schema.ts";

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

/** Runs `write`, and turns whatever it throws into a `Failure`. */
export function writeMessage(
  write: Write,
  value: unknown,
  limits?: CodecLimits,
  Failure = SerializeError,
): Bytes {
  try {
    checkLimits(limits);
    // Only a Blob makes `encode` wait, and no builder describes one.
    return encode(write, value, limits) as Bytes;
  } catch (error) {
    throw serializeError(error, Failure);
  }
}

function writerOf(schema: Schema): Write {
  try {
    return codecOf(schema).write;
  } catch (error) {
    throw serializeError(error);
  }
}

/** Writes a message and lends it to `use` where it lies, which saves the copy that `serialize` returns. */
function withMessage<T>(
  schema: Schema,
  value: unknown,
  limits: CodecLimits | undefined,
  use: (writer: Writer) => T,
): T {
  const write = writerOf(schema);
  let result!: T;
  const writeAndUse: Write = (writer) => {
    write(writer, value);
    result = use(writer);
    writer.finish = () => NO_BYTES;
  };
  writeMessage(writeAndUse, value, limits);
  return result;
}

/** As `withMessage`, with the message's bytes in one piece. They are valid only until `use` returns. */
export function withBytes<T>(
  schema: Schema,
  value: unknown,
  limits: CodecLimits | undefined,
  use: (bytes: Uint8Array) => T,
): T {
  return withMessage(schema, value, limits, (writer) =>
    use(writer.finish ? (writer.finish(writer) as Bytes) : writer.bytes.subarray(0, writer.pos)),
  );
}

/**
 * Encodes a value into a buffer of its own, or throws a `SerializeError`.
 * @example serialize(struct({ id: u32(), name: string() }), { id: 300, name: "é" }) // ac 02 02 c3 a9
 */
export function serialize<S extends Schema>(schema: S, value: InputType<S>, limits?: CodecLimits): Bytes {
  return writeMessage(writerOf(schema), value, limits);
}

/** `serialize`, with its error as a result. */
export function trySerialize<S extends Schema>(
  schema: S,
  value: InputType<S>,
  limits?: CodecLimits,
): Result<Bytes, SerializeError> {
  return attempt(SerializeError, () => serialize(schema, value, limits));
}

/**
 * Encodes a value into your buffer from `offset`, and returns how many bytes it took. If the value is bad or
 * the buffer too small, it throws a `SerializeError` and leaves the buffer as it was.
 * @example const end = 4 + serializeInto(reading, value, packet, 4);
 */
export function serializeInto<S extends Schema>(
  schema: S,
  value: InputType<S>,
  buffer: Uint8Array,
  offset = 0,
  limits?: CodecLimits,
): number {
  return withBytes(schema, value, limits, (bytes) => {
    checkBuffer(buffer, offset);
    const room = buffer.length - offset;
    if (bytes.length > room)
      throw new Misfit(`expected room for ${bytes.length} bytes in the buffer, got ${room}`);
    buffer.set(bytes, offset);
    return bytes.length;
  });
}

/**
 * How many bytes `serialize` would return. It checks the value in the same way.
 * @example serializedSize(u32(), 300) // 2
 */
export function serializedSize<S extends Schema>(
  schema: S,
  value: InputType<S>,
  limits?: CodecLimits,
): number {
  return withMessage(schema, value, limits, ({ pos, inserts = [] }) =>
    inserts.reduce((size, [, part]) => size + (part as Uint8Array).length, pos),
  );
}

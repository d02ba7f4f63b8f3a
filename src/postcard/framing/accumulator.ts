/** COBS frames that arrive in pieces, as from a serial port. */
import { checkBuffer, checkLimit, checkLimits } from "../library/arguments.ts";
import { codecOf } from "../library/codec-of.ts";
import { DeserializeError, deserializeError } from "../library/errors.ts";
import { attempt, err, type Result } from "../library/result.ts";
import type { InferType, InputType, Schema } from "../library/schema.ts";
import { Misfit } from "../wire/misfit.ts";
import type { Bytes } from "../wire/writer.ts";
import { deserializeCobs, serializeCobs, type CobsOptions } from "./cobs.ts";
import { checkAlgorithm } from "./crc32.ts";

/** Protects memory from a line that never sends a zero. */
const MAX_FRAME_BYTES = 16 * 1024 * 1024;
/** The largest buffer kept between frames. Protects memory after one huge frame. */
const MAX_IDLE_BYTES = 65_536;

export interface CobsAccumulatorOptions extends CobsOptions {
  /** The longest frame, with its closing zero. Default 16 MiB. */
  maxFrameBytes?: number | undefined;
}

type Outcome<S extends Schema> = Result<InferType<S>, DeserializeError>;

/**
 * Gathers chunks into frames and decodes each. A bad frame gives one error, and the next frame is unaffected.
 * @example
 * const frames = new CobsAccumulator(reading);
 * port.on("data", (chunk) => {
 *   for (const result of frames.feed(chunk)) if (result.ok) show(result.value);
 * });
 */
export class CobsAccumulator<S extends Schema> {
  readonly #schema: S;
  readonly #options: CobsOptions;
  readonly #maxFrameBytes: number;
  #buffer = new Uint8Array(0);
  #length = 0;
  /** The current frame has been reported as too long, and the rest of it is being dropped. */
  #skipping = false;

  /** A bad schema or option throws a `DeserializeError` here, so that it is not mistaken for line noise later. */
  constructor(schema: S, options: CobsAccumulatorOptions = {}) {
    try {
      codecOf(schema);
      checkLimits(options);
      checkLimit("maxFrameBytes", options.maxFrameBytes);
      if (options.crc !== undefined) checkAlgorithm(options.crc);
    } catch (error) {
      throw deserializeError(error);
    }
    this.#schema = schema;
    this.#options = { ...options };
    this.#maxFrameBytes = options.maxFrameBytes ?? MAX_FRAME_BYTES;
  }

  /** Returns the outcome of each frame that this chunk completes. The chunk may be reused afterwards. */
  feed(chunk: Uint8Array): Outcome<S>[] {
    try {
      checkBuffer(chunk, 0);
    } catch (error) {
      throw deserializeError(error);
    }
    const outcomes: Outcome<S>[] = [];
    for (let start = 0; start < chunk.length;) {
      const zero = chunk.indexOf(0, start);
      const end = zero < 0 ? chunk.length : zero;
      if (end > start && !this.#skipping) {
        if (this.#length + end - start < this.#maxFrameBytes) this.#append(chunk.subarray(start, end));
        else outcomes.push(this.#overflow());
      }
      if (zero < 0) break;
      // A zero on its own is no frame: senders use them to get in step.
      if (this.#length > 0) outcomes.push(this.#decode());
      this.#reset();
      start = zero + 1;
    }
    return outcomes;
  }

  /** Ends the input: returns an error if a frame was cut off, and is ready for a new input. */
  finish(): Outcome<S>[] {
    const cut = this.#length;
    this.#reset();
    if (cut === 0) return [];
    return [
      err(deserializeError(new Misfit("expected the zero that ends a frame, got the end of the input"), cut)),
    ];
  }

  #append(part: Uint8Array): void {
    const length = this.#length + part.length;
    if (length > this.#buffer.length) {
      const larger = new Uint8Array(Math.min(length * 2, this.#maxFrameBytes));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    this.#buffer.set(part, this.#length);
    this.#length = length;
  }

  #decode(): Outcome<S> {
    const frame = this.#buffer.subarray(0, this.#length);
    return attempt(DeserializeError, () => deserializeCobs(this.#schema, frame, 0, this.#options).value);
  }

  #overflow(): Outcome<S> {
    this.#reset();
    this.#skipping = true;
    const max = this.#maxFrameBytes;
    return err(
      deserializeError(new Misfit(`expected a frame of at most ${max} bytes (maxFrameBytes), got more`), max),
    );
  }

  #reset(): void {
    this.#length = 0;
    this.#skipping = false;
    if (this.#buffer.length > MAX_IDLE_BYTES) this.#buffer = new Uint8Array(0);
  }
}

/**
 * A `CobsAccumulator` as a stream. It yields results, so that one damaged frame does not end the stream.
 * @example for await (const result of port.readable.pipeThrough(cobsDecoderStream(reading))) …
 */
export function cobsDecoderStream<S extends Schema>(
  schema: S,
  options?: CobsAccumulatorOptions,
): TransformStream<Uint8Array, Result<InferType<S>, DeserializeError>> {
  const frames = new CobsAccumulator(schema, options);
  return new TransformStream({
    transform: (chunk, output) => frames.feed(chunk).forEach((outcome) => output.enqueue(outcome)),
    flush: (output) => frames.finish().forEach((outcome) => output.enqueue(outcome)),
  });
}

/**
 * Turns each value into a frame. A value that does not fit fails the stream with its `SerializeError`.
 * @example commands.pipeThrough(cobsEncoderStream(command)).pipeTo(port.writable)
 */
export function cobsEncoderStream<S extends Schema>(
  schema: S,
  options?: CobsOptions,
): TransformStream<InputType<S>, Bytes> {
  return new TransformStream({
    transform: (value, output) => output.enqueue(serializeCobs(schema, value, options)),
  });
}

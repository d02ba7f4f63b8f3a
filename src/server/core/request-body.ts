/** Reads a request's body within its limits, whatever the host. */
import { MAX_DESCRIPTION_LENGTH } from "../../postcard/layout/read-description.ts";
import { concat } from "../../postcard/wire/binary.ts";
import { createReader, readVarint } from "../../postcard/wire/reader.ts";
import type { Upload } from "../../protocol/calls.ts";
import { RpcError } from "../../protocol/errors.ts";
import { BATCH_ID, DESCRIBED_ID, FORMAT_ID, UPLOAD_ID } from "../../protocol/wire.ts";
import { decodeCall } from "./decode-call.ts";
import { malformed, tooLarge } from "./request-errors.ts";
import type { Service } from "./service.ts";
import type { WireCall } from "./wire-call.ts";

/** The next chunk of a body, or undefined at its end. */
export type ReadChunk = () => Promise<Uint8Array | undefined>;

/** A body that is already in hand, as one chunk. */
export function oneChunk(bytes: Uint8Array): ReadChunk {
  const chunks = [bytes];
  return async () => chunks.pop();
}

/** Enough of a request to know what it is: a reserved id, a length, and a function's id. */
const HEAD_BYTES = 17;

/** A chunk costs far more memory than a byte, so a body sent a byte at a time is joined every this many chunks. */
const LOOSE_CHUNKS = 1024;

/** A body, gathered as far as has been asked. */
export class RequestBody {
  readonly #read: ReadChunk;
  /** The length that the request declares, if it does. */
  readonly #declared: number | undefined;
  #chunks: Uint8Array[] = [];
  #size = 0;
  #ended = false;

  constructor(read: ReadChunk, declared?: number) {
    this.#read = read;
    this.#declared = declared;
  }

  /** All that has been read, once that is at least `count` bytes or the body has ended. */
  async atLeast(count: number): Promise<Uint8Array> {
    for (let reads = 1; this.#size < count && !this.#ended; reads++) {
      const chunk = await this.#read();
      if (chunk) this.#chunks.push(chunk);
      this.#size += chunk?.length ?? 0;
      this.#ended = !chunk;
      if (reads % LOOSE_CHUNKS === 0) this.#chunks.push(concat(this.#chunks.splice(-LOOSE_CHUNKS)));
    }
    if (this.#chunks.length !== 1) this.#chunks = [concat(this.#chunks)];
    return this.#chunks[0]!;
  }

  /** The whole body. Bytes are counted as they arrive, and reading stops at the limit. */
  async whole(limit: number): Promise<Uint8Array> {
    if ((this.#declared ?? 0) > limit) throw tooLarge(limit);
    const bytes = await this.atLeast(limit + 1);
    if (bytes.length > limit) throw tooLarge(limit);
    return bytes;
  }

  /** The chunks after the first `offset` bytes, which have been read. They are not kept. */
  after(offset: number): ReadChunk {
    let first: Uint8Array | undefined = this.#chunks[0]!.subarray(offset);
    return async () => {
      const held = first;
      first = undefined;
      return held?.length ? held : this.#ended ? undefined : this.#read();
    };
  }

  /** The start of the body: enough for `limitOf`, and to tell an upload or a batch. */
  head(service: Service): Promise<Uint8Array> {
    if ((this.#declared ?? 0) > service.largestBodyBytes) {
      // Which function it is for is not yet known.
      throw tooLarge(
        service.largestBodyBytes,
        ", the most that any function takes. This one's limit may be lower",
      );
    }
    return this.atLeast(HEAD_BYTES);
  }
}

/** The limit of the request that starts with `head`. */
export function limitOf(service: Service, head: Uint8Array): number {
  if (head[0] === BATCH_ID) return service.maxSharedBytes;
  // Its function is named further on, and that function's own limit is applied when the call is decoded.
  if (head[0] === DESCRIBED_ID) return service.largestCallBytes + MAX_DESCRIPTION_LENGTH;
  try {
    const route = service.readRoute(createReader(head, head[0] === FORMAT_ID ? 1 : 0));
    // An unknown id may be another build's for any function, and its caller must hear that rather than `too_large`.
    return route?.maxBodyBytes ?? service.largestCallBytes;
  } catch {
    // Decoding reports the bad id.
    return service.maxBodyBytes;
  }
}

export function isUpload(head: Uint8Array): boolean {
  return head[0] === UPLOAD_ID;
}

/** Content that must be exactly `size` bytes. It is read from the connection only as fast as it is consumed. */
function contentStream(call: WireCall, read: ReadChunk, size: number): ReadableStream<Uint8Array> {
  let seen = 0;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const chunk = await read();
    seen += chunk?.length ?? 0;
    call.requestBytes += chunk?.length ?? 0;
    if (chunk ? seen > size : seen < size) {
      throw new RpcError(
        "invalid_argument",
        `the upload declares ${size} bytes, but has ${chunk ? "more" : seen}`,
      );
    }
    if (chunk) controller.enqueue(chunk);
    else controller.close();
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

/** Decodes the arguments of an upload's request, and leaves its content for the function to read. */
export async function decodeUpload(call: WireCall, body: RequestBody, head: Uint8Array): Promise<void> {
  const reader = createReader(head, 1);
  let length: number;
  try {
    length = readVarint(reader, 32, "a length");
  } catch (error) {
    throw malformed("the upload", error);
  }
  // The arguments are held in memory, so a limit that was raised for the content does not apply to them.
  const limit = Math.min(limitOf(call.service, head.subarray(reader.pos)), call.service.maxSharedBytes);
  if (length > limit) throw tooLarge(limit);
  const end = reader.pos + length;
  const bytes = await body.atLeast(end);
  if (bytes.length < end) throw malformed("the upload", new Error("it ends within its arguments"));
  decodeCall(call, bytes.subarray(reader.pos, end), true);

  const position = call.endpoint!.upload!;
  const { name, type, size } = call.args[position] as { name: string; type: string; size: bigint };
  const { maxBodyBytes } = call.route!;
  if (length - call.describedBytes + Number(size) > maxBodyBytes) throw tooLarge(maxBodyBytes);
  let content: ReadableStream<Uint8Array> | undefined;
  const stream = (): ReadableStream<Uint8Array> => {
    if (content)
      throw new TypeError(`the upload of ${call.name} is not kept, so stream() can be called only once`);
    return (content = contentStream(call, body.after(end), Number(size)));
  };
  call.args[position] = { name, type, size: Number(size), stream } satisfies Upload;
}

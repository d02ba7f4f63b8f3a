/** Compresses off the event loop, with the `node:zlib` of Node, Bun or Deno. */
import type * as NodeZlib from "node:zlib";
import type { Bytes } from "../../../postcard/wire/writer.ts";
import type { Coding } from "./accept-encoding.ts";

/** Node has four threads for such work. Files, DNS and password hashing need them too. */
const MAX_RUNNING = 2;
/** With this much waiting for a thread, the server is short of CPU time, and further answers go out as they are. */
const MAX_WAITING_BYTES = 8 * 2 ** 20;
/** A larger answer gets the fastest settings, which take a third of the time and leave it about 5% larger. */
const THOROUGH_BYTES = 2 ** 20;
/** Each time that zlib has filled this much, it waits for a turn of the event loop. */
const OUTPUT_BYTES = 64 * 1024;

/** `blocks` is a stretch of a gzip stream that refers to nothing before it, and that more can follow. */
type Form = Coding | "blocks";

export class Compressor {
  readonly zlib: typeof NodeZlib;
  readonly #waiting: (() => void)[] = [];
  #waitingBytes = 0;
  #running = 0;

  constructor(zlib: typeof NodeZlib) {
    this.zlib = zlib;
  }

  /** Gives nothing if the bytes are better sent as they are, or their caller has gone. It never rejects. */
  async compress(bytes: Bytes, form: Form, caller: { gone(): boolean }): Promise<Bytes | undefined> {
    if (this.#running < MAX_RUNNING) this.#running++;
    else if (this.#waitingBytes >= MAX_WAITING_BYTES) return undefined;
    else {
      this.#waitingBytes += bytes.length;
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
      this.#waitingBytes -= bytes.length;
    }
    try {
      const packed = caller.gone() ? bytes : await this.#run(bytes, form);
      return packed.length < bytes.length ? packed : undefined;
    } catch (error) {
      console.error("pu-239: cannot compress a response, so it is sent as it is:", error);
      return undefined;
    } finally {
      // The thread passes straight to the next in line, so that no newcomer can take it too.
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  #run(bytes: Bytes, form: Form): Promise<Bytes> {
    const { zlib } = this;
    const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_SIZE_HINT, Z_SYNC_FLUSH } = zlib.constants;
    const isThorough = bytes.length <= THOROUGH_BYTES;
    const chunkSize = Math.min(bytes.length, OUTPUT_BYTES);
    const level = isThorough ? 6 : 1;
    // Brotli's own default, 11, is for files that are compressed once. At 5 it is as fast as gzip's default.
    const params = { [BROTLI_PARAM_QUALITY]: isThorough ? 5 : 2, [BROTLI_PARAM_SIZE_HINT]: bytes.length };
    return new Promise((resolve, reject) => {
      const done = (error: Error | null, packed: Bytes): void => (error ? reject(error) : resolve(packed));
      if (form === "br") zlib.brotliCompress(bytes, { chunkSize, params }, done);
      else if (form === "gzip") zlib.gzip(bytes, { chunkSize, level }, done);
      else zlib.deflateRaw(bytes, { chunkSize, level, finishFlush: Z_SYNC_FLUSH }, done);
    });
  }
}

/** Workers compress any response that has a `Content-Encoding`. Only they read the option that would turn that off. */
function hostEncodes(): boolean {
  let isRead = false;
  // It is not enumerable, so that a `Response` which only copies its options does not count.
  const init = Object.defineProperty({}, "encodeBody", { get: () => ((isRead = true), "automatic") });
  return new Response(null, init).ok && isRead;
}

function findZlib(): typeof NodeZlib | undefined {
  try {
    return (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.("node:zlib");
  } catch {
    // Next.js's Edge runtime throws if code asks for one of Node's modules.
    return undefined;
  }
}

function choose(): Compressor | "host" | "nobody" {
  if (hostEncodes()) return "host";
  const zlib = findZlib();
  if (zlib) return new Compressor(zlib);
  console.warn('pu-239: the option "compress" has no effect, since this runtime has no node:zlib.');
  return "nobody";
}

let chosen: ReturnType<typeof choose> | undefined;

/** Who compresses in this runtime. All handlers share one compressor, since they share the threads. */
export function findCompressor(): ReturnType<typeof choose> {
  return (chosen ??= choose());
}

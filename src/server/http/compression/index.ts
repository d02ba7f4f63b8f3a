/** The handler option `compress`: which replies are compressed, and the headers that say so. */
import type { Bytes } from "../../../postcard/wire/writer.ts";
import { NO_PAYLOAD } from "../../../protocol/frames.ts";
import { isChunked, type Chunks, type Exchange, type Reply } from "../exchange.ts";
import { preferredCoding, type Coding } from "./accept-encoding.ts";
import { findCompressor } from "./compressor.ts";
import { gzipStream } from "./gzip-stream.ts";
import { isWorthCompressing } from "./worthwhile.ts";

/** True if the function or the host has encoded the response itself, or has asked that nobody does. */
function isLeftAlone(exchange: Exchange): boolean {
  const header = (name: string): string =>
    `${exchange.madeHeaders?.get(name) ?? ""} ${exchange.hostHeader?.(name) ?? ""}`.trim();
  return header("content-encoding") !== "" || /\bno-transform\b/i.test(header("cache-control"));
}

/** Chooses a coding. Whatever the choice, caches are told that another client may get other bytes. */
function negotiate(exchange: Exchange, offered: readonly Coding[]): Coding | undefined {
  const headers = exchange.responseHeaders();
  headers.append("vary", "Accept-Encoding");
  const coding = preferredCoding(exchange.header("accept-encoding"), offered);
  // A strong tag stands for exact bytes. A weak one holds for the same result in any coding.
  const tag = headers.get("etag");
  if (coding && tag?.startsWith('"')) headers.set("etag", `W/${tag}`);
  return coding;
}

/** What to send for a body that is whole. With `isSent` false, only the headers of a 304 are set. */
async function compressWhole(exchange: Exchange, body: Bytes, isSent = true): Promise<Bytes> {
  if (!isWorthCompressing(body)) return body;
  const compressor = findCompressor();
  if (compressor === "nobody") return body;
  const coding = negotiate(exchange, compressor === "host" ? ["gzip"] : ["br", "gzip"]);
  // Where the host compresses, a HEAD could not be told the length.
  if (!coding || !isSent || (compressor === "host" && exchange.method === "HEAD")) return body;
  const packed = compressor === "host" ? body : await compressor.compress(body, coding, exchange);
  if (!packed) return body;
  exchange.responseHeaders().set("content-encoding", coding);
  exchange.responseHeaders().delete("content-length");
  return packed;
}

/** For a batch that goes on after its first answers. The coding must be named before the size of the rest is known. */
function startStream(exchange: Exchange): ReturnType<typeof gzipStream> | undefined {
  const compressor = findCompressor();
  // A host that compresses would hold answers back until it had enough of them. Older Deno has no `crc32`.
  if (typeof compressor === "string" || !("crc32" in compressor.zlib)) return undefined;
  if (!negotiate(exchange, ["gzip"])) return undefined;
  exchange.responseHeaders().set("content-encoding", "gzip");
  return gzipStream(compressor, exchange);
}

/** A batch's answers, each of which still leaves when its call ends. Hosts send the headers after the first `take`. */
export function compressBatch(exchange: Exchange, answers: Chunks): Chunks {
  if (exchange.hostHeader?.("content-encoding")) return answers;
  let isFirst = true;
  let stream: ReturnType<typeof startStream>;
  const chunks = {
    drained: false,
    async take() {
      const chunk = await answers.take();
      chunks.drained = answers.drained;
      if (isFirst) {
        isFirst = false;
        if (chunks.drained) return chunk && compressWhole(exchange, chunk);
        stream = startStream(exchange);
      }
      return stream ? stream(chunk ?? NO_PAYLOAD, chunks.drained) : chunk;
    },
  };
  return chunks;
}

/** Compresses a result. Errors are short, and a stream's items must not wait for a thread. It never rejects. */
export async function compressReply(exchange: Exchange, reply: Reply): Promise<Reply> {
  const { status, body, unchanged } = reply;
  if (isChunked(body) || isLeftAlone(exchange)) return reply;
  if (unchanged) await compressWhole(exchange, unchanged, false);
  return status === 200 && body ? { ...reply, body: await compressWhole(exchange, body) } : reply;
}

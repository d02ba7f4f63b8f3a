import type { Bytes } from "../../postcard/wire/writer.ts";
import { RpcError, STATUS_BY_CODE } from "../../protocol/errors.ts";
import type { Peer } from "../core/peer.ts";
import type { ReadChunk } from "../core/request-body.ts";

/** How long the unread rest of a request is discarded, so that an early answer reaches a caller that is still sending. */
export const DISCARD_MS = 10_000;

/** One HTTP request, as a host presents it. */
export interface Exchange extends Peer {
  readonly method: string;
  /** Absolute, or a path and query. */
  readonly url: string;
  /** Whether something else has read the body. */
  readonly bodyUsed: boolean;
  read(): ReturnType<ReadChunk>;
  responseHeaders(): Headers;
  /** The response headers, if anything has asked for them. */
  readonly madeHeaders: Headers | undefined;
  /** A header that the host's own middleware has already set on the response. */
  hostHeader?(name: string): string | undefined;
}

/** A body that is sent as it comes, such as an `Outbox` of frames. */
export interface Chunks {
  /** The next chunk, or undefined after the last. */
  take(): Promise<Bytes | undefined>;
  /** Whether the last chunk has been taken. */
  readonly drained: boolean;
}

/** What the host is to send, with the exchange's response headers. */
export interface Reply {
  status: number;
  type: string | undefined;
  body: Bytes | Chunks | undefined;
  /** With frames: resolves when their calls have ended. */
  done?: Promise<unknown>;
  /** With a 304: the body that the caller already has. */
  unchanged?: Bytes;
}

export function isChunked(body: Reply["body"]): body is Chunks {
  return (body as Partial<Chunks> | undefined)?.take !== undefined;
}

export function queryOf({ url }: Exchange): URLSearchParams {
  return new URLSearchParams(url.includes("?") ? url.slice(url.indexOf("?")) : "");
}

/** Only a call whose caller has gone has a code with no status; 499 is how proxies log that. */
export function statusOf({ code }: RpcError): number {
  return (STATUS_BY_CODE as Partial<Record<string, number>>)[code] ?? 499;
}

export function bodyAlreadyRead(): RpcError {
  return new RpcError(
    "internal",
    "the request's body was already read, most likely by a body parser. Mount the pu-239 handler before it, or keep the parser off this route.",
  );
}

export function bodyCut(options?: ErrorOptions): RpcError {
  return new RpcError("cancelled", "the request's body was cut", undefined, options);
}

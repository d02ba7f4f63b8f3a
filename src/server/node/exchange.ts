import { ServerResponse, type IncomingMessage } from "node:http";
import { Socket } from "node:net";

import type { Values } from "../core/context.ts";
import type { HostOptions } from "../fetch/host.ts";
import { bodyCut, isChunked, type Chunks, type Exchange, type Reply } from "../http/exchange.ts";
import { headersSent } from "../http/respond.ts";
import { keepCookiesPrivate } from "./host-cookies.ts";
import { locationOf } from "./location.ts";
import { discardUnread } from "./unread-body.ts";

/** Up to this size, copying an answer into a string costs less than a second buffer in the write. */
const INLINE_BYTES = 1024;

const { latin1Slice } = Buffer.prototype as {
  latin1Slice: (this: Uint8Array, start: number, end: number) => string;
};

export function headerOf({ headers }: IncomingMessage, name: string): string | undefined {
  return (headers[name] ?? (name === "host" ? headers[":authority"] : undefined)) as string | undefined;
}

export function headersOf(request: IncomingMessage): Headers {
  const headers = new Headers();
  for (const [name, value] of Object.entries(request.headers)) {
    if (value !== undefined && !name.startsWith(":")) headers.set(name, String(value));
  }
  return headers;
}

const NO_HEADERS: [string, string][] = [];
const queued = new WeakMap<Socket, Set<() => void>>();

/** A pipelined response has no socket until its turn, and Node tells it nothing if the connection closes first. */
function watchQueued(socket: Socket, response: ServerResponse, closed: () => void): void {
  if (!queued.has(socket)) {
    queued.set(socket, new Set());
    socket.once("close", () => queued.get(socket)!.forEach((listener) => listener()));
  }
  queued.get(socket)!.add(closed);
  response.once("socket", () => queued.get(socket)!.delete(closed));
}

// oxlint-disable-next-line typescript/unbound-method -- It is compared, never called.
const nodeEnd = ServerResponse.prototype.end;

/**
 * True if Node itself sends this response. A stand-in, such as that of `serverless-http`, or middleware that wraps
 * `end`, may take every string for UTF-8, know no bytes but a `Buffer`, and see only headers given to `setHeader`.
 */
function isNodesOwn(response: ServerResponse): boolean {
  return response.end === nodeEnd && response.socket instanceof Socket;
}

function bufferOf({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

/** A `node:http` request. No `Request`, `Headers` or signal is made unless a call asks for one. */
export class NodeExchange implements Exchange {
  readonly values: Partial<Values> | undefined;
  readonly bodyUsed: boolean;
  madeHeaders: Headers | undefined = undefined;
  readonly #request: IncomingMessage;
  readonly #response: ServerResponse;
  readonly #address: string | undefined;
  #controller: AbortController | undefined;
  /** Whether the whole answer has been handed to Node. */
  #answered = false;
  #bodyRead = false;

  constructor(request: IncomingMessage, response: ServerResponse, host: HostOptions | undefined) {
    this.#request = request;
    this.#response = response;
    this.values = host?.values;
    // Node looks it up once for each connection. It cannot wait, since a socket that has closed has none.
    this.#address = host?.ip ?? request.socket.remoteAddress;
    this.bodyUsed = request.readableDidRead || request.readableEnded;
  }

  get method(): string {
    return this.#request.method!;
  }

  get url(): string {
    return this.#request.url!;
  }

  header(name: string): string | undefined {
    return headerOf(this.#request, name);
  }

  headers(): Headers {
    return headersOf(this.#request);
  }

  location(): string {
    return locationOf(this.#request);
  }

  address(): string | undefined {
    return this.#address;
  }

  // The request's own "close" also comes at the end of every body, so only the response's tells of a disconnect.
  signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController());
      const closed = (): void => {
        if (!this.#answered) controller.abort();
      };
      this.#response.once("close", closed);
      if (this.gone()) closed();
      else if (!this.#response.socket) watchQueued(this.#request.socket, this.#response, closed);
    }
    return this.#controller.signal;
  }

  /** A response that the host has ended, as a timeout middleware does, has lost its caller too. */
  gone(): boolean {
    if (this.#answered) return false;
    const { destroyed, writableEnded } = this.#response;
    return (
      destroyed ||
      writableEnded ||
      this.#request.socket.destroyed ||
      this.#controller?.signal.aborted === true
    );
  }

  responseHeaders(): Headers {
    return (this.madeHeaders ??= new Headers());
  }

  hostHeader(name: string): string | undefined {
    return this.#response.getHeader(name)?.toString();
  }

  async read(): Promise<Uint8Array | undefined> {
    const request = this.#request;
    for (;;) {
      const chunk = request.read() as Buffer | null;
      if (chunk) return chunk;
      // On HTTP/2, an aborted request counts as complete. Under Fastify's `inject`, none ever does.
      if ((request.complete || request.readableEnded) && !request.aborted) return undefined;
      if (request.destroyed || request.aborted) throw bodyCut();
      await this.#readable();
    }
  }

  /** Hands over a small body of declared length as soon as it is whole, with no promise. If it is cut, `use` gets nothing. */
  readWhole(length: number, use: (body?: Uint8Array) => void): void {
    let held: Buffer | undefined;
    this.#request.on("data", (chunk: Buffer) => {
      held = held ? Buffer.concat([held, chunk]) : chunk;
      if (held.length < length || this.#bodyRead) return;
      this.#bodyRead = true;
      use(held);
    });
    this.#request.on("close", () => this.#bodyRead || use());
  }

  #readable(): Promise<void> {
    const request = this.#request;
    return new Promise((resolve) => {
      const wake = (): void => {
        request.off("readable", wake).off("end", wake).off("close", wake);
        resolve();
      };
      request.on("readable", wake).on("end", wake).on("close", wake);
    });
  }

  #writable(): Promise<void> {
    const signal = this.signal();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.#response.off("drain", wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      this.#response.on("drain", wake);
      signal.addEventListener("abort", wake);
    });
  }

  send({ status, type, body }: Reply): void {
    if (isChunked(body)) {
      this.#sendFrames(type, body).catch((error: unknown) => this.#abandon(error));
      return;
    }
    if (this.gone()) return;
    try {
      this.#writeHead(status, type, body?.length);
      this.end(this.method === "HEAD" ? undefined : body);
    } catch (error) {
      this.#abandon(error);
    }
  }

  /** For when even the answer fails, as when a function sets a header that Node refuses. */
  #abandon(error: unknown): void {
    console.error("pu-239: cannot send a response:", error);
    this.#response.destroy();
  }

  #writeHead(status: number, type: string | undefined, length: number | undefined): void {
    const response = this.#response;
    for (const [name, value] of this.madeHeaders ?? NO_HEADERS) {
      // The host's middleware may have set these too. `serverless-http` knows cookies only as an array.
      if (name === "set-cookie") response.appendHeader(name, [value]);
      else if (name === "vary") response.appendHeader(name, value);
      else response.setHeader(name, value);
    }
    const cacheControl = this.method === "POST" ? undefined : this.madeHeaders?.get("cache-control");
    if (cacheControl) keepCookiesPrivate(response, cacheControl);
    if (type !== undefined && length !== undefined && isNodesOwn(response))
      return void response.writeHead(status, { "content-type": type, "content-length": length });
    if (type !== undefined) response.setHeader("content-type", type);
    if (length !== undefined) response.setHeader("content-length", length);
    response.writeHead(status);
  }

  /** The first chunk is awaited before the headers go, so that a stream can set them until its first item. */
  async #sendFrames(type: string | undefined, outbox: Chunks): Promise<void> {
    let chunk = await outbox.take();
    if (this.gone()) return;
    this.#writeHead(200, type, outbox.drained ? (chunk?.length ?? 0) : undefined);
    headersSent(this);
    for (; chunk && !outbox.drained && !this.gone(); chunk = await outbox.take()) {
      await this.write(chunk);
    }
    if (!this.gone()) this.end(chunk);
  }

  /** Gives a promise if the connection is full, which resolves when it has room or has closed. */
  write(chunk: Uint8Array): Promise<void> | undefined {
    return this.#response.write(bufferOf(chunk)) || this.gone() ? undefined : this.#writable();
  }

  end(last: Uint8Array | undefined): void {
    this.#answered = true;
    const response = this.#response;
    if (!this.#bodyRead) discardUnread(this.#request);
    // Node sends a string together with the headers, in one write.
    if (last && last.length <= INLINE_BYTES && isNodesOwn(response))
      response.end(latin1Slice.call(last, 0, last.length), "latin1");
    else response.end(last && bufferOf(last));
  }
}

/** A request's path, without its query. A proxy may send a whole URL in place of a path. */
export function pathOf({ url = "/" }: IncomingMessage): string {
  const query = url.indexOf("?");
  const target = query < 0 ? url : url.slice(0, query);
  return target[0] === "/" ? target : target.replace(/^https?:\/\/[^/]*\/?/i, "/");
}

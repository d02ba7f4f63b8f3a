import { RpcError } from "../protocol/errors.ts";
import { serviceOf, type Api } from "./api.ts";
import type { Values } from "./context.ts";
import type { Exchange } from "./http/exchange.ts";
import { headersSent, respond } from "./http/respond.ts";
import type { HandlerOptions } from "./options.ts";
import { crossSiteRefusal } from "./origin.ts";
import { Outbox } from "./outbox.ts";
import type { Service } from "./service.ts";
import { SocketSession } from "./socket-session.ts";

/** What the host adds to one request. */
export interface HostOptions {
  /** Becomes `context().values`. */
  values?: Partial<Values> | undefined;
}

/** The part of the standard `WebSocket` that a server uses. */
export interface ServerSocket {
  binaryType?: string;
  readonly readyState: number;
  send(message: Uint8Array<ArrayBuffer>): void;
  close(code: number, reason: string): void;
  addEventListener(type: "open" | "message" | "close" | "error", listener: (event: object) => void): void;
}

export interface Handler {
  (request: Request, host?: HostOptions): Promise<Response>;
  /**
   * Serves `websocket()` where the host does the upgrade, as Deno and Workers do. Call it with the handshake
   * first: it gives a refusal to send, or a function to hand the socket to.
   *
   * @example
   * const accept = handler.upgrade(request);
   * if (accept instanceof Response) return accept;
   * const { socket, response } = Deno.upgradeWebSocket(request);
   * accept(socket);
   * return response;
   */
  upgrade(request: Request, host?: HostOptions): Response | ((socket: ServerSocket) => void);
}

class FetchExchange implements Exchange {
  readonly method: string;
  readonly url: string;
  readonly bodyUsed: boolean;
  readonly values: Partial<Values> | undefined;
  madeHeaders: Headers | undefined;
  readonly #request: Request;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #controller: AbortController | undefined;

  constructor(request: Request, host: HostOptions | undefined) {
    this.#request = request;
    this.method = request.method;
    this.url = request.url;
    this.bodyUsed = request.bodyUsed;
    this.values = host?.values;
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === "host" ? new URL(this.url).host : undefined);
  }

  headers(): Headers {
    return this.#request.headers;
  }

  signal(): AbortSignal {
    if (!this.#controller) {
      const { signal } = this.#request;
      this.#controller = new AbortController();
      if (signal.aborted) this.leave();
      signal.addEventListener("abort", () => this.leave());
    }
    return this.#controller.signal;
  }

  gone(): boolean {
    return this.signal().aborted;
  }

  leave(): void {
    (this.#controller ??= new AbortController()).abort();
  }

  responseHeaders(): Headers {
    return (this.madeHeaders ??= new Headers());
  }

  async read(): Promise<Uint8Array | undefined> {
    try {
      return (await (this.#reader ??= this.#request.body?.getReader())?.read())?.value;
    } catch (cause) {
      this.leave();
      throw new RpcError("cancelled", "the request's body was cut", undefined, { cause });
    }
  }
}

/** The first chunk is awaited before the headers go, so that a stream can set them until its first item. */
async function streamOf(outbox: Outbox, exchange: FetchExchange): Promise<ReadableStream<Uint8Array>> {
  let first = await outbox.take();
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      const chunk = first ?? (await outbox.take());
      first = undefined;
      if (chunk) controller.enqueue(chunk);
      else if (exchange.gone()) controller.error(exchange.signal().reason);
      else controller.close();
    },
    cancel: () => exchange.leave(),
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}

function connect(service: Service, handshake: FetchExchange, socket: ServerSocket): void {
  const session = new SocketSession(service, handshake, {
    send: (message) => socket.send(message),
    // The standard API lets a program close with no code of the protocol's own but 1000.
    close: (code, reason) => socket.close(code + 3000, reason),
  });
  socket.addEventListener("message", (event) => {
    const { data } = event as MessageEvent<ArrayBuffer | string>;
    session.receive(typeof data === "string" ? data : new Uint8Array(data));
  });
  socket.addEventListener("close", () => session.closed());
  socket.addEventListener("error", () => session.closed());
}

/**
 * A function from `Request` to `Response`, for Hono, Bun, Deno, Workers and the like. It answers whatever
 * path it is mounted at.
 *
 * @example
 * const handler = createHandler(api);
 * app.all("/api", (c) => handler(c.req.raw, { values: { user: c.get("user") } }));
 */
export function createHandler(api: Api, options?: HandlerOptions): Handler {
  const service = serviceOf(api, options);

  const handler = async (request: Request, host?: HostOptions): Promise<Response> => {
    const exchange = new FetchExchange(request, host);
    const { status, type, body } = await respond(service, exchange);
    const content = body instanceof Outbox ? await streamOf(body, exchange) : body;
    const headers = new Headers(exchange.madeHeaders);
    if (body instanceof Outbox) headersSent(exchange);
    if (type) headers.set("content-type", type);
    return new Response(content ?? null, { status, headers });
  };

  const upgrade: Handler["upgrade"] = (request, host) => {
    // Some hosts empty a request once it is upgraded.
    const handshake = new FetchExchange(new Request(request.url, { headers: request.headers }), host);
    const refusal = crossSiteRefusal((name) => handshake.header(name), service.options);
    if (refusal) return new Response(refusal.message, { status: 403 });
    return (socket) => {
      socket.binaryType = "arraybuffer";
      if (socket.readyState === 1) connect(service, handshake, socket);
      else socket.addEventListener("open", () => connect(service, handshake, socket));
    };
  };

  return Object.assign(handler, { upgrade });
}

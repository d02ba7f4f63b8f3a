import { decodeError } from "../../protocol/error-body.ts";
import { ERROR, GOING_AWAY, ITEM, RESULT, type Frame } from "../../protocol/frames.ts";
import { MAX_CALLS, SHARED_MESSAGE_BYTES } from "../../protocol/wire.ts";
import { http, type HttpOptions } from "./http.ts";
import { Connection, type SocketCall, type SocketLike } from "./socket-connection.ts";
import { settings, type CallInfo, type RichCall, type RichTransport, type Transport } from "../transport.ts";

/** `headers`, `fetch` and `credentials` serve the calls that go by HTTP. A browser's socket sends only cookies. */
export interface WebSocketOptions extends HttpOptions {
  /** The constructor, where there is no global one (Node 20). */
  WebSocket?: (new (url: string) => SocketLike) | undefined;
  /** The most calls in flight; more wait their turn. Default 256, which is the server's default too. */
  maxCalls?: number | undefined;
  /** The first wait before connecting again. It doubles with each failure, up to 10 s. Default 100. */
  retryMs?: number | undefined;
  /** How many failed attempts to connect a call waits through before it is rejected. Default 6. */
  maxAttempts?: number | undefined;
}

export interface WebSocketTransport extends Transport {
  /** Closes the socket and rejects the calls on it. A later call opens a new one. */
  close(): void;
  /**
   * Sends later calls over a new socket, which has the cookies of that moment. Calls and streams in flight stay on the
   * old one. Call it after a sign-in that was not a server function.
   */
  renew(this: void): void;
}

const MAX_RETRY_MS = 10_000;

/** Keeps a connection open while calls need one, and holds the calls that have not been sent. */
class Dialer {
  readonly #options: WebSocketOptions;
  /** Unsent calls, each with the failed attempts that it has waited through. */
  readonly #waiting = new Map<SocketCall, number>();
  readonly #connections = new Set<Connection>();
  #current: Connection | undefined;
  #failures = 0;
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(options: WebSocketOptions) {
    this.#options = options;
  }

  add(call: SocketCall, signal: AbortSignal | undefined): void {
    signal?.addEventListener("abort", () => {
      this.#waiting.delete(call);
      call.connection?.cancel(call);
      call.fail(signal.reason);
    });
    if (signal?.aborted) return call.fail(signal.reason);
    this.#waiting.set(call, 0);
    this.#advance();
  }

  renew(): void {
    const connection = this.#current;
    this.#current = undefined;
    connection?.retire();
    this.#advance();
  }

  close(): void {
    clearTimeout(this.#retry);
    this.#retry = this.#current = undefined;
    this.#failAll(new Error("the transport was closed"));
    for (const connection of this.#connections) connection.close("the transport was closed");
  }

  #failAll(error: unknown): void {
    for (const call of this.#waiting.keys()) call.fail(error);
    this.#waiting.clear();
  }

  #advance(): void {
    if (this.#current?.state === "retired") this.#current = undefined;
    for (const call of this.#waiting.keys()) {
      const connection = this.#current;
      if (!connection) return this.#dial();
      if (connection.state !== "open") return;
      if (connection.calls.size >= (this.#options.maxCalls ?? MAX_CALLS))
        return connection.clogged ? this.renew() : undefined;
      this.#waiting.delete(call);
      connection.start(call);
    }
  }

  #dial(): void {
    if (this.#retry || this.#current || this.#waiting.size === 0) return;
    const scope = globalThis as Partial<typeof globalThis>;
    const { url = settings.url, WebSocket: Socket = scope.WebSocket } = this.#options;
    try {
      if (!Socket) throw new Error("there is no global WebSocket. Pass one, as in websocket({ WebSocket })");
      const socket = new Socket(new URL(url, scope.location?.href).href.replace(/^http/, "ws"));
      const connection: Connection = new Connection(socket, {
        changed: () => {
          if (connection.state === "open") this.#failures = 0;
          this.#advance();
        },
        closed: (opened, reason) => this.#closed(connection, opened, reason),
      });
      this.#connections.add((this.#current = connection));
    } catch (error) {
      this.#failAll(error);
    }
  }

  #closed(connection: Connection, opened: boolean, reason: string): void {
    this.#connections.delete(connection);
    if (connection !== this.#current) return;
    this.#current = undefined;
    const { maxAttempts = 6, retryMs = 100 } = this.#options;
    for (const [call, attempts] of opened ? [] : this.#waiting) {
      this.#waiting.set(call, attempts + 1);
      if (attempts + 1 < maxAttempts) continue;
      this.#waiting.delete(call);
      call.fail(new Error(`no connection after ${maxAttempts} attempts: ${reason}`));
    }
    // Jitter keeps the clients of a restarted server from all returning at once.
    const delay = Math.min(retryMs * 2 ** this.#failures++, MAX_RETRY_MS) * (0.5 + Math.random() / 2);
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      this.#dial();
    }, delay);
  }
}

async function* socketStream(
  dialer: Dialer,
  request: Uint8Array,
  { signal }: CallInfo,
): AsyncGenerator<Frame[]> {
  let frames: Frame[] = [];
  let failed: { error: unknown } | undefined;
  let wake: (() => void) | undefined;
  const call: SocketCall = {
    request,
    receive: (frame) => (frames.push(frame), wake?.()),
    fail: (error) => ((failed ??= { error }), wake?.()),
  };
  dialer.add(call, signal);
  for (;;) {
    if (frames.length === 0 && !failed) await new Promise<void>((resolve) => (wake = resolve));
    if (frames.length === 0) throw failed!.error;
    const taken = frames;
    frames = [];
    const items = taken.filter(({ kind }) => kind === ITEM).length;
    if (items > 0) call.connection?.credit(call, items);
    yield taken;
  }
}

/**
 * Calls and streams share one WebSocket. When it drops, the calls in flight are rejected and never sent again;
 * new calls wait while it reconnects. Uploads, `cache` and `batch: false` functions, and calls with headers of
 * their own or over 1 MiB, go by HTTP to the same URL.
 *
 * @example
 * configure({ transport: websocket() });
 */
export function websocket(options: WebSocketOptions = {}): WebSocketTransport {
  const alone: RichTransport = http({
    ...options,
    url: options.url && String(options.url).replace(/^ws/, "http"),
  });
  const dialer = new Dialer(options);
  const needsHttp = (request: Uint8Array, call: CallInfo): boolean =>
    call.headers !== undefined || request.length > SHARED_MESSAGE_BYTES;

  const transport: RichTransport = (request, call: RichCall) => {
    if (call.carry) return call.carry(transport, request, call);
    if (needsHttp(request, call)) return alone(request, call);
    return new Promise((resolve, fail) => {
      const receive = ({ kind, payload }: Frame): void => {
        if (kind === RESULT) resolve(payload);
        else if (kind !== GOING_AWAY)
          fail(kind === ERROR ? decodeError(payload) : new Error("the server answered with a stream"));
      };
      dialer.add({ request, receive, fail }, call.signal);
    });
  };
  transport.exchange = alone.exchange!;
  transport.stream = (request, call) =>
    needsHttp(request, call) ? undefined : socketStream(dialer, request, call);
  // A socket keeps the cookies of its handshake, so after a sign-in or sign-out new calls need a new one.
  return Object.assign(transport, { renew: () => dialer.renew(), close: () => dialer.close() });
}

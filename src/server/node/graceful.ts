import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { Server as TcpServer, type Socket } from "node:net";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

/** How long idle connections stay open after the stop begins. A proxy may be sending a request on one just then. */
const IDLE_GRACE_MS = 500;

/** Stops an HTTP server without failing a request that a client has already sent. */
export class GracefulStop {
  readonly #server: Server;
  /** Each open connection, with its latest response. */
  readonly #connections = new Map<Socket, ServerResponse | undefined>();
  #stopping = false;
  #accepted = 0;

  constructor(server: Server) {
    this.#server = server;
    server.on("connection", (socket) => {
      // A connection is announced again after each upgrade that is declined.
      if (this.#connections.has(socket)) return;
      this.#accepted++;
      this.#connections.set(socket, undefined);
      socket.once("close", () => this.#connections.delete(socket));
    });
  }

  /** To be called for each request. During the stop, its connection is not kept for another. */
  note({ socket }: IncomingMessage, response: ServerResponse): void {
    if (this.#connections.has(socket)) this.#connections.set(socket, response);
    if (this.#stopping) response.shouldKeepAlive = false;
  }

  /** Resolves when every connection has closed, with whether all did so within `graceMs`. */
  async stop(graceMs: number): Promise<boolean> {
    const server = this.#server;
    const deadline = performance.now() + graceMs;
    // Closing resets the connections that the system has queued but we have not taken, so wait for a moment with none.
    for (let quiet = 0, until = performance.now() + IDLE_GRACE_MS; quiet < 2 && performance.now() < until;) {
      const before = this.#accepted;
      await nextTurn();
      quiet = this.#accepted === before ? quiet + 1 : 0;
    }
    // The HTTP server's own `close` would drop idle connections at once.
    const closed = new Promise<true>((resolve) =>
      TcpServer.prototype.close.call(server, () => resolve(true)),
    );
    // Only now, or proxies would be opening new connections just as the port closes.
    this.#stopping = true;
    for (const response of this.#connections.values()) if (response) response.shouldKeepAlive = false;
    while (performance.now() < deadline) {
      if (await Promise.race([closed, sleep(Math.min(IDLE_GRACE_MS, deadline - performance.now()), false)]))
        return true;
      // After a long task the timer comes first, and requests that have arrived meanwhile are still unread.
      await nextTurn();
      server.closeIdleConnections();
      // Browsers open connections ahead of need, and Node does not count those as idle.
      for (const socket of this.#connections.keys()) if (socket.bytesRead === 0) socket.destroy();
    }
    for (const socket of this.#connections.keys()) socket.destroy();
    return Promise.race([closed.then(() => false), sleep(IDLE_GRACE_MS, false)]);
  }
}

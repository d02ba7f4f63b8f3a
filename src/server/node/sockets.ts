import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { WebSocketServer, type WebSocket } from "ws";
import type { HostOptions } from "../fetch/host.ts";
import { crossSiteRefusal } from "../http/origin.ts";
import { plainPeer } from "../core/peer.ts";
import type { Service } from "../core/service.ts";
import { SocketSession } from "../socket/session.ts";
import { headerOf, headersOf } from "./exchange.ts";
import { locationOf } from "./location.ts";

/** The shortest wait for a pong, however quick the heartbeats. */
const MIN_PING_MS = 15_000;

export function refuseUpgrade(socket: Duplex, status: string, message: string): void {
  socket.on("error", () => socket.destroy());
  const head = `HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-type: text/plain\r\ncontent-length: ${Buffer.byteLength(message)}`;
  socket.end(`${head}\r\n\r\n${message}`, () => socket.destroy());
}

/** One pong at a time, for the latest ping. Otherwise a peer that pings and never reads would fill our memory. */
function answerPings(ws: WebSocket): void {
  let latest: Buffer | undefined;
  const pong = (data: Buffer): void =>
    ws.pong(data, false, () => {
      if (latest === data) latest = undefined;
      else pong(latest!);
    });
  ws.on("ping", (data) => {
    if (!latest) pong(data);
    latest = data;
  });
}

/** The WebSockets of one handler. */
export class Sockets {
  readonly #sessions = new Map<WebSocket, SocketSession>();
  readonly #refresh: (() => Promise<Service>) | undefined;

  #closing = false;

  /** With `refresh`, each message waits for it and is served by the service that it gives. */
  constructor(refresh?: () => Promise<Service>) {
    this.#refresh = refresh;
  }

  upgrade(
    service: Service,
    request: IncomingMessage,
    socket: Duplex,
    head: Buffer,
    host?: HostOptions,
  ): void {
    const refusal = crossSiteRefusal((name) => headerOf(request, name), service.options);
    if (refusal) return refuseUpgrade(socket, "403 Forbidden", refusal.message);
    const maxPayload = Math.min(service.maxSharedBytes, 2 ** 31 - 1);
    new WebSocketServer({ noServer: true, clientTracking: false, autoPong: false, maxPayload }).handleUpgrade(
      request,
      socket,
      head,
      (ws) => {
        const handshake = plainPeer({
          headers: headersOf(request),
          values: host?.values,
          ip: host?.ip ?? request.socket.remoteAddress,
        });
        handshake.location = () => locationOf(request);
        const session = new SocketSession(service, handshake, {
          send: (message) => new Promise((resolve) => ws.send(message, () => resolve())),
          close: (code, reason) => ws.close(code, reason),
        });
        this.#serve(ws, session);
      },
    );
  }

  /** Asks each client to move on once its calls have ended. */
  drain(): void {
    for (const session of this.#sessions.values()) session.goAway();
  }

  /** As `drain`, but also for those that connect from now on. Any that remain after `graceMs` are dropped. */
  close(graceMs: number): void {
    this.#closing = true;
    this.drain();
    setTimeout(() => this.terminate(), graceMs).unref();
  }

  terminate(): void {
    for (const ws of this.#sessions.keys()) ws.terminate();
  }

  #serve(ws: WebSocket, session: SocketSession): void {
    this.#sessions.set(ws, session);
    if (this.#closing) session.goAway();
    let alive = true;
    const pings = setInterval(
      () => {
        if (!alive) return ws.terminate();
        alive = false;
        ws.ping();
      },
      Math.max(session.service.heartbeatMs, MIN_PING_MS) * 2 - 1,
    );

    const refresh = this.#refresh;
    let earlier: Promise<unknown> = Promise.resolve();
    ws.on("message", (data: Buffer, isBinary) => {
      alive = true;
      const message = isBinary ? data : "";
      if (!refresh) return session.receive(message);
      earlier = earlier.then(refresh).then(
        (service) => Object.assign(session, { service }).receive(message),
        () => ws.close(1011, "the server code does not load"),
      );
    });
    answerPings(ws);
    ws.on("pong", () => (alive = true));
    // `ws` closes the connection itself after an error. Without a listener, the error would end the process.
    ws.on("error", () => session.closed());
    ws.on("close", () => {
      clearInterval(pings);
      this.#sessions.delete(ws);
      session.closed();
    });
  }
}

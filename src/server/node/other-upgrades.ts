/** Node hands every request with an `Upgrade` header to the `upgrade` listeners, even one that only offers HTTP/2. */
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { refuseUpgrade } from "./sockets.ts";

/** Node keeps this many of a request's headers, unless the server sets `maxHeadersCount`. */
const DEFAULT_MAX_HEADERS = 1000;

/** What Node's HTTP server notes on a connection. */
interface Connection extends Duplex {
  server?: Server;
  encrypted?: boolean;
  /** The response that is being written. */
  _httpMessage?: ServerResponse | null;
}

export function asksForWebSocket({ headers }: IncomingMessage): boolean {
  return headers.upgrade?.toLowerCase() === "websocket";
}

/**
 * Declines an upgrade, as HTTP allows, and has the server answer the request like any other. Its parser has let
 * the connection go, so the request is put back without the header, and the connection is announced again.
 */
export function serveWithoutUpgrade(request: IncomingMessage, socket: Connection, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const { server, _httpMessage: earlier } = socket;
  // With a header lost, such as the body's length, the second reading would end the request in another place.
  const mayBeCut = rawHeaders.length >= 2 * (server?.maxHeadersCount || DEFAULT_MAX_HEADERS);
  if (!server || socket !== request.socket || mayBeCut)
    return refuseUpgrade(socket, "400 Bad Request", "send this request without its Upgrade header");
  if (earlier) {
    // The request was pipelined, and a new parser would not know to let the earlier answers go first.
    const drop = (): void => void socket.destroy();
    socket.on("error", drop);
    earlier.once("close", () => {
      if (!socket.writable) return;
      socket.off("error", drop);
      request.socket.setTimeout(0);
      serveWithoutUpgrade(request, socket, head);
    });
    return;
  }
  let text = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let i = 0; i < rawHeaders.length; i += 2)
    if (rawHeaders[i]!.toLowerCase() !== "upgrade") text += `${rawHeaders[i]}:${rawHeaders[i + 1]}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, "latin1"), head]));
  server.emit(socket.encrypted ? "secureConnection" : "connection", socket);
}

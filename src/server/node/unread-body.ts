import type { IncomingMessage } from "node:http";
import { DISCARD_MS } from "../http/exchange.ts";

/**
 * To be called before a response ends. It discards what is left of the request's body, so that an early answer
 * arrives: a browser reads no answer until it has sent everything, and nginx gives a 502 if its writing fails.
 */
export function discardUnread(request: IncomingMessage): void {
  if (request.complete || request.readableEnded || request.destroyed) return;
  const { socket } = request;
  const timer = setTimeout(() => request.complete || request.destroy(), DISCARD_MS).unref();
  const stopTimer = (): void => clearTimeout(timer);
  request.removeAllListeners("readable").once("end", stopTimer).once("close", stopTimer).resume();
  if (request.httpVersionMajor !== 1 || !socket.destroySoon) return;

  // If the connection is not to be kept, as under a bare `proxy_pass`, Node calls `destroySoon` after the answer.
  // Bytes that arrive later would then reset the connection, and the answer could be lost with it. So only our
  // side is closed until the body has ended (RFC 9112, section 9.6).
  socket.destroySoon = () => void socket.end();
  request.once("end", () => {
    Reflect.deleteProperty(socket, "destroySoon");
    if (socket.writableEnded) socket.destroySoon();
  });
}

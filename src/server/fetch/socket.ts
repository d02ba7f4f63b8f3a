import type { Peer } from "../core/peer.ts";
import type { Service } from "../core/service.ts";
import { SocketSession } from "../socket/session.ts";

/** The part of the standard `WebSocket` that a server uses. */
export interface ServerSocket {
  binaryType?: string;
  readonly readyState: number;
  readonly bufferedAmount?: number;
  send(message: Uint8Array<ArrayBuffer>): void;
  close(code: number, reason: string): void;
  addEventListener(type: "open" | "message" | "close" | "error", listener: (event: object) => void): void;
}

const OPEN = 1;
/** Sending pauses while the host holds more than this. The standard API has no event for it, so it is polled. */
const MAX_BUFFERED_BYTES = 1024 * 1024;
const POLL_MS = 10;

function connect(service: Service, handshake: Peer, socket: ServerSocket): void {
  const close = (code: number, reason: string): void => {
    try {
      socket.close(code, reason);
    } catch {
      // Workers throw if it is closed already.
    }
  };
  const session = new SocketSession(service, handshake, {
    async send(message) {
      socket.send(message);
      while (socket.readyState === OPEN && (socket.bufferedAmount ?? 0) > MAX_BUFFERED_BYTES)
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    },
    // The standard API lets a program close with no code of the protocol's own but 1000.
    close: (code, reason) => close(code + 3000, reason),
  });
  socket.addEventListener("message", (event) => {
    const { data } = event as MessageEvent<ArrayBuffer | string>;
    session.receive(typeof data === "string" ? data : new Uint8Array(data));
  });
  socket.addEventListener("error", () => session.closed());
  socket.addEventListener("close", () => {
    session.closed();
    // With older compatibility dates, Workers leave the answer to a peer's close to the program.
    close(1000, "");
  });
}

/** Serves a standard `WebSocket` that the host has upgraded, or is about to. */
export function serveSocket(service: Service, handshake: Peer, socket: ServerSocket): void {
  socket.binaryType = "arraybuffer";
  if (socket.readyState === OPEN) connect(service, handshake, socket);
  else socket.addEventListener("open", () => connect(service, handshake, socket));
}

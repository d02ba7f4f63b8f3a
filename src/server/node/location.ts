import type { IncomingMessage } from "node:http";
import { joinUrl } from "../core/location.ts";

/** The whole URL of a request. Express and Connect keep the path in `originalUrl` when they take a mount path off. */
export function locationOf(request: IncomingMessage & { originalUrl?: string }): string {
  const { headers, socket } = request;
  // A proxy may send a whole URL in place of a path, and HTTP/1.0 needs no host.
  const path = (request.originalUrl ?? request.url ?? "/").replace(/^(https?:\/\/[^/?]*)?\/?/i, "/");
  const host = (headers.host ?? headers[":authority"]) as string | undefined;
  return joinUrl("encrypted" in socket && socket.encrypted ? "https" : "http", host || "localhost", path);
}

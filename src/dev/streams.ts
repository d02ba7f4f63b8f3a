/** Open streams in development. It runs beside the functions, which may be in a framework's process or a Worker. */
import { RpcError } from "../protocol/errors.ts";
import type { Endpoint } from "../server/core/endpoint.ts";
import { interruptStream, registry, type OpenStream } from "../server/core/open-streams.ts";

/** A browser opens six HTTP/1.1 connections to a host. The warning comes while two are left. */
const WARNING_STREAMS = 4;

/** Ends the streams that run code from before an edit. They would listen for ever to an emitter that nothing uses now. */
export function endStaleStreams(isStale: (endpoint: Endpoint) => boolean): void {
  for (const stream of registry.streams) {
    const { endpoint, name } = stream.call;
    if (isStale(endpoint!))
      interruptStream(
        stream,
        new RpcError("internal", `${name} was ended, since the server's code has changed`),
      );
  }
}

/** Names the browser and the host, if the stream holds one of a browser's HTTP/1.1 connections. */
function connectionPoolOf({ call: { peer }, carrier }: OpenStream): string | undefined {
  const browser = peer.header("user-agent");
  // HTTP/2 forbids the Connection header, and browsers always send it over HTTP/1.1.
  if (carrier === "socket" || !browser?.startsWith("Mozilla/") || !peer.header("connection"))
    return undefined;
  return `${peer.header("host")} ${browser}`;
}

export function warnOfConnectionLimit(): void {
  registry.onOpen = (opened) => {
    const pool = connectionPoolOf(opened);
    const held = [...registry.streams].filter((stream) => pool && connectionPoolOf(stream) === pool);
    if (held.length !== WARNING_STREAMS) return;
    const names = [...new Set(held.map(({ call }) => call.name))].join(", ");
    console.warn(
      `pu-239: one browser has ${held.length} streams open over HTTP/1.1 (${names}). Its tabs share 6 connections to a host, ` +
        "so at 6 streams every other call and page will hang. Serve the app over HTTP/2, or let the streams " +
        "share a socket with configure({ transport: websocket() }).",
    );
  };
}

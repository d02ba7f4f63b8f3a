import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { serviceOf, type Api } from "../core/api.ts";
import { isDeferred } from "../core/deferred-api.ts";
import type { HostOptions } from "../fetch/handler.ts";
import { isChunked, type Reply } from "../http/exchange.ts";
import { respond } from "../http/respond.ts";
import { respondToWhole, smallBodyLength } from "../http/small-call.ts";
import { handOverStreams } from "../core/open-streams.ts";
import type { HandlerOptions } from "../core/options.ts";
import type { Service } from "../core/service.ts";
import { NodeExchange } from "./exchange.ts";
import { asksForWebSocket, serveWithoutUpgrade } from "./other-upgrades.ts";
import { serveRoute } from "./routes.ts";
import { Sockets } from "./sockets.ts";
import { writeTogether } from "./together.ts";

export interface NodeHandler {
  /** A request listener, and Express or Connect middleware. It never calls `next`. */
  (
    request: IncomingMessage,
    response: ServerResponse,
    host?: HostOptions | ((error?: unknown) => void),
  ): void;
  /**
   * Serves `websocket()`. A request for any other upgrade, such as `h2c`, goes back to the server as a plain one.
   *
   * @example
   * server.on("upgrade", handler.upgrade);
   */
  upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer, host?: HostOptions) => void;
  /**
   * Answers with the config's `routes` module. As middleware, it calls `next` in place of a 404 to a page's
   * navigation, and for every request if the app has no `routes`.
   *
   * @example
   * app.use(express.static("dist/client"), handler.routes, sendIndexHtml);
   */
  routes: (
    request: IncomingMessage,
    response: ServerResponse,
    host?: HostOptions | ((error?: unknown) => void),
  ) => void;
  /**
   * For a server that is stopping. It asks subscriptions to move to another server now, and socket clients to leave once
   * their calls have ended. Sockets that remain after `graceMs` are dropped.
   */
  closeSockets: (graceMs?: number) => void;
}

export function serveRequest(
  service: Service,
  request: IncomingMessage,
  response: ServerResponse,
  host?: HostOptions,
): void {
  const exchange = new NodeExchange(request, response, host);
  const write = (reply: Reply): void => exchange.send(reply);
  const send = (reply: Reply): void => (isChunked(reply.body) ? write(reply) : writeTogether(write, reply));
  const length = smallBodyLength(exchange);
  // A request that the host has paused, or decodes as text, would not give its bytes to a listener.
  // One that has no `complete`, as under Fastify's `inject`, would not tell it of a body that is cut.
  if (length > 0 && request.readableFlowing === null && !request.readableEncoding && "complete" in request)
    exchange.readWhole(length, (body) => respondToWhole(service, exchange, body, send));
  else void respond(service, exchange).then(send);
}

/**
 * The handler for `node:http`, Express, Connect and Fastify. It answers whatever path it is mounted at, and
 * must come before any body parser.
 *
 * @example
 * const handler = createNodeHandler(api);
 * createServer(handler).on("upgrade", handler.upgrade).listen(3000);
 */
export function createNodeHandler(api: Api, options?: HandlerOptions): NodeHandler {
  if (isDeferred(api))
    throw new TypeError("in Next.js, serve the functions from app/api/route.ts, with createHandler(api).");
  const service = serviceOf(api, options);
  const sockets = new Sockets();
  const handler: NodeHandler = (request, response, host) =>
    serveRequest(service, request, response, typeof host === "object" ? host : undefined);
  handler.upgrade = (request, socket, head, host) =>
    asksForWebSocket(request)
      ? sockets.upgrade(service, request, socket, head, host)
      : serveWithoutUpgrade(request, socket, head);
  handler.routes = (request, response, host) => {
    if (typeof host !== "function") serveRoute(service, request, response, host);
    else if (service.appRoutes) serveRoute(service, request, response, undefined, () => host());
    else host();
  };
  handler.closeSockets = (graceMs = 10_000) => {
    handOverStreams(service);
    sockets.close(graceMs);
  };
  return handler;
}

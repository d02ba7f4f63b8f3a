import { serviceOf, type Api } from "../core/api.ts";
import { whenFound } from "../core/deferred-api.ts";
import { FetchExchange } from "./exchange.ts";
import { addressOf, type HostOptions } from "./host.ts";
import { answerRoute } from "../http/routes.ts";
import { serveSocket, type ServerSocket } from "./socket.ts";
import { respond } from "../http/respond.ts";
import type { HandlerOptions } from "../core/options.ts";
import { crossSiteRefusal } from "../http/origin.ts";

export type { HostOptions };

export interface FetchHostOptions extends HostOptions {
  /**
   * For a host that stops a request's code when its caller leaves, as Workers do. It is given a promise of the
   * call's end, so that `context().signal` is heard and `finally` blocks run.
   */
  waitUntil?: ((work: Promise<unknown>) => void) | undefined;
}

export interface Handler {
  (request: Request, host?: FetchHostOptions): Promise<Response>;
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
  /**
   * Answers with the config's `routes` module, or with 404 if there is none.
   *
   * @example
   * const fetch = (request) => new URL(request.url).pathname === "/api" ? handler(request) : handler.routes(request);
   */
  routes: (request: Request, host?: HostOptions) => Promise<Response>;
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
  const findService = whenFound(api, (found) => serviceOf(found, options));

  const handler = async (request: Request, host?: FetchHostOptions): Promise<Response> => {
    const exchange = new FetchExchange(request, host);
    const reply = respond(findService ? await findService() : service, exchange);
    host?.waitUntil?.(reply.then(({ done }) => done));
    return exchange.response(await reply);
  };

  const upgrade: Handler["upgrade"] = (request, host) => {
    // Some hosts empty a request once it is upgraded.
    const handshake = new FetchExchange(new Request(request.url, { headers: request.headers }), {
      values: host?.values,
      ip: addressOf(request, host),
    });
    const refusal = crossSiteRefusal((name) => handshake.header(name), service.options);
    if (refusal) return new Response(refusal.message, { status: 403 });
    return (socket) => serveSocket(service, handshake, socket);
  };

  const routes: Handler["routes"] = (request, host) => answerRoute(service, new FetchExchange(request, host));

  return Object.assign(handler, { upgrade, routes });
}

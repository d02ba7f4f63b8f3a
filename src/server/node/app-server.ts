/** The server that `pu-239 serve` runs. It knows nothing of the command line or the compiler. */
import { createServer, type Server } from "node:http";
import { join } from "node:path";
import { HASHED_FILES } from "../../protocol/hashed-files.ts";
import { contentsOf, type Api } from "../core/api.ts";
import type { HandlerOptions } from "../core/options.ts";
import { callsTo } from "./endpoint-paths.ts";
import { pathOf } from "./exchange.ts";
import { GracefulStop } from "./graceful.ts";
import { createNodeHandler } from "./handler.ts";
import { hashedNames } from "./hashed-names.ts";
import { asksForWebSocket } from "./other-upgrades.ts";
import { refuseUpgrade } from "./sockets.ts";
import { staticFiles } from "./static-files.ts";

/** Longer than nginx keeps an idle connection (60 s), so that it is never we who close one as a request starts. */
export const KEEP_ALIVE_SECONDS = 75;
/** How long a request may take to arrive: Node's own five minutes, or more in an app that takes uploads. */
const REQUEST_MS = 300_000;
const UPLOAD_REQUEST_MS = 3_600_000;

export interface AppServerOptions {
  /** The folder that holds `api.js`. */
  serverFolder: string;
  /** The folder of the client's files. */
  clientFolder: string;
  /** The path that the client's files are served under. Calls go to the endpoint, whatever this is. */
  base?: string | undefined;
  /** How long an idle connection stays open. With 0, it stays until the other side closes it. */
  keepAliveSeconds: number;
  handler: HandlerOptions;
}

export interface AppServer {
  /** It is not listening yet. */
  server: Server;
  /** Lets the calls in flight finish. Resolves with whether every connection closed within `graceMs`. */
  stop: (graceMs: number) => Promise<boolean>;
}

/** What our own servers add to a build's options. Unlike a handler in someone else's, they compress unless told not to. */
export function ownServerOptions(api: Api): HandlerOptions {
  return { compress: contentsOf(api).options?.compress ?? true };
}

/** Serves a build: its functions, their socket, its routes, and the client's files. */
export function createAppServer(api: Api, options: AppServerOptions): AppServer {
  const { path: endpoint = "/api", endpoints, routes } = contentsOf(api);
  const handler = createNodeHandler(api, { ...ownServerOptions(api), ...options.handler });
  const isCall = callsTo(endpoint, api, options.handler);
  const files = staticFiles({
    folder: options.clientFolder,
    base: options.base,
    isHashed: hashedNames(join(options.serverFolder, HASHED_FILES)),
    otherwise: routes ? handler.routes : undefined,
  });

  const takesUploads =
    endpoints.some(({ upload }) => upload !== undefined) || "maxBodyBytes" in Object(routes);
  const timeouts = {
    keepAliveTimeout: options.keepAliveSeconds * 1000,
    requestTimeout: takesUploads ? UPLOAD_REQUEST_MS : REQUEST_MS,
  };
  const server = createServer(timeouts, (request, response) => {
    graceful.note(request, response);
    if (isCall(request)) handler(request, response);
    else files(request, response);
  });
  const graceful = new GracefulStop(server);
  server.on("upgrade", (request, socket, head: Buffer) => {
    if (pathOf(request) === endpoint || !asksForWebSocket(request)) handler.upgrade(request, socket, head);
    else refuseUpgrade(socket, "404 Not Found", "Not found");
  });

  return {
    server,
    stop(graceMs) {
      handler.closeSockets(graceMs);
      return graceful.stop(graceMs);
    },
  };
}

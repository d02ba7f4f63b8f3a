/** Serves the functions from Vite's own servers. */
import type { EventEmitter } from "node:events";
import { existsSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { pathToFileURL } from "node:url";
import type { PreviewServer, ViteDevServer } from "vite";
import type { Compiler } from "../compiler/compiler.ts";
import { endpointPath, type Settings } from "../compiler/project/config.ts";
import { UserError } from "../compiler/diagnostics.ts";
import { RpcError } from "../protocol/errors.ts";
import type { Api } from "../server/core/api.ts";
import { trackContext } from "../server/core/context.ts";
import { registry } from "../server/core/open-streams.ts";
import { failureReply } from "../server/http/respond.ts";
import { ownServerOptions } from "../server/node/app-server.ts";
import { callsTo } from "../server/node/endpoint-paths.ts";
import { NodeExchange } from "../server/node/exchange.ts";
import { createNodeHandler, serveRequest } from "../server/node/handler.ts";
import { asksForWebSocket, serveWithoutUpgrade } from "../server/node/other-upgrades.ts";
import { isNavigation, serveRoute } from "../server/node/routes.ts";
import { refuseUpgrade, Sockets } from "../server/node/sockets.ts";
import { crossSiteRefusal } from "../server/http/origin.ts";
import { WireCall } from "../server/core/wire-call.ts";
import { absolute } from "../compiler/project/paths.ts";
import { serverFolder } from "../bundlers/vite/build.ts";
import type { DevModules } from "./reload/dev-modules.ts";
import { callsInDev } from "./calls.ts";
import { DevService } from "./dev-service.ts";
import { fileGuard } from "./guards/file-guard.ts";
import { mountInspector } from "./inspector/mount.ts";
import { recordOf } from "./inspector/record.ts";
import { routesIn, type MountedRoutes } from "./routes.ts";
import { answerOn, isAllowedHost, skipViteCors, skipViteProxy } from "./shared-port.ts";
import { warnOfConnectionLimit } from "./streams.ts";
import { makeImportsStrict } from "./guards/strict-imports.ts";

function refuseHost(socket: Duplex, setting: string): void {
  refuseUpgrade(socket, "403 Forbidden", `this host is not in Vite's ${setting}`);
}

export interface Serving {
  /** Ends the connections which would keep the server from closing. */
  stop: () => void;
  routes?: MountedRoutes | undefined;
}

export function serveInDev(server: ViteDevServer, compiler: Compiler, modules: DevModules): Serving {
  const { settings } = compiler;
  trackContext();
  makeImportsStrict(server.environments.ssr, compiler);
  const inspector = mountInspector(server, settings, modules);
  const app = new DevService(server, settings, modules, async (event) =>
    inspector.record(await recordOf(event)),
  );
  const isCall = callsInDev(server.middlewares, endpointPath(settings), app);
  skipViteCors(server.middlewares, isCall);
  skipViteProxy(server.config.server, isCall);
  const sockets = new Sockets(() => app.get());
  warnOfConnectionLimit();
  // Code is otherwise loaded by the next call, which a page that only listens never makes. That call reports any error.
  server.watcher.on("all", () => void (registry.streams.size > 0 && app.get().catch(() => {})));

  const shown = (error: unknown): unknown => {
    if (!(error instanceof UserError)) return error;
    server.config.logger.error(error.message);
    return new RpcError("internal", error.message);
  };

  answerOn(server.middlewares, server.config.server, isCall, (request, response) => {
    app.get().then(
      (service) => serveRequest(service, request, response),
      (error: unknown) => {
        const exchange = new NodeExchange(request, response, undefined);
        const failure = crossSiteRefusal((name) => exchange.header(name), {}) ?? shown(error);
        exchange.send(failureReply(new WireCall(app.serviceFor([], {}), exchange), exchange, failure));
      },
    );
  });

  const answer = (request: IncomingMessage, response: ServerResponse, sendPage?: () => void): void =>
    void app.get().then(
      (service) => serveRoute(service, request, response, undefined, sendPage),
      (error: unknown) => {
        // A page must load when the analysis fails, to show the error and hear of its end.
        if (error instanceof UserError && sendPage && isNavigation(request)) return sendPage();
        const failing = () => Promise.reject(shown(error));
        serveRoute(app.serviceFor([], {}, { routes: failing }), request, response);
      },
    );
  const guard = fileGuard(server, compiler, modules);
  const { base, root, publicDir, server: options } = server.config;
  const folders = publicDir ? [root, publicDir] : [root];
  const routes = settings.routes
    ? routesIn({ middlewares: server.middlewares, options, base, folders, guard, answer })
    : undefined;
  server.middlewares.use((request, response, next) =>
    routes?.takes(request) ? next() : guard(request, response, next),
  );

  const upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    if (!asksForWebSocket(request) && (isCall(request) || routes?.takes(request)))
      return serveWithoutUpgrade(request, socket, head);
    if (!isCall(request)) return;
    if (!isAllowedHost(server.config.server, request)) return refuseHost(socket, "server.allowedHosts");
    socket.on("error", () => socket.destroy());
    app.get().then(
      (service) => sockets.upgrade(service, request, socket, head),
      () => refuseUpgrade(socket, "500 Internal Server Error", "the server code does not load"),
    );
  };
  const { middlewareMode } = server.config.server;
  const listener: EventEmitter | undefined =
    server.httpServer ?? (typeof middlewareMode === "object" ? middlewareMode.server : undefined);
  listener?.on("upgrade", upgrade);

  const stop = (): void => {
    listener?.off("upgrade", upgrade);
    sockets.terminate();
    inspector.close();
  };
  return { stop, routes };
}

export async function serveInPreview(
  server: PreviewServer,
  settings: Settings,
): Promise<MountedRoutes | undefined> {
  const file = `${serverFolder(settings)}/api.js`;
  if (!existsSync(file)) throw new UserError(`cannot find ${file}. Run vite build first.`);
  const { default: api } = (await import(pathToFileURL(file).href)) as { default: Api };
  const handler = createNodeHandler(api, ownServerOptions(api));
  const isCall = callsTo(endpointPath(settings), api);
  skipViteCors(server.middlewares, isCall);
  skipViteProxy(server.config.preview, isCall);
  answerOn(server.middlewares, server.config.preview, isCall, handler);
  server.httpServer.on("upgrade", (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    if (!asksForWebSocket(request)) return serveWithoutUpgrade(request, socket, head);
    if (!isCall(request)) return;
    if (isAllowedHost(server.config.preview, request)) handler.upgrade(request, socket, head);
    else refuseHost(socket, "preview.allowedHosts");
  });
  if (!settings.routes) return undefined;
  const { base, root, environments, preview: options } = server.config;
  const folders = [absolute(root, environments.client!.build.outDir)];
  return routesIn({ middlewares: server.middlewares, options, base, folders, answer: handler.routes });
}

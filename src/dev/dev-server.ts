/** Serves the functions from Vite's own servers. */
import type { EventEmitter } from "node:events";
import { existsSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { pathToFileURL } from "node:url";
import type { PreviewServer, ViteDevServer } from "vite";
import type { Compiler } from "../compiler/compiler.ts";
import { endpointPath, type Settings } from "../compiler/project/config.ts";
import { UserError } from "../compiler/diagnostics.ts";
import { RpcError } from "../protocol/errors.ts";
import type { Api } from "../server/core/api.ts";
import { trackContext } from "../server/core/context.ts";
import { failureReply } from "../server/http/respond.ts";
import { ownServerOptions } from "../server/node/app-server.ts";
import { isCallTo } from "../server/node/endpoint-paths.ts";
import { NodeExchange } from "../server/node/exchange.ts";
import { createNodeHandler, serveRequest } from "../server/node/handler.ts";
import { asksForWebSocket, serveWithoutUpgrade } from "../server/node/other-upgrades.ts";
import { refuseUpgrade, Sockets } from "../server/node/sockets.ts";
import { crossSiteRefusal } from "../server/http/origin.ts";
import { WireCall } from "../server/core/wire-call.ts";
import { serverFolder } from "../bundlers/vite/build.ts";
import type { DevModules } from "./reload/dev-modules.ts";
import { DevService } from "./dev-service.ts";
import { fileGuard } from "./guards/file-guard.ts";
import { mountInspector } from "./inspector/mount.ts";
import { recordOf } from "./inspector/record.ts";
import { answerOn, isAllowedHost, skipViteCors, skipViteProxy } from "./shared-port.ts";
import { makeImportsStrict } from "./guards/strict-imports.ts";

function refuseHost(socket: Duplex, setting: string): void {
  refuseUpgrade(socket, "403 Forbidden", `this host is not in Vite's ${setting}`);
}

/** Returns a function that ends the connections which would keep the server from closing. */
export function serveInDev(server: ViteDevServer, compiler: Compiler, modules: DevModules): () => void {
  const { settings } = compiler;
  trackContext();
  makeImportsStrict(server.environments.ssr, compiler);
  const endpoint = endpointPath(settings);
  const isCall = (request: IncomingMessage): boolean => isCallTo(endpoint, request);
  skipViteCors(server.middlewares, isCall);
  skipViteProxy(server.config.server, isCall);
  const inspector = mountInspector(server, settings, modules);
  const app = new DevService(server, settings, modules, async (event) =>
    inspector.record(await recordOf(event)),
  );
  const sockets = new Sockets(() => app.get());

  answerOn(server.middlewares, server.config.server, isCall, (request, response) => {
    app.get().then(
      (service) => serveRequest(service, request, response),
      (error: unknown) => {
        const exchange = new NodeExchange(request, response, undefined);
        const failure =
          crossSiteRefusal((name) => exchange.header(name), {}) ??
          (error instanceof UserError ? new RpcError("internal", error.message) : error);
        if (error instanceof UserError) server.config.logger.error(error.message);
        exchange.send(failureReply(new WireCall(app.serviceFor([], {}), exchange), exchange, failure));
      },
    );
  });

  server.middlewares.use(fileGuard(server, compiler, modules));

  const upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    if (!isCall(request)) return;
    if (!asksForWebSocket(request)) return serveWithoutUpgrade(request, socket, head);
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

  return () => {
    listener?.off("upgrade", upgrade);
    sockets.terminate();
    inspector.close();
  };
}

export async function serveInPreview(server: PreviewServer, settings: Settings): Promise<void> {
  const file = `${serverFolder(settings)}/api.js`;
  if (!existsSync(file)) throw new UserError(`cannot find ${file}. Run vite build first.`);
  const endpoint = endpointPath(settings);
  const { default: api } = (await import(pathToFileURL(file).href)) as { default: Api };
  const handler = createNodeHandler(api, ownServerOptions(api));
  const isCall = (request: IncomingMessage): boolean => isCallTo(endpoint, request);
  skipViteCors(server.middlewares, isCall);
  skipViteProxy(server.config.preview, isCall);
  answerOn(server.middlewares, server.config.preview, isCall, handler);
  server.httpServer.on("upgrade", (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    if (!asksForWebSocket(request)) return serveWithoutUpgrade(request, socket, head);
    if (!isCall(request)) return;
    if (isAllowedHost(server.config.preview, request)) handler.upgrade(request, socket, head);
    else refuseHost(socket, "preview.allowedHosts");
  });
}

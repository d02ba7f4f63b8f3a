import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CONFIG_FILES } from "../../compiler/project/config.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { contentsOf, type Api } from "../../server/core/api.ts";
import { pathOf } from "../../server/node/exchange.ts";
import { GracefulStop } from "../../server/node/graceful.ts";
import { createNodeHandler } from "../../server/node/handler.ts";
import { asksForWebSocket } from "../../server/node/other-upgrades.ts";
import { refuseUpgrade } from "../../server/node/sockets.ts";
import { wholeNumber, type Command } from "../command.ts";
import { print, printWarning } from "../output.ts";
import { staticFiles } from "../static-files.ts";

/** Longer than proxies keep an idle connection, so that it is never we who close one as a request starts. */
const KEEP_ALIVE_MS = 75_000;
/** How long a request may take to arrive: Node's own five minutes, or more in an app that takes uploads. */
const REQUEST_MS = 300_000;
const UPLOAD_REQUEST_MS = 3_600_000;
/** Someone at a terminal should not have to wait for an open tab's stream. */
const INTERRUPT_GRACE_MS = 1000;

/** The config is read only for its output folder. All else that it says is in the build. */
async function defaultFolder(): Promise<string> {
  if (!CONFIG_FILES.some((name) => existsSync(name))) return "dist";
  return (await import("../../compiler/project/load-config.ts")).configuredOutDir(".");
}

async function loadApi(folder: string): Promise<Api> {
  const file = resolve(folder, "server/api.js");
  if (!existsSync(file))
    throw new UserError(`cannot find ${file}. Run "vite build" or "pu-239 build" first.`);
  process.setSourceMapsEnabled(true);
  if (existsSync(".env")) process.loadEnvFile(".env");
  return ((await import(pathToFileURL(file).href)) as { default: Api }).default;
}

function nextSignal(): Promise<string> {
  return new Promise((done) => {
    // A repeat must not end the process: npm passes on the signal that its whole group has already had.
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, done);
  });
}

export const serve: Command = {
  words: "[DIR]",
  count: [0, 1],
  about:
    "Serve a build from DIR (default: dist): its functions, and DIR/client if there is one.\nValues in a .env file in the working folder are added to the environment.",
  flags: {
    port: { value: "N", about: "The port; 0 picks a free one (default: $PORT, or 3000)" },
    host: { value: "H", about: "The address to listen on (default: 127.0.0.1)" },
    json: { about: "Also accept calls in JSON" },
    grace: { value: "SECONDS", about: "How long calls in flight get to finish on SIGTERM (default: 20)" },
  },
  async run(invocation) {
    const graceMs = wholeNumber(invocation, "grace", "20", 86_400) * 1000;
    const host = invocation.text("host") ?? "127.0.0.1";
    wholeNumber(invocation, "port", "0", 65_535);
    const folder = invocation.words[0] ?? (await defaultFolder());
    const api = await loadApi(folder);
    const port = wholeNumber(invocation, "port", process.env.PORT ?? "3000", 65_535);
    const { path: endpoint = "/api", endpoints } = contentsOf(api);
    const handler = createNodeHandler(api, invocation.has("json") ? { json: true } : {});
    const files = staticFiles(resolve(folder, "client"));

    const requestTimeout = endpoints.some(({ upload }) => upload !== undefined)
      ? UPLOAD_REQUEST_MS
      : REQUEST_MS;
    const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout }, (request, response) => {
      graceful.note(request, response);
      if (pathOf(request) === endpoint) handler(request, response);
      else files(request, response);
    });
    const graceful = new GracefulStop(server);
    server.on("upgrade", (request, socket, head: Buffer) => {
      if (pathOf(request) === endpoint || !asksForWebSocket(request)) handler.upgrade(request, socket, head);
      else refuseUpgrade(socket, "404 Not Found", "Not found");
    });
    await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
      throw new UserError(
        `cannot listen on ${host}:${port}: ${error.code === "EADDRINUSE" ? "the port is in use. Choose another with --port." : error.message}`,
      );
    });
    const stopping = nextSignal();
    print(
      `Serving at http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    );

    const isInterrupt = (await stopping) === "SIGINT";
    const waitMs = isInterrupt ? Math.min(graceMs, INTERRUPT_GRACE_MS) : graceMs;
    handler.closeSockets(waitMs);
    if (!(await graceful.stop(waitMs)) && !isInterrupt)
      printWarning(`closed the connections that were still open after ${waitMs / 1000} s`);
    // The app's own handles, such as a database pool, would keep the process alive.
    process.exit(0);
  },
};

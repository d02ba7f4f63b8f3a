/** What `pu-239 serve` and a build's own `serve.js` both do. Nothing here may load the compiler. */
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { UserError } from "../compiler/diagnostics.ts";
import type { Api } from "../server/core/api.ts";
import { createAppServer, KEEP_ALIVE_SECONDS } from "../server/node/app-server.ts";
import { builtSite } from "../server/node/built-site.ts";
import { EnvFileError, envFiles, readEnv } from "../server/node/env-files.ts";
import { UsageError, wholeNumber, type Command, type Invocation } from "./command.ts";
import { print, printWarning } from "./output.ts";

/** Someone at a terminal should not have to wait for an open tab's stream. */
const INTERRUPT_GRACE_MS = 1000;

function loadEnv(folders: string[], mode: string): void {
  try {
    Object.assign(process.env, readEnv(envFiles(folders, mode), process.env, printWarning));
  } catch (error) {
    throw error instanceof EnvFileError ? new UserError(error.message) : error;
  }
}

async function loadApi(serverFolder: string): Promise<Api> {
  process.setSourceMapsEnabled(true);
  return ((await import(pathToFileURL(resolve(serverFolder, "api.js")).href)) as { default: Api }).default;
}

function portOf(invocation: Invocation): number {
  const { PORT = "3000" } = process.env;
  try {
    return wholeNumber(invocation, "port", PORT, 65_535);
  } catch (error) {
    // The option has been checked, so the fault is the variable's.
    throw new UsageError((error as Error).message.replace("--port", "PORT"));
  }
}

function nextSignal(): Promise<string> {
  return new Promise((done) => {
    // A repeat must not end the process: npm passes on the signal that its whole group has already had.
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, done);
  });
}

export function serverFlags(defaultHost: string): Command["flags"] {
  return {
    port: { value: "N", about: "The port; 0 picks a free one (default: $PORT, or 3000)" },
    host: { value: "H", about: `The address to listen on (default: ${defaultHost})` },
    mode: { value: "NAME", about: "Also read .env.NAME and .env.NAME.local (default: production)" },
    json: { about: "Also accept calls in JSON" },
    "no-compress": { about: "Send large results as they are, without Brotli or gzip" },
    grace: { value: "SECONDS", about: "How long calls in flight get to finish on SIGTERM (default: 20)" },
    "keep-alive": {
      value: "SECONDS",
      about: `How long an idle connection stays open; 0 for no limit (default: ${KEEP_ALIVE_SECONDS})`,
    },
  };
}

/** Checks the options, which is done before anything is loaded. */
export function serverTimes(invocation: Invocation): { graceMs: number; keepAliveSeconds: number } {
  wholeNumber(invocation, "port", "0", 65_535);
  return {
    graceMs: wholeNumber(invocation, "grace", "20", 86_400) * 1000,
    keepAliveSeconds: wholeNumber(invocation, "keep-alive", String(KEEP_ALIVE_SECONDS), 86_400),
  };
}

/** Serves until a signal comes, and then ends the process. `defaultHost` is asked once the `.env` files have been read. */
export async function runServer(
  serverFolder: string,
  invocation: Invocation,
  defaultHost?: () => string | undefined,
): Promise<never> {
  const { graceMs, keepAliveSeconds } = serverTimes(invocation);
  const { base, clientFolder, envFolders } = builtSite(serverFolder);
  loadEnv(envFolders, invocation.text("mode") ?? "production");
  const api = await loadApi(serverFolder);
  const host = invocation.text("host") ?? (defaultHost?.() || "127.0.0.1");
  const port = portOf(invocation);
  // A build that was made with its own, older copy of the runtime has no `ready`.
  await (api as Partial<Api>).ready?.().catch(({ message, cause }: Error) => {
    throw new UserError(cause instanceof Error ? `${message}\n${cause.stack}` : message);
  });
  const { server, stop } = createAppServer(api, {
    serverFolder,
    clientFolder,
    base,
    keepAliveSeconds,
    handler: {
      ...(invocation.has("json") && { json: true }),
      ...(invocation.has("no-compress") && { compress: false }),
    },
  });
  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    throw new UserError(
      `cannot listen on ${host}:${port}: ${error.code === "EADDRINUSE" ? "the port is in use. Choose another with --port." : error.message}`,
    );
  });
  const stopping = nextSignal();
  print(
    `Serving at http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}${base}`,
  );

  const isInterrupt = (await stopping) === "SIGINT";
  const waitMs = isInterrupt ? Math.min(graceMs, INTERRUPT_GRACE_MS) : graceMs;
  if (!(await stop(waitMs)) && !isInterrupt)
    printWarning(`closed the connections that were still open after ${waitMs / 1000} s`);
  // The app's own handles, such as a database pool, would keep the process alive.
  process.exit(0);
}

import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { UserError } from "../../compiler/diagnostics.ts";
import { findConfigs } from "../../compiler/project/find-config.ts";
import { absolute } from "../../compiler/project/paths.ts";
import type { Api } from "../../server/core/api.ts";
import { createAppServer, KEEP_ALIVE_SECONDS } from "../../server/node/app-server.ts";
import { builtSite } from "../../server/node/built-site.ts";
import { EnvFileError, envFiles, readEnv } from "../../server/node/env-files.ts";
import { wholeNumber, type Command } from "../command.ts";
import { print, printWarning } from "../output.ts";

/** Someone at a terminal should not have to wait for an open tab's stream. */
const INTERRUPT_GRACE_MS = 1000;

/** The config is read only for its output folder. All else that it says is in the build. */
async function defaultFolder(): Promise<string> {
  if (findConfigs(absolute(".", ".")).length === 0) return "dist";
  return (await import("../../compiler/project/load-config.ts")).configuredOutDir(".");
}

function loadEnv(folders: string[], mode: string): void {
  try {
    Object.assign(process.env, readEnv(envFiles(folders, mode), process.env, printWarning));
  } catch (error) {
    throw error instanceof EnvFileError ? new UserError(error.message) : error;
  }
}

async function loadApi(folder: string): Promise<Api> {
  const file = resolve(folder, "server/api.js");
  if (!existsSync(file)) {
    // With Vite's `root: "src"`, the build goes to src/dist.
    const other = readdirSync(".").find((name) => existsSync(`${name}/dist/server/api.js`));
    const hint = other ? ` To serve the build that is in ${other}/dist, give that folder as DIR.` : "";
    throw new UserError(`cannot find ${file}. Run "vite build" or "pu-239 build" first.${hint}`);
  }
  process.setSourceMapsEnabled(true);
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
    "Serve a build from DIR (default: dist): its functions, and the client's files if there are any.\nValues in the .env files of the working folder are added to the environment.",
  flags: {
    port: { value: "N", about: "The port; 0 picks a free one (default: $PORT, or 3000)" },
    host: { value: "H", about: "The address to listen on (default: 127.0.0.1)" },
    mode: { value: "NAME", about: "Also read .env.NAME and .env.NAME.local (default: production)" },
    json: { about: "Also accept calls in JSON" },
    grace: { value: "SECONDS", about: "How long calls in flight get to finish on SIGTERM (default: 20)" },
    "keep-alive": {
      value: "SECONDS",
      about: `How long an idle connection stays open; 0 for no limit (default: ${KEEP_ALIVE_SECONDS})`,
    },
  },
  async run(invocation) {
    const graceMs = wholeNumber(invocation, "grace", "20", 86_400) * 1000;
    const keepAliveSeconds = wholeNumber(invocation, "keep-alive", String(KEEP_ALIVE_SECONDS), 86_400);
    const host = invocation.text("host") ?? "127.0.0.1";
    wholeNumber(invocation, "port", "0", 65_535);
    const folder = invocation.words[0] ?? (await defaultFolder());
    const serverFolder = resolve(folder, "server");
    const { base, clientFolder, envFolders } = builtSite(serverFolder);
    loadEnv(envFolders, invocation.text("mode") ?? "production");
    const api = await loadApi(folder);
    const port = wholeNumber(invocation, "port", process.env.PORT ?? "3000", 65_535);
    // A build that was made with its own, older copy of the runtime has no `ready`.
    await (api as Partial<Api>).ready?.().catch(({ message, cause }: Error) => {
      throw new UserError(cause instanceof Error ? `${message}\n${cause.stack}` : message);
    });
    const { server, stop } = createAppServer(api, {
      serverFolder,
      clientFolder,
      base,
      keepAliveSeconds,
      handler: invocation.has("json") ? { json: true } : {},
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
  },
};

import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { UserError } from "../../compiler/diagnostics.ts";
import { findConfigs } from "../../compiler/project/find-config.ts";
import { absolute } from "../../compiler/project/paths.ts";
import type { Command } from "../command.ts";
import { runServer, serverFlags, serverTimes } from "../run-server.ts";

/** The config is read only for its output folder. All else that it says is in the build. */
async function defaultFolder(): Promise<string> {
  if (findConfigs(absolute(".", ".")).length === 0) return "dist";
  return (await import("../../compiler/project/load-config.ts")).configuredOutDir(".");
}

function requireBuild(file: string): void {
  if (existsSync(file)) return;
  // With Vite's `root: "src"`, the build goes to src/dist.
  const other = readdirSync(".").find((name) => existsSync(`${name}/dist/server/api.js`));
  const hint = other ? ` To serve the build that is in ${other}/dist, give that folder as DIR.` : "";
  throw new UserError(`cannot find ${file}. Run "vite build" or "pu-239 build" first.${hint}`);
}

export const serve: Command = {
  words: "[DIR]",
  count: [0, 1],
  about:
    "Serve a build from DIR (default: dist): its functions, and the client's files if there are any.\nValues in the .env files of the working folder are added to the environment.",
  // It does not read HOST, which some shells set to the machine's name, and which older apps use for their database.
  flags: serverFlags("127.0.0.1"),
  async run(invocation) {
    serverTimes(invocation);
    const serverFolder = resolve(invocation.words[0] ?? (await defaultFolder()), "server");
    requireBuild(resolve(serverFolder, "api.js"));
    return runServer(serverFolder, invocation);
  },
};

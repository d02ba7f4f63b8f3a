/** Gives server code the values of the `.env` files, under `vite`, `vite preview` and Vitest. */
import type { Plugin, ResolvedConfig } from "vite";
import type { Runs } from "../bundlers/vite/runs.ts";
import { workingFolder } from "../bundlers/vite/site.ts";
import { toPosix } from "../compiler/project/paths.ts";
import { envFiles, readEnv } from "../server/node/env-files.ts";

// A restart loads this module again, and the new copy must know what the old one set.
const applied = ((globalThis as { [key: symbol]: Map<string, string> | undefined })[
  Symbol.for("pu-239.env-values")
] ??= new Map());

/** Takes back what was set, so that the files are read anew and the old values do not win over them. */
function clearEnv(): void {
  for (const name of applied.keys()) delete process.env[name];
}

function applyEnv(config: ResolvedConfig): void {
  const files = config.envDir === false ? [] : envFiles([workingFolder(config), config.envDir], config.mode);
  try {
    const values = readEnv(files, process.env, (message) => config.logger.warn(message));
    applied.clear();
    for (const [name, value] of Object.entries(values)) applied.set(name, value);
  } finally {
    // If a file cannot be read after a restart, the old server goes on answering, and needs its old values.
    Object.assign(process.env, Object.fromEntries(applied));
  }
  config.configFileDependencies.push(...files.map(toPosix));
}

/** The browser gets only what Vite itself gives it. */
export function envPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239:env",
    // This runs after pu-239.config.ts has loaded, since the old server goes on answering if that file is wrong.
    config: clearEnv,
    configResolved(config) {
      // A framework reads the .env files in its own way, the same in dev and in production.
      if (config.command === "serve" && !runs.ofConfig(config).compiler.framework) applyEnv(config);
    },
  };
}

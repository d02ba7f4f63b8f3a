import type { Plugin } from "vite";
import type { Config } from "../../compiler/project/config.ts";
import { buildPlugin, endpointPlugin } from "./build-plugin.ts";
import { configPlugin } from "./config-plugin.ts";
import type { FindFramework } from "./framework.ts";
import { lastCheckPlugin } from "./last-check-plugin.ts";
import { loadPlugin } from "./load-plugin.ts";
import type { Runs } from "./runs.ts";
import { screenPlugin } from "./screen.ts";
import { serverPlugins } from "./server-plugins.ts";

/** The parts of the Vite plugin that compile and build. Those that serve in development are in `dev/`. */
export function compilerPlugins(runs: Runs, options: Config, findFramework: FindFramework): Plugin[] {
  return [
    configPlugin(runs, options, findFramework),
    loadPlugin(runs),
    buildPlugin(runs),
    endpointPlugin(runs),
    serverPlugins(runs),
    screenPlugin(runs),
    lastCheckPlugin(runs),
  ];
}

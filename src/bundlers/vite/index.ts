import type { Plugin } from "vite";
import type { Config } from "../../compiler/project/config.ts";
import { buildPlugin } from "./build-plugin.ts";
import { configPlugin } from "./config-plugin.ts";
import { loadPlugin } from "./load-plugin.ts";
import type { Runs } from "./runs.ts";
import { screenPlugin } from "./screen.ts";

/** The parts of the Vite plugin that compile and build. Those that serve in development are in `dev/`. */
export function compilerPlugins(runs: Runs, options: Config): Plugin[] {
  return [configPlugin(runs, options), loadPlugin(runs), buildPlugin(runs), screenPlugin(runs)];
}

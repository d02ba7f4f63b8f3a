import type { Plugin } from "vite";
import { compilerPlugins } from "../bundlers/vite/index.ts";
import { Runs } from "../bundlers/vite/runs.ts";
import type { Config } from "../compiler/project/config.ts";
import { devPlugins } from "../dev/index.ts";

export type PluginOptions = Config;

/**
 * The Vite plugin. `vite` serves the page and its functions; `vite build` writes `dist/client` and `dist/server`.
 *
 * @example
 * export default { plugins: [pu239()] };
 */
export default function pu239(options: PluginOptions = {}): Plugin[] {
  const runs = new Runs();
  return [...compilerPlugins(runs, options), ...devPlugins(runs)];
}

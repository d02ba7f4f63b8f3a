import type { Plugin } from "vite";
import type { ViteFramework } from "../bundlers/vite/framework.ts";
import { compilerPlugins } from "../bundlers/vite/index.ts";
import { Runs } from "../bundlers/vite/runs.ts";
import type { Config } from "../compiler/project/config.ts";
import { devPlugins } from "../dev/index.ts";
import { cloudflare, CLOUDFLARE_PLUGIN } from "./cloudflare.ts";
import { REACT_ROUTER_PLUGIN, reactRouter, serverBuildPlugin } from "./react-router/index.ts";
import { contextPlugin, sveltekit, SVELTEKIT_PLUGIN } from "./sveltekit/index.ts";

export type PluginOptions = Config;

/** Cloudflare's plugin comes last, since another framework may run on it. */
function findFramework(plugins: readonly string[]): ViteFramework | undefined {
  if (plugins.includes(SVELTEKIT_PLUGIN)) return sveltekit;
  if (plugins.includes(REACT_ROUTER_PLUGIN)) return reactRouter;
  return plugins.includes(CLOUDFLARE_PLUGIN) ? cloudflare : undefined;
}

/**
 * The Vite plugin. In a plain app, `vite` serves the page and its functions, and `vite build` writes `dist/client`
 * and `dist/server`. Beside SvelteKit, React Router or Cloudflare's plugin, that framework builds and serves.
 *
 * @example
 * export default { plugins: [pu239()] };
 */
export default function pu239(options: PluginOptions = {}): Plugin[] {
  const runs = new Runs();
  return [
    ...compilerPlugins(runs, options, findFramework),
    ...devPlugins(runs),
    serverBuildPlugin(runs),
    contextPlugin(runs),
  ];
}

/** The plugins for Nuxt's two Vite builds: the browser's, and the one that renders pages. */
import type { Plugin } from "vite";
import { compilerPlugins } from "../../bundlers/vite/index.ts";
import type { ViteFramework } from "../../bundlers/vite/framework.ts";
import type { Runs } from "../../bundlers/vite/runs.ts";
import { devPlugins } from "../../dev/index.ts";
import type { NuxtProject } from "./project.ts";
import { serverComponentsPlugin } from "./server-components.ts";
import type { SharedModules } from "./shared-modules.ts";

/** `beforeRequest` holds back each request to the dev server, other than those for a page's assets. */
export function vitePlugins(
  runs: Runs,
  { compiler }: NuxtProject,
  shared: SharedModules,
  beforeRequest: () => Promise<void>,
): Plugin[] {
  const framework: ViteFramework = {
    compiler,
    rendering: compiler.settings.rendering,
    describe: () => compiler.framework!,
  };
  const gate: Plugin = {
    name: "pu-239:wait-for-nitro",
    configureServer({ middlewares, config }) {
      middlewares.use(({ url, originalUrl = url }, _, next) => {
        if (originalUrl?.startsWith(config.base)) return next();
        // Nitro meets any error as it builds, and reports it.
        const proceed = (): void => next();
        beforeRequest().then(proceed, proceed);
      });
    },
  };
  return [
    serverComponentsPlugin(compiler),
    shared.vitePlugin(),
    ...compilerPlugins(runs, {}, () => framework),
    ...devPlugins(runs),
    gate,
  ];
}

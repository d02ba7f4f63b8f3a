/** The plugin for every bundler but Vite. */
import { createUnplugin, type UnpluginInstance } from "unplugin";
import type { PluginOptions } from "./options.ts";
import { esbuildHooks } from "./esbuild-hooks.ts";
import { rollupHooks } from "./rollup-hooks.ts";
import { webpackHooks } from "./webpack-hooks.ts";

export const unplugin: UnpluginInstance<PluginOptions | undefined, false> = createUnplugin(
  (options = {}, { framework }) => {
    const hooks =
      framework === "esbuild" ? esbuildHooks : framework.endsWith("pack") ? webpackHooks : rollupHooks;
    return { name: "pu-239", enforce: "pre", ...hooks(options) };
  },
);

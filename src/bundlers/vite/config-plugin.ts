/** The hooks that read the settings, add to Vite's config, and give each resolved config its compiler. */
import type { Plugin } from "vite";
import { Compiler } from "../../compiler/compiler.ts";
import { Packages } from "../../compiler/graph/packages.ts";
import { CONFIG_FILES, type Config, type Settings } from "../../compiler/project/config.ts";
import { loadSettings } from "../../compiler/project/load-config.ts";
import {
  compiledPackages,
  inlineLimitOf,
  makeServerBuild,
  outDirOf,
  serverOutDirs,
  type ServerBuildConfig,
} from "./build.ts";
import { applyEnv, clearEnv } from "./env.ts";
import { loadHook } from "./load-plugin.ts";
import { optimizerPlugin } from "./optimizer.ts";
import type { Runs } from "./runs.ts";
import { screenPlugin } from "./screen.ts";
import { addEntries, hostResolver, viteOptions } from "./setup.ts";

export function configPlugin(runs: Runs, options: Config): Plugin {
  let settings: Settings;

  return {
    name: "pu-239:config",
    enforce: "pre",

    async config(config: ServerBuildConfig, { command }) {
      const borrowed = config.pu239Compiler?.();
      if (borrowed) {
        makeServerBuild(config, borrowed);
        return viteOptions(config, compiledPackages(borrowed));
      }
      settings = await loadSettings(config.root ?? ".", options);
      // The environment is cleared only now, since the old server goes on answering if the new config is wrong.
      clearEnv();
      const usesServerEnvironment = command === "serve" || config.build?.ssr || config.builder;
      const own = viteOptions(config, usesServerEnvironment ? new Packages().usersFrom(settings.root) : []);
      return {
        ...own,
        optimizeDeps: {
          ...own.optimizeDeps,
          rolldownOptions: { plugins: [optimizerPlugin(settings, () => runs.latest.compiler)] },
        },
        build: { outDir: outDirOf(config, settings), assetsInlineLimit: inlineLimitOf(config) },
        ...(!config.build?.ssr && { environments: serverOutDirs(config, settings) }),
        worker: {
          plugins: () => [
            { name: "pu-239:worker", enforce: "pre", load: loadHook(runs) },
            screenPlugin(runs),
          ],
        },
      };
    },

    configResolved(config) {
      if (config.isWorker) return;
      const borrowed = (config.inlineConfig as ServerBuildConfig).pu239Compiler?.();
      const has = (prefix: string): boolean => config.plugins.some(({ name }) => name.startsWith(prefix));
      const compiler = borrowed ?? new Compiler(settings, hostResolver(config));
      const testsInNode = has("vitest") && !has("vitest:browser");
      runs.add(config, { compiler, borrowed: borrowed !== undefined, testsInNode });
      if (borrowed) return;
      addEntries(compiler, config);
      if (config.command === "serve") applyEnv(config);
      config.configFileDependencies.push(...CONFIG_FILES.map((name) => `${settings.root}/${name}`));
    },

    buildEnd(error) {
      if (error && !this.meta.watchMode) runs.of(this.environment).compiler.close();
    },

    closeBundle() {
      const { compiler, borrowed } = runs.of(this.environment);
      if (!borrowed && (this.environment.mode !== "build" || !this.meta.watchMode)) compiler.close();
    },

    closeWatcher: () => runs.latest.compiler.close(),
  };
}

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
import { pluginNamesOf, type FindFramework, type ViteFramework } from "./framework.ts";
import { loadHook } from "./load-plugin.ts";
import { optimizerPlugin } from "./optimizer.ts";
import type { Runs } from "./runs.ts";
import { screenPlugin } from "./screen.ts";
import { addEntries, hostResolver, viteOptions } from "./setup.ts";

export function configPlugin(runs: Runs, options: Config, findFramework: FindFramework): Plugin {
  let settings: Settings;
  /** The installed packages that may hold server functions. */
  let bundled: string[] = [];
  let framework: ViteFramework | undefined;

  return {
    name: "pu-239:config",
    enforce: "pre",
    // For the commands, which must see a framework's app as its build does.
    api: { compiler: () => runs.latest.compiler },

    async config(config: ServerBuildConfig, { command }) {
      const borrowed = config.pu239Compiler?.();
      if (borrowed) {
        makeServerBuild(config, borrowed);
        return viteOptions(config, compiledPackages(borrowed));
      }
      settings = await loadSettings(config.root ?? ".", options);
      framework = findFramework(await pluginNamesOf(config.plugins));
      // The environment is cleared only now, since the old server goes on answering if the new config is wrong.
      if (!framework) clearEnv();
      const usesServerEnvironment = command === "serve" || config.build?.ssr || config.builder || framework;
      bundled = usesServerEnvironment ? new Packages().usersFrom(settings.root) : [];
      const own = viteOptions(config, framework ? undefined : bundled);
      return {
        ...own,
        optimizeDeps: {
          ...own.optimizeDeps,
          rolldownOptions: { plugins: [optimizerPlugin(settings, () => runs.latest.compiler)] },
        },
        build: {
          assetsInlineLimit: inlineLimitOf(config),
          ...(!framework && { outDir: outDirOf(config, settings) }),
        },
        ...(!framework && !config.build?.ssr && { environments: serverOutDirs(config, settings) }),
        worker: {
          plugins: () => [
            { name: "pu-239:worker", enforce: "pre", load: loadHook(runs) },
            screenPlugin(runs),
          ],
        },
      };
    },

    configEnvironment(name, { consumer = name === "client" ? "client" : "server", resolve }) {
      if (!framework || consumer === "client") return null;
      // A framework names its server environments itself. Packages that hold functions must be compiled in each.
      return {
        optimizeDeps: { exclude: ["pu-239", ...bundled] },
        ...(resolve?.noExternal !== true && { resolve: { noExternal: bundled } }),
      };
    },

    configResolved(config) {
      if (config.isWorker) return;
      const borrowed = (config.inlineConfig as ServerBuildConfig).pu239Compiler?.();
      const has = (prefix: string): boolean => config.plugins.some(({ name }) => name.startsWith(prefix));
      const testsInNode = has("vitest") && !has("vitest:browser");
      // A test is not a page, so its calls stay plain direct calls.
      if (framework && !has("vitest")) settings.rendering = framework.rendering;
      const compiler =
        borrowed ?? new Compiler(settings, hostResolver(config), framework?.describe(config, settings));
      runs.add(config, { compiler, borrowed: borrowed !== undefined, testsInNode });
      if (borrowed) return;
      if (!framework || framework.usesViteEntries) addEntries(compiler, config);
      // A framework reads the .env files in its own way, the same in dev and in production.
      if (config.command === "serve" && !framework) applyEnv(config);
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

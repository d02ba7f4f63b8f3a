/** The hooks that read the settings, add to Vite's config, and give each resolved config its compiler. */
import { existsSync } from "node:fs";
import type { Plugin } from "vite";
import { Compiler } from "../../compiler/compiler.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { Packages } from "../../compiler/graph/packages.ts";
import type { Config, Settings } from "../../compiler/project/config.ts";
import { FileStamps } from "../../compiler/project/file-stamps.ts";
import { configCandidates } from "../../compiler/project/find-config.ts";
import { loadSettings } from "../../compiler/project/load-config.ts";
import {
  compiledPackages,
  inlineLimitOf,
  makeServerBuild,
  outDirOf,
  serverOutDirs,
  type ServerBuildConfig,
} from "./build.ts";
import { viteConfigFolder } from "./config-folder.ts";
import { pluginNamesOf, type FindFramework, type ViteFramework } from "./framework.ts";
import { lastCheckPlugin } from "./last-check-plugin.ts";
import { loadHook } from "./load-plugin.ts";
import { optimizerOptions } from "./optimizer.ts";
import type { Runs } from "./runs.ts";
import { screenPlugin } from "./screen.ts";
import { addEntries, hostResolver, viteOptions } from "./setup.ts";

export function configPlugin(runs: Runs, options: Config, findFramework: FindFramework): Plugin {
  let settings: Settings;
  let viteFolder: string | undefined;
  const configFiles = new FileStamps();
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
      viteFolder = viteConfigFolder(config);
      framework = findFramework(await pluginNamesOf(config.plugins));
      settings =
        framework?.compiler?.settings ??
        (await loadSettings(config.root ?? ".", options, undefined, viteFolder));
      const usesServerEnvironment = command === "serve" || config.build?.ssr || config.builder || framework;
      bundled = usesServerEnvironment ? new Packages().usersFrom(settings.root) : [];
      const own = viteOptions(config, framework ? undefined : bundled);
      return {
        ...own,
        optimizeDeps: {
          ...own.optimizeDeps,
          ...optimizerOptions(settings, () => runs.latest.compiler),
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
            lastCheckPlugin(runs),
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
      if (framework?.compiler)
        return runs.share(config, { compiler: framework.compiler, borrowed: false, testsInNode });
      // A test is not a page, so its calls stay plain direct calls.
      if (framework && !has("vitest")) settings.rendering = framework.rendering;
      const compiler =
        borrowed ?? new Compiler(settings, hostResolver(config), framework?.describe(config, settings));
      if (framework?.basePath && settings.endpoint.startsWith("/"))
        settings.endpoint = framework.basePath(config).replace(/\/$/, "") + settings.endpoint;
      const codecs = (config.inlineConfig as ServerBuildConfig).pu239Codecs?.();
      runs.add(config, { compiler, borrowed: borrowed !== undefined, codecs, testsInNode });
      if (borrowed) return;
      if (!framework || framework.usesViteEntries) addEntries(compiler, config);
      const candidates = configCandidates(settings.root, viteFolder);
      if (!framework?.watchesConfig) config.configFileDependencies.push(...candidates);
      if (config.build.watch) for (const path of candidates) configFiles.track(path);
    },

    buildStart() {
      // `vite build --watch` never reads a config again, and must not go on building without a guard that was added.
      const changed = configFiles.paths.find((path) => configFiles.hasChanged(path));
      if (changed) throw new UserError(`${changed} has changed. Start vite build --watch again.`);
      for (const path of configFiles.paths) if (existsSync(path)) this.addWatchFile(path);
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

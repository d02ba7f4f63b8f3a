import { existsSync, realpathSync } from "node:fs";
import { isAbsolute } from "node:path";
import { isFileLoadingAllowed } from "vite";
import type { DevEnvironment, Environment, Plugin, Rolldown } from "vite";
import { fileOfServerHalf, type Side } from "../compiler/analysis.ts";
import { Compiler } from "../compiler/compiler.ts";
import { CONFIG_FILES, type Config, type Settings } from "../compiler/project/config.ts";
import { SERVER_OUTPUT, serverAssets } from "../compiler/emit/server-output.ts";
import { Packages } from "../compiler/graph/packages.ts";
import { loadSettings } from "../compiler/project/load-config.ts";
import { absolute, isServerFile, isSourceFile, toPosix } from "../compiler/project/paths.ts";
import { missingFiles } from "../bundlers/missing-files.ts";
import { isComponentPart, isDataFile, isServerData, serverTextError } from "../bundlers/server-text.ts";
import {
  buildServer,
  checkAssets,
  compiledPackages,
  inlineLimitOf,
  makeServerBuild,
  outDirOf,
  prepareServer,
  serverFolder,
  serverOutDirs,
  type ServerBuildConfig,
} from "../bundlers/vite/build.ts";
import { checkFolders } from "../bundlers/vite/check-folders.ts";
import { DevModules } from "../dev/reload/dev-modules.ts";
import { applyEnv, clearEnv } from "../bundlers/vite/env.ts";
import { isImported } from "../dev/guards/file-guard.ts";
import {
  API_ALIAS,
  API_ID,
  fileOf,
  importsServerHalf,
  isModuleId,
  loadModule,
} from "../bundlers/vite/modules.ts";
import { optimizerPlugin } from "../bundlers/vite/optimizer.ts";
import { screenPlugin } from "../bundlers/vite/screen.ts";
import { addEntries, hostResolver, viteOptions } from "../bundlers/vite/setup.ts";
import { loadVuePart } from "../bundlers/vite/vue-parts.ts";
import { vueUpdates } from "../dev/reload/vue-updates.ts";

export type PluginOptions = Config;

/** What the plugin holds for one resolved config. A plugin object may serve several, as a dev server restarts. */
interface Run {
  compiler: Compiler;
  /** It is the second build of `vite build`, which borrows the first one's compiler. */
  borrowed: boolean;
  /** Vitest runs the client environment in Node, unless it is in browser mode. */
  testsInNode: boolean;
  dev?: DevModules;
  stopServing?: () => void;
}

/**
 * The Vite plugin. `vite` serves the page and its functions; `vite build` writes `dist/client` and `dist/server`.
 *
 * @example
 * export default { plugins: [pu239()] };
 */
export default function pu239(options: PluginOptions = {}): Plugin[] {
  const runs = new WeakMap<object, Run>();
  let settings: Settings;
  let latest: Run;

  const runOf = (environment: Environment): Run => runs.get(environment.getTopLevelConfig()) ?? latest;
  const sideOf = (environment: Environment): Side =>
    environment.config.consumer === "client" && !runOf(environment).testsInNode ? "client" : "render";
  const writesServer = (environment: Environment): boolean =>
    environment.config.consumer === "server" &&
    absolute(settings.root, environment.config.build.outDir) === serverFolder(settings);

  async function load(
    this: Rolldown.PluginContext & { environment: Environment },
    id: string,
  ): Promise<Rolldown.LoadResult> {
    const { environment } = this;
    const { compiler, dev } = runOf(environment);
    const side = sideOf(environment);
    const path = fileOf(id);
    // The file guard does not know a file that is asked for as an import would name it, with no extension, say.
    if (dev && side === "client" && isDataFile(path) && !isImported(environment as DevEnvironment, path))
      if (isServerData(await compiler.analyze(), path)) throw serverTextError(compiler, path);
    if (id !== API_ID && !(isAbsolute(id) && (isSourceFile(path) || isServerFile(path)))) return null;
    // Vite's own check comes only after the plugins, and a browser can ask for any path.
    if (
      dev &&
      side === "client" &&
      id !== API_ID &&
      !compiler.graph.modules.has(path) &&
      !isFileLoadingAllowed(environment.config, path)
    )
      return null;
    try {
      if (dev && compiler.hasChanged(path)) await dev.sync();

      // Taken first: were it awaited once the code is made, that code could be out of date before it is recorded.
      const isFollowed = id === API_ID || (isModuleId(id) && compiler.graph.covers(path));
      const analysis = dev && isFollowed && (await compiler.analyze());
      const loaded = await loadModule(
        compiler,
        id,
        side,
        dev !== undefined || Boolean(environment.config.build.sourcemap),
      );
      if (analysis) dev.loaded(environment as DevEnvironment, side, id, loaded?.code, analysis);
      if (dev && path.endsWith(".vue") && isComponentPart(id))
        return await loadVuePart(this, compiler, id, side);
      return loaded as Rolldown.LoadResult;
    } catch (error) {
      if (side === "client") dev?.pages.failed();
      throw error;
    }
  }

  const screen = screenPlugin((environment) =>
    sideOf(environment) === "client" ? runOf(environment).compiler : undefined,
  );

  const main: Plugin = {
    name: "pu-239",
    enforce: "pre",

    async config(config: ServerBuildConfig, { command }) {
      const borrowed = config.pu239Compiler?.();
      if (borrowed) {
        settings = borrowed.settings;
        makeServerBuild(config, borrowed);
        return viteOptions(config, compiledPackages(borrowed));
      }
      settings = await loadSettings(config.root ?? ".", options);
      // Only now, since the old server goes on answering if the new config is wrong.
      clearEnv();
      const usesServerEnvironment = command === "serve" || config.build?.ssr || config.builder;
      const own = viteOptions(config, usesServerEnvironment ? new Packages().usersFrom(settings.root) : []);
      return {
        ...own,
        optimizeDeps: {
          ...own.optimizeDeps,
          rolldownOptions: { plugins: [optimizerPlugin(settings, () => latest.compiler)] },
        },
        build: { outDir: outDirOf(config, settings), assetsInlineLimit: inlineLimitOf(config) },
        ...(!config.build?.ssr && { environments: serverOutDirs(config, settings) }),
        worker: {
          plugins: () => [
            { name: "pu-239:worker", enforce: "pre", load: { order: "pre", handler: load } },
            screen,
          ],
        },
      };
    },

    configResolved(config) {
      if (config.isWorker) return;
      const borrowed = (config.inlineConfig as ServerBuildConfig).pu239Compiler?.();
      const has = (prefix: string): boolean => config.plugins.some(({ name }) => name.startsWith(prefix));
      const compiler = borrowed ?? new Compiler(settings, hostResolver(config));
      const run: Run = {
        compiler,
        borrowed: borrowed !== undefined,
        testsInNode: has("vitest") && !has("vitest:browser"),
      };
      runs.set(config, run);
      if (borrowed) return;
      latest = run;
      addEntries(compiler, config);
      if (config.command === "serve") applyEnv(config);
      config.configFileDependencies.push(...CONFIG_FILES.map((name) => `${settings.root}/${name}`));
    },

    async configureServer(server) {
      const run = runs.get(server.config) ?? latest;
      run.dev = new DevModules(server, run.compiler);
      if (!run.testsInNode)
        run.stopServing = (await import("../dev/dev-server.ts")).serveInDev(server, run.compiler, run.dev);
    },

    async configurePreviewServer(server) {
      await (await import("../dev/dev-server.ts")).serveInPreview(server, settings);
    },

    buildApp: {
      order: "pre",
      // Done before the bundler starts, the type check is not reported as a slow plugin hook.
      async handler({ config }) {
        // With a builder, each environment has a config and a compiler of its own.
        if (!config.builder) await latest.compiler.analyze();
      },
    },

    async buildStart() {
      const { compiler, borrowed } = runOf(this.environment);
      if (this.environment.mode !== "build" || borrowed) return;
      compiler.refresh(this.meta.watchMode && compiler.graph.hasOpenEnds());
      const analysis = await compiler.analyze();
      if (this.meta.watchMode)
        for (const file of [...compiler.watchFiles, ...missingFiles(compiler)]) this.addWatchFile(file);
      analysis.check();
      checkFolders(this.environment, compiler);
      // A server-side rendering build that replaces the server folder takes api.js along, and shares its modules with it.
      if (writesServer(this.environment) && analysis.split.client.reached.size > 0) {
        this.emitFile({
          type: "chunk",
          id: API_ALIAS,
          fileName: "api.js",
          preserveSignature: "exports-only",
        });
      }
    },

    async resolveId(specifier, importer, resolveOptions) {
      if (specifier === API_ALIAS || specifier === "pu-239/api") return API_ID;
      const { compiler, dev } = runOf(this.environment);
      const file = fileOfServerHalf(specifier);
      if (file !== undefined) {
        const path = [file, settings.root + file, file.replace(/^\/@fs(\/(?=\w:))?/, "")].find((candidate) =>
          compiler.graph.modules.has(candidate),
        );
        return path && path + specifier.slice(file.length);
      }
      if (!importer || sideOf(this.environment) === "client") return null;
      const from = compiler.graph.modules.get(fileOf(importer));
      if (!from) return null;
      const analysis = await compiler.analyze();
      // A component's server half is no file, and Vite finds packages only from one that is.
      const resolved = await this.resolve(specifier, fileOfServerHalf(importer) ?? importer, {
        ...resolveOptions,
        skipSelf: true,
      });
      if (!resolved || resolved.external || !isModuleId(resolved.id)) return resolved;
      const target = fileOf(resolved.id);
      const redirected = importsServerHalf(analysis, importer, target);
      dev?.resolved(this.environment as DevEnvironment, importer, target, redirected);
      return redirected ? analysis.serverHalfId(target) : resolved;
    },

    // A plugin that reads the file before this one would pass on its server code.
    load: { order: "pre", handler: load },

    transformIndexHtml: {
      order: "pre",
      handler(_, { server, filename }) {
        // In dev any page can be opened, and the functions that it reaches must then be there.
        if (server && filename.endsWith(".html") && existsSync(filename))
          (runs.get(server.config) ?? latest).compiler.addRoot(toPosix(realpathSync(filename)), "client");
      },
    },

    hotUpdate: {
      // After a framework's plugin has picked the parts of a component.
      order: "post",
      handler(update) {
        const { environment } = this;
        return sideOf(environment) === "client"
          ? runOf(environment).dev?.pages.hotUpdate(environment, update)
          : undefined;
      },
    },

    renderStart() {
      // The server's build meets any failure again, and reports it.
      if (this.environment.name === "client") prepareServer(runOf(this.environment).compiler).catch(() => {});
    },

    outputOptions(output) {
      // A server-side rendering build holds server functions too.
      const isServer = this.environment.config.consumer === "server";
      return isServer ? { ...output, topLevelVar: SERVER_OUTPUT.topLevelVar } : null;
    },

    generateBundle: {
      // After Vite has dropped a server build's assets.
      order: "post",
      async handler(_, bundle) {
        const { compiler } = runOf(this.environment);
        if (sideOf(this.environment) === "client")
          await checkAssets(compiler, this.environment.config.root, bundle);
        const analysis = await compiler.analyze();
        analysis.check();
        if (writesServer(this.environment)) for (const asset of serverAssets(analysis)) this.emitFile(asset);
      },
    },

    writeBundle: {
      sequential: true,
      async handler() {
        const { environment } = this;
        if (environment.name === "client")
          await buildServer(environment.getTopLevelConfig(), runOf(environment).compiler);
      },
    },

    buildEnd(error) {
      if (error && !this.meta.watchMode) runOf(this.environment).compiler.close();
    },

    closeBundle() {
      const { compiler, borrowed, dev, stopServing } = runOf(this.environment);
      dev?.close();
      stopServing?.();
      if (!borrowed && (this.environment.mode !== "build" || !this.meta.watchMode)) compiler.close();
    },

    closeWatcher: () => latest.compiler.close(),
  };

  const serverUpdates: Plugin = {
    name: "pu-239:server-updates",
    hotUpdate: {
      // Before a framework's plugin, which may reload the page for any module of the server's.
      order: "pre",
      handler(update) {
        const { environment } = this;
        return sideOf(environment) === "client"
          ? undefined
          : runOf(environment).dev?.serverUpdate(environment, update);
      },
    },
  };
  return [main, screen, serverUpdates, vueUpdates];
}

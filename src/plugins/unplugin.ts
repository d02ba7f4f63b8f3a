/** The plugin for every bundler but Vite. */
import { realpathSync } from "node:fs";
import { basename, isAbsolute } from "node:path";
import { createUnplugin, type UnpluginInstance, type UnpluginOptions } from "unplugin";
import { Compiler } from "../compiler/compiler.ts";
import type { Config } from "../compiler/config.ts";
import { UserError } from "../compiler/diagnostics.ts";
import type { HostResolver } from "../compiler/graph/resolver.ts";
import { loadSettings } from "../compiler/load-config.ts";
import { absolute, toPosix } from "../compiler/paths.ts";
import { API_FILE, API_IN_CLIENT, API_SPECIFIER, NO_ROOTS } from "../compiler/api-file.ts";

export interface PluginOptions extends Config {
  /** The project's folder. Default: the bundler's working folder. */
  root?: string;
  /** Default: `"server"` if the bundler is not building for a browser and the entry imports `pu-239/api`. */
  target?: "client" | "server";
}

/** What each bundler tells the shared hooks. */
interface Host {
  folder: string;
  forBrowser: boolean;
  watching: boolean;
  alias: Record<string, string>;
  resolve: HostResolver | undefined;
}

/** The part of webpack's and Rspack's compilers that the plugin uses. */
interface PackCompiler {
  context: string;
  watchMode?: boolean;
  options: { target?: unknown; resolve: { alias?: unknown } };
  hooks: Record<"done" | "failed" | "watchClose", { tap(name: string, run: () => void): void }>;
}

/** The part of Rollup's and Rolldown's plugin context that the plugin uses. */
interface RollContext {
  meta: { watchMode: boolean };
  resolve(specifier: string, importer: string): Promise<{ id: string; external?: unknown } | null>;
}

const SOURCE_ID = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte)(?:\?.*)?$/;

function createPlugin({ root, target, ...config }: PluginOptions = {}, framework: string): UnpluginOptions {
  if (target !== undefined && target !== "client" && target !== "server")
    throw new UserError('the pu-239 plugin\'s "target" must be "client" or "server".');
  const host: Host = {
    folder: process.cwd(),
    forBrowser: false,
    watching: false,
    alias: {},
    resolve: undefined,
  };
  let starting: Promise<Compiler> | undefined;
  let started: Compiler | undefined;
  let deciding: Promise<"client" | "server"> | undefined;
  let failed = false;

  const start = (): Promise<Compiler> =>
    (starting ??= loadSettings(absolute(host.folder, root ?? "."), config).then((settings) => {
      const resolve: HostResolver = async (specifier, importer) => host.resolve?.(specifier, importer);
      return (started = new Compiler({ ...settings, alias: { ...host.alias, ...settings.alias } }, resolve));
    }));

  /** The first file that a bundler loads is an entry, and all that it imports says what is being built. */
  const decide = async (compiler: Compiler, entry: string): Promise<"client" | "server"> => {
    let side = target ?? "client";
    if (!target && !host.forBrowser) {
      const { graph } = (await compiler.include(entry, "render")).split;
      const importsApi = (path: string): boolean =>
        graph.modules
          .get(path)
          ?.units.some(({ from, typeOnly }) => from?.specifier === API_SPECIFIER && !typeOnly) === true;
      if (entry === API_FILE || [...graph.dependenciesOf([entry])].some(importsApi)) side = "server";
    }
    if (side === "server" && !compiler.addDefaultRoot()) throw new UserError(NO_ROOTS);
    return side;
  };

  const finish = (): void => {
    if (!host.watching) started?.close();
  };

  const rollHooks = {
    buildStart(this: RollContext, options: { platform?: string; cwd?: string }): void {
      Object.assign(host, {
        watching: this.meta.watchMode,
        forBrowser: options.platform === "browser",
        folder: options.cwd ?? host.folder,
      });
      host.resolve = async (specifier, importer) => {
        const found = await this.resolve(specifier, importer);
        return found && !found.external && isAbsolute(found.id) ? toPosix(found.id) : undefined;
      };
      beginBuild();
    },
    buildEnd: finish,
    closeWatcher: () => started?.close(),
  };

  const packHooks = (compiler: PackCompiler): void => {
    const { target: platform, resolve } = compiler.options;
    const aliases = Object.entries(resolve.alias ?? {}).filter(
      (entry): entry is [string, string] => typeof entry[1] === "string",
    );
    Object.assign(host, {
      folder: compiler.context,
      forBrowser: !/node|electron-main/.test(String(platform)),
      alias: Object.fromEntries(aliases),
    });
    compiler.hooks.watchClose.tap("pu-239", () => started?.close());
    for (const hook of [compiler.hooks.done, compiler.hooks.failed])
      hook.tap("pu-239", () => {
        if (!compiler.watchMode) started?.close();
      });
  };

  function beginBuild(): void {
    // After a failed build, the cure may be a new file.
    started?.refresh(failed || started.graph.hasOpenEnds());
    failed = false;
  }

  return {
    name: "pu-239",
    enforce: "pre",
    buildStart: beginBuild,
    resolveId: { filter: { id: /^pu-239\/api$/ }, handler: () => API_FILE },
    load: {
      filter: { id: SOURCE_ID },
      async handler(request) {
        const id = request.replace(/\?.*/, "");
        const path = toPosix(id);
        if (!isAbsolute(id)) return null;
        const compiler = await start();
        const isApi = path.endsWith("/api.js") && toPosix(realpathSync(id)) === API_FILE;
        if (!isApi && !compiler.graph.covers(path)) return null;
        try {
          const side = await (deciding ??= decide(compiler, isApi ? API_FILE : path));
          if (isApi && side === "client") throw new UserError(API_IN_CLIENT);
          if (isApi) {
            const analysis = await compiler.analyze();
            for (const file of compiler.watchFiles) this.addWatchFile(file);
            return analysis.apiModule((file) => file);
          }
          const half = await compiler.transform(path, side);
          if (!half) return null;
          for (const file of compiler.watchFilesOf(path)) this.addWatchFile(file);
          return { code: half.code, map: half.map(framework.endsWith("pack") ? id : basename(id)) };
        } catch (error) {
          failed = true;
          for (const file of compiler.watchFiles) this.addWatchFile(file);
          // esbuild forgets the watched files of a hook that throws.
          if (framework !== "esbuild") throw error;
          this.error((error as Error).message);
          return null;
        }
      },
    },
    rollup: rollHooks as never,
    rolldown: rollHooks as never,
    webpack: packHooks as never,
    rspack: packHooks as never,
    esbuild: {
      setup(build) {
        const { absWorkingDir = host.folder, platform = "browser", alias = {} } = build.initialOptions;
        const paths = Object.entries(alias as Record<string, string>).map(
          ([from, to]) => [from, to.startsWith(".") ? absolute(absWorkingDir, to) : to] as const,
        );
        Object.assign(host, {
          folder: absWorkingDir,
          forBrowser: platform === "browser",
          alias: Object.fromEntries(paths),
        });
        build.onDispose(() => started?.close());
      },
    },
  };
}

export const unplugin: UnpluginInstance<PluginOptions | undefined, false> = createUnplugin((options, meta) =>
  createPlugin(options, meta.framework),
);

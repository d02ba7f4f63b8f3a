/** For webpack and Rspack. unplugin makes one plugin for each compiler, and turns `load` into its first loader. */
import { existsSync } from "node:fs";
import { normalize } from "node:path";
import type { UnpluginOptions } from "unplugin";
import { API_FILE } from "../../compiler/project/api-file.ts";
import { SOURCE_ID } from "../../compiler/project/paths.ts";
import { webpackGraph, type Compilation } from "../last-check/module-graphs.ts";
import type { PluginOptions } from "./options.ts";
import { Session } from "./session.ts";

/** The part of their compilers that the plugin uses. */
interface PackCompiler {
  context: string;
  watchMode?: boolean;
  options: { target?: unknown; resolve: { alias?: object } };
  hooks: Record<
    "compile" | "done" | "failed" | "watchClose" | "shutdown",
    { tap(name: string, run: () => void): void }
  > & {
    compilation: { tap(name: string, run: (compilation: PackCompilation) => void): void };
    afterCompile: {
      tapPromise(name: string, run: (compilation: { warnings: Error[] }) => Promise<void>): void;
    };
  };
  webpack: { WebpackError: new (message: string) => Error };
}

interface PackCompilation extends Compilation {
  errors: { push(error: Error): void };
  hooks: { finishModules: { tapPromise(name: string, run: () => Promise<void>): void } };
}

interface LoaderCall {
  loaderContext: { addMissingDependency(path: string): void };
}

export function webpackHooks(options: PluginOptions): Partial<UnpluginOptions> {
  let session: Session;

  const attach = (compiler: PackCompiler): void => {
    const { target, resolve } = compiler.options;
    // A key that ends in `$` is an exact match, to the compiler's resolver too.
    const alias = Object.entries(resolve.alias ?? {}).filter(([, to]) => typeof to === "string");
    session = new Session(options, {
      folder: compiler.context,
      forBrowser: !/node|electron[\d.]*-main/.test(String(target)),
      alias: Object.fromEntries(alias),
    });
    const { hooks } = compiler;
    hooks.compile.tap("pu-239", () => session.begin());
    hooks.afterCompile.tapPromise("pu-239", async ({ warnings }) => {
      for (const text of await session.newWarnings()) warnings.push(new compiler.webpack.WebpackError(text));
    });
    // This hook is called for a child compiler too, which a loader may start for a worker.
    hooks.compilation.tap("pu-239", (compilation) =>
      compilation.hooks.finishModules.tapPromise("pu-239", () =>
        session
          .checkBundle(webpackGraph(compilation))
          .catch((error: Error) => compilation.errors.push(error)),
      ),
    );
    for (const hook of [hooks.watchClose, hooks.shutdown]) hook.tap("pu-239", () => session.close());
    for (const hook of [hooks.done, hooks.failed])
      hook.tap("pu-239", () => {
        if (!compiler.watchMode) session.close();
      });
  };

  return {
    webpack: attach as never,
    rspack: attach as never,
    resolveId: { filter: { id: /^pu-239\/api$/ }, handler: () => API_FILE },
    load: {
      filter: { id: SOURCE_ID },
      async handler(id) {
        const { loaderContext } = this.getNativeBuildContext!() as unknown as LoaderCall;
        const half = await session.load(id, (path) =>
          existsSync(path)
            ? this.addWatchFile(normalize(path))
            : loaderContext.addMissingDependency(normalize(path)),
        );
        return half ? { code: half.code, map: half.map?.(id.replace(/\?.*/, "")) } : null;
      },
    },
  };
}

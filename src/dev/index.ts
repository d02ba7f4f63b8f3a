/** The parts of the Vite plugin that run under `vite` and `vite preview`. */
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { isFileLoadingAllowed, type DevEnvironment, type Plugin, type ResolvedConfig } from "vite";
import { serverTextError } from "../bundlers/server-text.ts";
import { vueUpdates } from "../bundlers/vite/internals/vue-updates.ts";
import { fileOf } from "../bundlers/vite/modules.ts";
import type { DevHooks, Run, Runs } from "../bundlers/vite/runs.ts";
import type { Compiler } from "../compiler/compiler.ts";
import { realPath } from "../compiler/project/real-paths.ts";
import { envPlugin } from "./env.ts";
import { isServersOwn } from "./guards/file-guard.ts";
import type { MountedRoutes } from "./routes.ts";
import { DevModules } from "./reload/dev-modules.ts";
import { configSavesPlugin } from "./reload/missed-saves.ts";

function devHooks(compiler: Compiler, modules: DevModules): DevHooks {
  return {
    async admits(environment, id) {
      const path = fileOf(id);
      // This holds for any request that has come past the file guard, however it has named the file.
      if (
        isAbsolute(path) &&
        (await isServersOwn(environment as DevEnvironment, compiler, modules, realPath(path)))
      )
        throw serverTextError(compiler, path);
      // Vite's own check comes only after the plugins, and a browser can ask for any path.
      return compiler.graph.modules.has(path) || isFileLoadingAllowed(environment.config, path);
    },
    sync: (structural) => modules.sync(structural),
    loaded: (environment, ...rest) => modules.loaded(environment as DevEnvironment, ...rest),
    resolved: (environment, ...rest) => modules.resolved(environment as DevEnvironment, ...rest),
    failed: () => modules.pages.failed(),
  };
}

export function devPlugins(runs: Runs): Plugin[] {
  const servers = new WeakMap<Run, { modules: DevModules; stopServing?: () => void }>();
  const mounted = new WeakMap<ResolvedConfig, MountedRoutes | undefined>();

  const serve: Plugin = {
    name: "pu-239:dev",
    enforce: "pre",
    apply: "serve",

    async configureServer(server) {
      const run = runs.ofConfig(server.config);
      // Nuxt's second server only renders pages. The first answers all requests, and keeps the modules of both current.
      if (run.dev) return;
      run.compiler.settings.isDev = true;
      const modules = new DevModules(server, run.compiler);
      run.dev = devHooks(run.compiler, modules);
      servers.set(run, { modules });
      if (run.testsInNode) return;
      const { compiler } = run;
      const { stop, routes } = compiler.framework
        ? { stop: await (await import("./framework-server.ts")).assistFramework(server, compiler, modules) }
        : (await import("./dev-server.ts")).serveInDev(server, compiler, modules);
      servers.set(run, { modules, stopServing: stop });
      mounted.set(server.config, routes);
    },

    async configurePreviewServer(server) {
      const { settings, framework } = runs.ofConfig(server.config).compiler;
      if (framework) return;
      mounted.set(server.config, await (await import("./dev-server.ts")).serveInPreview(server, settings));
    },

    transformIndexHtml: {
      order: "pre",
      handler(_, { server, filename, path }) {
        // Cloudflare's plugin gives the file's path in place of its URL.
        const page = [filename, path].find((name) => name.endsWith(".html") && existsSync(name));
        // In dev any page can be opened, and the functions that it reaches must then be there.
        if (server && page) runs.ofConfig(server.config).compiler.addRoot(realPath(page), "client");
      },
    },

    hotUpdate: {
      // After a framework's plugin has picked the parts of a component.
      order: "post",
      handler(update) {
        const { environment } = this;
        if (runs.sideOf(environment) !== "client") return undefined;
        return servers.get(runs.of(environment))?.modules.pages.hotUpdate(environment, update);
      },
    },

    closeBundle() {
      const { modules, stopServing } = servers.get(runs.of(this.environment)) ?? {};
      modules?.close();
      stopServing?.();
    },
  };

  const serverUpdates: Plugin = {
    name: "pu-239:server-updates",
    hotUpdate: {
      // Before a framework's plugin, which may reload the page for any module of the server's.
      order: "pre",
      handler(update) {
        const { environment } = this;
        if (runs.sideOf(environment) === "client") return undefined;
        return servers.get(runs.of(environment))?.modules.serverUpdate(environment, update);
      },
    },
  };

  // The routes get what is left, so they come after every other plugin's middleware.
  const attach = {
    order: "post",
    handler: ({ config }: { config: ResolvedConfig }) => mounted.get(config)?.attach(),
  } as const;
  const appRoutes: Plugin = {
    name: "pu-239:routes",
    configureServer: attach,
    configurePreviewServer: attach,
  };

  return [serve, appRoutes, envPlugin(runs), configSavesPlugin(), serverUpdates, vueUpdates];
}

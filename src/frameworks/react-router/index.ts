import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Plugin, ResolvedConfig } from "vite";
import type { ViteFramework } from "../../bundlers/vite/framework.ts";
import type { Runs } from "../../bundlers/vite/runs.ts";
import type { Framework, FrameworkEntries } from "../../compiler/graph/framework.ts";
import { endpointPath, type Settings } from "../../compiler/project/config.ts";
import { absolute, isInstalled, relativeTo, toPosix } from "../../compiler/project/paths.ts";
import { parseModule } from "../../compiler/syntax/module.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { realPath } from "../../compiler/project/real-paths.ts";

/** A plugin that React Router has in framework mode, and also in the helper server with which it reads routes. */
export const REACT_ROUTER_PLUGIN = "react-router:virtual-modules";

/** The module that imports every route for the server. Its exports are React Router's `ServerBuild`. */
const SERVER_BUILD = "\0virtual:react-router/server-build";

const SERVER_EXPORTS = ["loader", "action", "middleware", "headers"];
const PAGE_MODULE = toPosix(fileURLToPath(new URL("./page.js", import.meta.url)));

/** What React Router's plugin adds to Vite's config. It is the only place that lists the routes before a build. */
interface PluginContext {
  entryClientFilePath: string;
  entryServerFilePath: string;
  reactRouterConfig: {
    basename: string;
    appDirectory: string;
    buildDirectory: string;
    routes: Record<string, { file: string }>;
  };
}

function contextOf(config: ResolvedConfig): PluginContext | undefined {
  return (config as { __reactRouterPluginContext?: PluginContext }).__reactRouterPluginContext;
}

class ReactRouter implements Framework {
  readonly name = "React Router";
  readonly endpointHint: string;
  readonly serverFolders: string[];
  readonly #context: PluginContext | undefined;
  #routes = new Set<string>();

  constructor(config: ResolvedConfig, settings: Settings) {
    this.#context = contextOf(config);
    const {
      appDirectory = "app",
      buildDirectory = "build",
      routes = {},
    } = this.#context?.reactRouterConfig ?? {};
    if (!this.#context && config.plugins.some(({ name }) => name === "react-router"))
      throw new Error(
        "pu-239 cannot find the routes of this version of React Router. It is tested with version 8.",
      );
    this.setRoutes(Object.values(routes).map(({ file }) => absolute(appDirectory, file)));
    this.serverFolders = [absolute(config.root, `${buildDirectory}/server`)];
    const app = relativeTo(config.root, appDirectory);
    this.endpointHint = `Add route(${literalText(endpointPath(settings).slice(1))}, "routes/api.ts") to ${app}/routes.ts, and ${app}/routes/api.ts:

import api from "pu-239/api";
import { createHandler } from "pu-239/server";
import type { Route } from "./+types/api";

const handler = createHandler(api);
export const loader = ({ request, context }: Route.LoaderArgs) => handler(request, { values: { context } });
export const action = loader;`;
  }

  entries(): FrameworkEntries {
    const existing = (path: string | undefined): string[] =>
      path && existsSync(path) && !isInstalled(toPosix(path)) ? [realPath(path)] : [];
    return {
      client: [...this.#routes, ...existing(this.#context?.entryClientFilePath)],
      render: existing(this.#context?.entryServerFilePath),
    };
  }

  serverExports(path: string): readonly string[] {
    return this.#routes.has(path) ? SERVER_EXPORTS : [];
  }

  isInServerFolder(path: string): boolean {
    return path.includes("/.server/");
  }

  /** Takes these files as the routes, but for the server's entry if it is among them. True if the routes have changed. */
  setRoutes(paths: readonly string[]): boolean {
    const before = this.#routes;
    const entry = this.#context && realPath(this.#context.entryServerFilePath);
    const files = paths.filter((path) => existsSync(path)).map(realPath);
    this.#routes = new Set(files.filter((path) => path !== entry));
    return before.size !== this.#routes.size || [...before].some((path) => !this.#routes.has(path));
  }
}

export const reactRouter: ViteFramework = {
  rendering: {},
  basePath: (config) => contextOf(config)?.reactRouterConfig.basename ?? "",
  describe: (config, settings) => new ReactRouter(config, settings),
};

/** Puts `aroundPage` before the root route's middleware, and in dev follows the routes as `routes.ts` changes. */
export function serverBuildPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239:react-router",
    transform: {
      filter: { id: /virtual:react-router\/server-build/ },
      async handler(code, id) {
        const { compiler, dev, isIdle } = runs.of(this.environment);
        if (isIdle || !id.startsWith(SERVER_BUILD) || !(compiler.framework instanceof ReactRouter))
          return null;
        if (dev) {
          const imports = parseModule("server-build.js", code).specifiers.map((each) =>
            this.resolve(each, id),
          );
          const paths = (await Promise.all(imports)).flatMap((module) =>
            module?.id.startsWith("\0") ? [] : (module?.id ?? []),
          );
          if (compiler.framework.setRoutes(paths)) await dev.sync(true);
        }
        const wrap = `
import { aroundPage as pu$aroundPage, translateRedirects as pu$translateRedirects } from ${literalText(PAGE_MODULE)};
pu$translateRedirects(basename);
routes.root.module = { ...routes.root.module, middleware: [pu$aroundPage, ...(routes.root.module.middleware ?? [])] };
`;
        return { code: code + wrap, map: null };
      },
    },
  };
}

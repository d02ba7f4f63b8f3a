import { fileURLToPath } from "node:url";
import type { Plugin, ResolvedConfig } from "vite";
import type { ViteFramework } from "../../bundlers/vite/framework.ts";
import type { Runs } from "../../bundlers/vite/runs.ts";
import type { FrameworkEntries } from "../../compiler/graph/framework.ts";
import { endpointPath, type Settings } from "../../compiler/project/config.ts";
import { absolute, isInstalled, relativeTo, toPosix } from "../../compiler/project/paths.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { filesNamed, sourceFilesIn } from "../entry-files.ts";

/** The plugin of SvelteKit's that offers its options to other plugins. */
export const SVELTEKIT_PLUGIN = "vite-plugin-sveltekit-setup";

const PAGE_MODULE = toPosix(fileURLToPath(new URL("./page.js", import.meta.url)));

/** SvelteKit's `files` option. Each path but that of `routes` lacks its extension. */
interface KitFiles {
  routes: string;
  params: string;
  serviceWorker: string;
  hooks: { client: string; server: string; universal: string };
}

interface KitOptions {
  files: KitFiles;
  outDir: string;
  paths: { base: string };
}

function optionsOf({ plugins }: ResolvedConfig): KitOptions {
  const { options } = plugins.find(({ name }) => name === SVELTEKIT_PLUGIN)!.api as {
    // SvelteKit 2 has its own options under `kit`.
    options: KitOptions & { kit?: KitOptions };
  };
  return options.kit ?? options;
}

function entriesOf(root: string, { routes, params, serviceWorker, hooks }: KitFiles): FrameworkEntries {
  const named = (...paths: string[]): string[] => paths.flatMap((path) => filesNamed(absolute(root, path)));
  const routeFiles = sourceFilesIn(absolute(root, routes), "**/+*");
  const isServers = (path: string): boolean => /(\/\+|\.)server\.[^/]+$/.test(path);
  return {
    client: [
      ...routeFiles.filter((path) => !isServers(path)),
      ...named(hooks.client, hooks.universal, serviceWorker, params),
    ],
    render: [...routeFiles.filter(isServers), ...named(hooks.server)],
  };
}

/** A folder named `server` is only for the server, as in `src/lib/server/db.ts`. Among the routes it is part of a URL. */
function isInServerFolder(root: string, { routes }: KitFiles, path: string): boolean {
  const isIn = (folder: string): boolean => path.startsWith(`${absolute(root, folder)}/`);
  return (
    isIn(".") && !isInstalled(path) && !isIn(routes) && `/${relativeTo(root, path)}`.includes("/server/")
  );
}

export const sveltekit: ViteFramework = {
  rendering: { pageModule: PAGE_MODULE },
  basePath: (config) => optionsOf(config).paths.base,
  describe(config: ResolvedConfig, settings: Settings) {
    const { files, outDir } = optionsOf(config);
    const route = `${relativeTo(config.root, absolute(config.root, files.routes))}${endpointPath(settings)}/+server.ts`;
    return {
      name: "SvelteKit",
      entries: () => entriesOf(config.root, files),
      isInServerFolder: (path) => isInServerFolder(config.root, files, path),
      serverFolders: [absolute(config.root, `${outDir}/output/server`)],
      endpointHint: `Add ${route}:

import api from "pu-239/api";
import { createHandler } from "pu-239/server";
import type { RequestHandler } from "./$types";

const handler = createHandler(api);
export const fallback: RequestHandler = ({ request, locals }) => handler(request, { values: locals });`,
    };
  },
};

/** Lets `context()` work in a `load` function or a route that has imported no server function. */
export function contextPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239:sveltekit",
    enforce: "post",
    transform: {
      filter: { code: "pu-239/server" },
      handler(code, id) {
        const { rendering } = runs.of(this.environment).compiler.settings;
        if (
          rendering?.pageModule !== PAGE_MODULE ||
          runs.sideOf(this.environment) === "client" ||
          isInstalled(id)
        )
          return null;
        return { code: `${code}\nimport ${literalText(PAGE_MODULE)};\n`, map: null };
      },
    },
  };
}

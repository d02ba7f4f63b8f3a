import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { ResolvedConfig } from "vite";
import type { ViteFramework } from "../../bundlers/vite/framework.ts";
import { compilerPlugins } from "../../bundlers/vite/index.ts";
import { Runs, type Run } from "../../bundlers/vite/runs.ts";
import { hostResolver } from "../../bundlers/vite/setup.ts";
import { CONFIG_FILES, type Config } from "../../compiler/project/config.ts";
import { loadSettings } from "../../compiler/project/load-config.ts";
import { absolute, isSourceFile } from "../../compiler/project/paths.ts";
import { devPlugins } from "../../dev/index.ts";
import { realPath } from "../../compiler/project/real-paths.ts";
import { namedCallsPath } from "../../protocol/named-calls.ts";
import { AstroApp, type Site } from "./app.ts";
import type { Integration } from "./integration.ts";
import { addressOf, mayDefineFunctions, whyNotMounted } from "./mount.ts";
import { devPlugin, scriptsPlugin } from "./plugins.ts";

export type IntegrationOptions = Config;

const VALUES_TYPE = `import "pu-239/server";

declare module "pu-239/server" {
  interface Values {
    /** Astro's context for the request: its locals, cookies, session, redirect and so on. */
    astro: import("astro").APIContext;
  }
}
`;

/**
 * The Astro integration. It compiles the server functions in islands, scripts and pages, and serves them at `/api`.
 *
 * @example
 * export default defineConfig({ adapter: node({ mode: "standalone" }), integrations: [pu239()] });
 */
export default function pu239(options: IntegrationOptions = {}): Integration {
  const runs = new Runs();
  const site: Site = { srcDir: "", injectedRoutes: [] };
  /** The options for the Vite plugins, which read them once Astro's config is final. */
  const resolved: Config = { ...options };
  const framework: ViteFramework = {
    rendering: {},
    watchesConfig: true,
    describe: (config, settings) => new AstroApp(site, settings, hostResolver(config)),
  };
  let root: string;
  /** The endpoint as a route's pattern. Undefined if it is a whole URL, which belongs to another server. */
  let route: string | undefined;
  let devRun: Run | undefined;

  return {
    name: "pu-239",
    hooks: {
      async "astro:config:setup"({
        config,
        command,
        updateConfig,
        injectRoute,
        addMiddleware,
        addWatchFile,
      }) {
        const settings = await loadSettings(fileURLToPath(config.root), options);
        root = settings.root;
        route = settings.endpoint.startsWith("/") ? settings.endpoint : undefined;
        const srcDir = (site.srcDir = absolute(root, fileURLToPath(config.srcDir)));
        // In dev, the app's first function may be written at any moment.
        const hasFunctions = command !== "build" || (await mayDefineFunctions(settings, srcDir));
        site.endpointHint = whyNotMounted(settings, { srcDir, hasAdapter: !!config.adapter, hasFunctions });
        for (const pattern of route && !site.endpointHint ? [route, `${namedCallsPath(route)}[name]`] : [])
          injectRoute({ pattern, entrypoint: new URL("route.js", import.meta.url), prerender: false });
        if (hasFunctions) addMiddleware({ order: "pre", entrypoint: new URL("page.js", import.meta.url) });
        for (const name of CONFIG_FILES) addWatchFile(`${root}/${name}`);
        const plugins = [
          compilerPlugins(runs, resolved, () => framework),
          scriptsPlugin(),
          devPlugins(runs),
          devPlugin(runs),
        ];
        updateConfig({ vite: { plugins: plugins.flat() } });
      },

      "astro:config:done"({ config, injectTypes }) {
        if (route) resolved.endpoint = addressOf(route, config);
        injectTypes({ filename: "values.d.ts", content: VALUES_TYPE });
      },

      "astro:routes:resolved"({ routes }) {
        site.injectedRoutes = routes
          .filter(({ origin }) => origin === "external")
          .map(({ entrypoint }) => absolute(root, entrypoint))
          .filter((path) => isSourceFile(path) && existsSync(path))
          .map(realPath);
      },

      "astro:server:setup"({ server }) {
        devRun = runs.ofConfig(server.config as ResolvedConfig);
      },

      // Only now has Astro written the types of `astro:content` and `astro:env`, which an earlier analysis lacked.
      "astro:server:start"() {
        devRun?.compiler.refresh(true);
      },
    },
  };
}

/**
 * Nuxt has the browser load three things from a `*.server.vue` file: a wrapper that fetches its HTML, a page's
 * `definePageMeta`, and in development its styles. The browser may not have such a file, not even in a source map, so
 * each of the three is made here without the rest of it.
 */
import type { Plugin, ViteDevServer } from "vite";
import { fileOf } from "../../bundlers/vite/modules.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { readText } from "../../compiler/project/read-text.ts";

/** Nuxt replaces the code of a module whose id has its query. */
const WRAPPER = "virtual:pu-239-server-component";
const PAGE_META = /^virtual:pu-239-page-meta:(.+\.server\.vue)\.ts(\?|$)/;
const STYLE = /\.server\.vue\?(?:direct&)?vue&type=style&index=(\d+)(?:&scoped=\w+)?&lang\.\w+$/;

interface VueApi {
  options: { compiler: { parse(text: string): { descriptor: { styles: { content: string }[] } } } };
}

/** The call of `definePageMeta`, with the declarations and imports that it uses. */
async function pageMeta(compiler: Compiler, path: string): Promise<string> {
  const file = (await compiler.analyze()).split.files.get(path);
  if (!file) return "export {};";
  const { units, text } = file.module;
  const needed = file.closure(
    units.filter((unit) => unit.references.some(({ name }) => name === "definePageMeta")),
  );
  const statements = new Set(units.filter((unit) => needed.has(unit)).map(({ statement }) => statement));
  return `${[...statements].map(({ start, end }) => `${text.slice(start, end)};\n`).join("")}export {};`;
}

/** The file guard would refuse these addresses, so they are answered before it. */
function serveStyles({ middlewares, config, environments }: ViteDevServer): void {
  middlewares.use(({ url = "" }, response, next) => {
    if (!STYLE.test(url)) return next();
    const path = decodeURI(url.startsWith(config.base) ? url.slice(config.base.length - 1) : url);
    environments.client
      .transformRequest(path.replace(/\?(direct&)?/, "?direct&"))
      .then(
        (result) =>
          result ? response.writeHead(200, { "content-type": "text/css" }).end(result.code) : next(),
        next,
      );
  });
}

export function serverComponentsPlugin(compiler: Compiler): Plugin {
  return {
    name: "pu-239:server-components",
    enforce: "pre",
    applyToEnvironment: ({ config }) => config.consumer === "client",
    configureServer: serveStyles,

    resolveId: {
      order: "pre",
      async handler(specifier, importer, options) {
        if (specifier.startsWith(WRAPPER) || PAGE_META.test(specifier)) return specifier;
        const page = PAGE_META.exec(importer ?? "")?.[1];
        if (page) return this.resolve(specifier, page, options);
        const query = /\.server\.vue(\?(?:macro=true$|nuxt_component=server\b).*)/.exec(specifier)?.[1];
        if (!query) return null;
        return query === "?macro=true"
          ? `virtual:pu-239-page-meta:${fileOf(specifier)}.ts${query}`
          : WRAPPER + query;
      },
    },

    load: {
      order: "pre",
      async handler(id) {
        if (id.startsWith(WRAPPER)) return "";
        const page = PAGE_META.exec(id)?.[1];
        if (page) {
          this.addWatchFile(page);
          return pageMeta(compiler, page);
        }
        const index = STYLE.exec(id)?.[1];
        if (index === undefined || !compiler.graph.modules.has(fileOf(id))) return null;
        const { options } = this.environment.plugins.find(({ name }) => name === "vite:vue")!.api as VueApi;
        return options.compiler.parse(readText(fileOf(id))).descriptor.styles[Number(index)]?.content ?? "";
      },
    },
  };
}

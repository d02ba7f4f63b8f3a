import { isAbsolute } from "node:path";
import { ResolverFactory } from "rolldown/experimental";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { HostResolver } from "../../compiler/graph/resolver.ts";
import { toPosix } from "../../compiler/project/paths.ts";
import type { Layer, Nuxt } from "./nuxt-api.ts";

/** In a layer's own files, `~` and `~~` mean that layer's folders. */
function aliasesIn({ options }: Nuxt, layer: Layer | undefined): Record<string, string> {
  const { alias } = options.vite.resolve ?? {};
  const all = { ...options.alias, ...(!Array.isArray(alias) && alias) };
  if (!layer || layer === options._layers[0]) return all;
  const { srcDir, rootDir } = layer.config;
  return { ...all, "~": srcDir, "@": srcDir, "~~": rootDir, "@@": rootDir };
}

/**
 * Resolves Nuxt's aliases, and imports that leave out `.vue`. Vite is not asked, since the commands run without it
 * and must find the same files as the build.
 */
export class NuxtResolver {
  readonly #nuxt: Nuxt;
  readonly #byLayer = new Map<Layer | undefined, ResolverFactory>();

  constructor(nuxt: Nuxt) {
    this.#nuxt = nuxt;
  }

  readonly resolve: HostResolver = async (specifier, importer) => {
    const { _layers: layers, extensions } = this.#nuxt.options;
    const [layer] = layers
      .filter(({ config }) => importer.startsWith(`${config.rootDir.replace(/\/$/, "")}/`))
      .toSorted((a, b) => b.config.rootDir.length - a.config.rootDir.length);
    const resolver = getOrCreate(this.#byLayer, layer, () => {
      const aliases = Object.entries(aliasesIn(this.#nuxt, layer));
      const alias = Object.fromEntries(aliases.map(([from, to]) => [from, [to.replace(/\/$/, "")]]));
      return new ResolverFactory({ alias, extensions, conditionNames: ["browser", "import"] });
    });
    // These two are not files: Nuxt replaces each import from them with one from the name's own file.
    if (specifier === "#imports" || specifier === "#components") return undefined;
    const { path } = resolver.resolveFileSync(importer, specifier);
    return path && isAbsolute(path) ? toPosix(path) : undefined;
  };

  /** Files may have come or gone. */
  forget(): void {
    for (const resolver of this.#byLayer.values()) resolver.clearCache();
  }
}

/**
 * All server code goes into Nitro's bundle, beside the app's routes, and pages import it from there. So a function
 * has what a route has, and a module that both use exists once. This is Nitro's part of that.
 */
import { posix } from "node:path";
import MagicString from "magic-string";
import { fileOfServerHalf, type Analysis } from "../../compiler/analysis.ts";
import { API_FILE, API_SPECIFIER } from "../../compiler/project/api-file.ts";
import { isInstalled } from "../../compiler/project/paths.ts";
import { importsServerHalf } from "../../bundlers/vite/modules.ts";
import { withServerImports } from "./auto-imports.ts";
import { isInServerFolder } from "./names.ts";
import type { NitroPlugin } from "./nuxt-api.ts";
import type { NuxtProject } from "./project.ts";

/** Nitro tells a module's language by how its id ends, so a server half's id cannot end in a query there. */
const HALF_SUFFIX = /\.pu239-server\.[jt]sx?$/;

/** In the pages' build this starts an import that is left for Nitro to resolve. */
export const FROM_NITRO = "pu-239-nitro:";

export function fileOfNitroId(id: string): string {
  return id.replace(HALF_SUFFIX, "");
}

export function nitroHalfId({ split }: Analysis, path: string): string {
  return `${path}.pu239-server.${split.files.get(path)!.module.language}`;
}

export interface NitroModule {
  code: string;
  mappings?: () => string;
}

/** What Nitro gets for an id. Undefined if it takes the file as it is. */
export function nitroModule({ names }: NuxtProject, analysis: Analysis, id: string): NitroModule | undefined {
  if (id === API_FILE) return { code: analysis.apiModule((path) => nitroHalfId(analysis, path)) };
  const path = fileOfNitroId(id);
  const file = analysis.split.files.get(path);
  if (!file || (file.module.markup && path === id)) return undefined;
  const half = analysis.half(path, path === id ? "render" : "server");
  if (half)
    return { code: withServerImports(names, path, id, half.code), mappings: () => half.map(path).mappings };
  // A helper of the app's, such as one in `app/utils`, may use the app's auto-imports.
  if (!analysis.split.server.slices.has(file) || isInServerFolder(names, path)) return undefined;
  const { text } = file.module;
  return {
    code: withServerImports(names, path, id, text),
    mappings: () => new MagicString(text).generateMap({ hires: "boundary" }).mappings,
  };
}

export function nitroPlugin(project: NuxtProject): NitroPlugin {
  const { compiler } = project;
  return {
    name: "pu-239",

    resolveId: {
      order: "pre",
      async handler(specifier, importer, options) {
        if (specifier === API_SPECIFIER) return API_FILE;
        if (specifier.startsWith(FROM_NITRO) || HALF_SUFFIX.test(specifier))
          return { id: specifier.replace(FROM_NITRO, ""), moduleSideEffects: true };
        const analysis = await compiler.analyze();
        const { files, server, mixed, graph } = analysis.split;
        const halved = fileOfServerHalf(specifier);
        if (halved) return { id: nitroHalfId(analysis, halved), moduleSideEffects: true };
        const from = fileOfNitroId(importer ?? "");
        const file = files.get(from);
        if (!file || !server.slices.has(file)) return null;
        // The compiler's own answer knows a layer's aliases, which Nitro does not.
        const [known] = graph
          .paths(file.module, specifier)
          .filter((path) => !isInstalled(path) && files.has(path));
        const resolved = known
          ? { id: known }
          : await this.resolve(specifier, from, { ...options, skipSelf: true });
        if (!resolved) return null;
        const viteImporter = mixed.has(file) && from !== importer ? analysis.serverHalfId(from) : from;
        const isRedirected = importsServerHalf(analysis, viteImporter, resolved.id);
        // Nitro assumes that no module has effects, and would drop `import "dotenv/config"`.
        return {
          ...resolved,
          id: isRedirected ? nitroHalfId(analysis, resolved.id) : resolved.id,
          moduleSideEffects: true,
        };
      },
    },

    async load(id) {
      const loaded = nitroModule(project, await compiler.analyze(), id);
      if (!loaded?.mappings) return loaded?.code;
      // The map has no text, since Rollup refuses one that differs from the text in the map of the pages' build.
      const sources = [posix.basename(fileOfNitroId(id))];
      return { code: loaded.code, map: { version: 3, sources, names: [], mappings: loaded.mappings() } };
    },
  };
}

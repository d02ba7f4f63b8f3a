/** The hooks that put a file's halves in place of the file, in dev and in a build. */
import { isAbsolute } from "node:path";
import type { Environment, Plugin, Rolldown } from "vite";
import { fileOfServerHalf } from "../../compiler/analysis.ts";
import { CODECS_ID, CODECS_SPECIFIER } from "../../compiler/emit/shared-codecs.ts";
import { isOurs } from "../../compiler/graph/resolver.ts";
import { fileOnDisk, isServerFile, isSourceFile } from "../../compiler/project/paths.ts";
import { refuseDisguised } from "../server-text.ts";
import { API_ALIAS, API_ID, fileOf, importsServerHalf, isModuleId, loadModule } from "./modules.ts";
import type { Runs } from "./runs.ts";
import { isVuePart, loadVuePart } from "./internals/vue-parts.ts";

type Context = Rolldown.PluginContext & { environment: Environment };

async function load(context: Context, runs: Runs, id: string): Promise<Rolldown.LoadResult> {
  const { environment } = context;
  const { compiler, dev, codecs } = runs.of(environment);
  if (codecs && id === CODECS_ID) return codecs.code;
  const side = runs.sideOf(environment);
  const path = fileOf(id);
  if (dev && side === "client" && id !== API_ID && !(await dev.admits(environment, id))) return null;
  if (side === "client" && isAbsolute(id)) await refuseDisguised(compiler, path);
  if (id !== API_ID && !(isAbsolute(id) && (isSourceFile(path) || isServerFile(path)))) return null;
  try {
    if (dev && compiler.hasChanged(path)) await dev.sync();

    // The analysis is taken before the code is made. Were it awaited afterwards, the code could be stale when it is recorded.
    const isFollowed = id === API_ID || (isModuleId(id) && compiler.graph.covers(path));
    const analysis = dev && isFollowed && (await compiler.analyze());
    const withMap = dev !== undefined || Boolean(environment.config.build.sourcemap);
    const loaded = await loadModule(compiler, id, side, withMap, codecs);
    if (analysis) dev.loaded(environment, side, id, loaded?.code, analysis);
    if (dev && isVuePart(id)) return await loadVuePart(context, compiler, id, side);
    return loaded as Rolldown.LoadResult;
  } catch (error) {
    if (side === "client") dev?.failed();
    throw error;
  }
}

/** It runs first, since a plugin that read the file before this one would pass on its server code. */
export function loadHook(runs: Runs): Plugin["load"] {
  return {
    order: "pre",
    handler(id) {
      return load(this, runs, id);
    },
  };
}

export function loadPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239",
    enforce: "pre",
    load: loadHook(runs),

    async resolveId(specifier, importer, options) {
      if (specifier === API_ALIAS || specifier === "pu-239/api") return API_ID;
      const { environment } = this;
      const { compiler, dev, codecs } = runs.of(environment);
      if (codecs && specifier === CODECS_SPECIFIER) return CODECS_ID;
      const file = fileOfServerHalf(specifier);
      if (file !== undefined) {
        const path = [file, environment.config.root + file, file.replace(/^\/@fs(\/(?=\w:))?/, "")].find(
          (candidate) => compiler.graph.modules.has(candidate),
        );
        return path && path + specifier.slice(file.length);
      }
      if (!importer || runs.sideOf(environment) === "client") return null;
      const module = compiler.graph.modules.get(fileOf(importer));
      // Every half imports the runtime, and resolving it from here would cost a second round through all plugins.
      if (!module || (codecs && !module.markup && isOurs(specifier))) return null;
      const analysis = await compiler.analyze();
      // A component's server half is not a file on disk, and Vite finds packages only from one that is.
      const from = fileOnDisk(fileOfServerHalf(importer) ?? importer);
      const resolved = await this.resolve(specifier, from, { ...options, skipSelf: true });
      if (!resolved || resolved.external || !isModuleId(resolved.id)) return resolved;
      const target = fileOf(resolved.id);
      const redirected = importsServerHalf(analysis, importer, target);
      dev?.resolved(environment, importer, target, redirected);
      return redirected ? analysis.serverHalfId(target) : resolved;
    },
  };
}

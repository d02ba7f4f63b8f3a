/** Each bundler's modules, in the form that the last check reads. */
import type { PluginContext } from "rolldown";
import type { ModuleGraph } from "./uncompiled.ts";

/** For Rollup, Rolldown and Vite, from any hook after the modules have been loaded. */
export function rollupGraph(
  context: Pick<PluginContext, "getModuleIds" | "getModuleInfo" | "resolve">,
): ModuleGraph {
  return {
    ids: context.getModuleIds(),
    importersOf(id) {
      const info = context.getModuleInfo(id);
      return info ? [...info.importers, ...info.dynamicImporters] : [];
    },
    codeOf: (id) => context.getModuleInfo(id)?.code ?? undefined,
    resolve: async (specifier, importer) => (await context.resolve(specifier, importer))?.id,
  };
}

interface PackModule {
  resource?: string;
  identifier(): string;
  originalSource(): { source(): string | Buffer } | null;
}

interface Connection {
  originModule: PackModule | null;
  module: PackModule | null;
  dependency: { request?: string } | null;
}

/** The part of a webpack or Rspack compilation that the check uses. */
export interface Compilation {
  modules: Iterable<PackModule>;
  moduleGraph: Record<
    "getIncomingConnections" | "getOutgoingConnections",
    (module: PackModule) => Iterable<Connection>
  >;
}

/** For webpack and Rspack, from the `finishModules` hook. */
export function webpackGraph({ modules, moduleGraph }: Compilation): ModuleGraph {
  // One file can be several modules, with different loaders. Those after the first go by their whole identifier.
  const byId = new Map<string, PackModule>();
  const ids = new Map<PackModule | null, string>();
  for (const module of modules) {
    const id = module.resource && !byId.has(module.resource) ? module.resource : module.identifier();
    byId.set(id, module);
    ids.set(module, id);
  }
  return {
    ids: byId.keys(),
    importersOf: (id) =>
      [...moduleGraph.getIncomingConnections(byId.get(id)!)].flatMap(
        ({ originModule }) => ids.get(originModule) ?? [],
      ),
    codeOf: (id) => byId.get(id)!.originalSource()?.source().toString(),
    resolve(specifier, importer) {
      const connections = [...moduleGraph.getOutgoingConnections(byId.get(importer)!)];
      return ids.get(connections.find(({ dependency }) => dependency?.request === specifier)?.module ?? null);
    },
  };
}

/** The part of esbuild's metafile that the check uses. */
export interface Metafile {
  inputs: Record<string, { imports: { path: string; original?: string }[] }>;
  outputs: Record<string, { inputs: object }>;
}

/** For esbuild, which shows a plugin only the code that this plugin has loaded. `idOf` is given the name of an input. */
export function esbuildGraph(
  { inputs }: Metafile,
  idOf: (name: string) => string,
  codeOf: ModuleGraph["codeOf"],
): ModuleGraph {
  const imports = new Map(
    Object.entries(inputs).map(([name, input]) => [
      idOf(name),
      input.imports.map(({ path, original = path }) => ({ id: idOf(path), specifier: original })),
    ]),
  );
  return {
    ids: imports.keys(),
    importersOf: (id) =>
      [...imports].flatMap(([from, list]) => (list.some((to) => to.id === id) ? from : [])),
    codeOf,
    resolve: (specifier, importer) => imports.get(importer)!.find((to) => to.specifier === specifier)?.id,
  };
}

/** The modules of the bundlers that show a plugin all of them, in the form that the last check reads. */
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

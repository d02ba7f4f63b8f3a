/**
 * This folder holds all that rests on how Vite and Vue's plugin work inside, where no documented hook serves.
 * `test/plugins/vite-internals.test.ts` checks each assumption in this file, and says which one an upgrade has broken.
 */
import {
  createIdResolver,
  isCSSRequest,
  type DevEnvironment,
  type EnvironmentModuleNode,
  type ResolvedConfig,
  type ViteDevServer,
} from "vite";

/** Vite's resolver for the browser, with the app's aliases. It works before Vite has made any environment. */
export function clientResolver(
  config: ResolvedConfig,
): (specifier: string, importer: string) => Promise<string | undefined> {
  // `scan` keeps a look-up from adding a package to those that the optimizer bundles for the browser.
  const resolve = createIdResolver(config, { scan: true } as object);
  const environment = {
    name: "client",
    config: { ...config, ...config.environments.client },
    getTopLevelConfig: () => config,
    logger: config.logger,
  };
  return (specifier, importer) => resolve(environment as never, specifier, importer);
}

/** The dependency scanner gives a component's script an id such as `virtual-module:/src/App.vue?id=0`. */
export function withoutScannerPrefix(id: string): string {
  return id.replace(/^virtual-module:/, "");
}

/** To load its config, Vite may write it to a file such as `vite.config.ts.timestamp-1-a.mjs`, and then delete that. */
export function isTemporaryConfig(path: string): boolean {
  return /\.timestamp-[^/]*$/.test(path);
}

/** Makes Vite and all plugins act as if the watcher had reported this. */
export function reportToWatcher({ watcher }: ViteDevServer, event: "add" | "change", path: string): void {
  watcher.emit(event, path);
}

/** Resolves when Vite has finished each compilation of these modules that is under way now, or has failed in it. */
export async function finishCompiling(
  environment: DevEnvironment,
  modules: readonly EnvironmentModuleNode[],
): Promise<void> {
  const { _pendingRequests: pending } = environment as {
    _pendingRequests?: Map<string, { request: Promise<unknown> }>;
  };
  await Promise.allSettled(modules.flatMap(({ url }) => pending?.get(url)?.request ?? []));
}

/**
 * Sends pages one hot update for all of these modules. `reloadModule` takes only one module, so it is given a
 * made-up one that they all seem to import. `label` is what the terminal calls that one.
 */
export async function updateTogether(
  environment: DevEnvironment,
  modules: readonly EnvironmentModuleNode[],
  label: string,
): Promise<void> {
  // Vite 6 reloads the page for a module that only style sheets import. Style sheets can go one by one.
  if (modules.every(({ url }) => isCSSRequest(url))) {
    await Promise.all(modules.map((module) => environment.reloadModule(module)));
    return;
  }
  const cause = environment.moduleGraph.createFileOnlyEntry(label);
  cause.importers = new Set(modules);
  await environment.reloadModule(cause);
}

/** Makes later imports of a module use a new `?t=` address, so that a page which holds the old one fetches it again. */
export function renewAddress({ moduleGraph }: DevEnvironment, module: EnvironmentModuleNode): void {
  moduleGraph.invalidateModule(module);
  module.lastHMRTimestamp = Date.now();
}

/**
 * The exports of these modules in the `ssr` environment. They run one after another, as they do in a build.
 * A module that is up to date is read from Vite's graph, since `ssrLoadModule` would walk all of its imports.
 */
export async function loadServerModules(
  server: ViteDevServer,
  ids: readonly string[],
): Promise<Record<string, unknown>[]> {
  const { moduleGraph } = server.environments.ssr;
  const editedAt = (id: string): number => moduleGraph.getModuleById(id)?.lastInvalidationTimestamp ?? 0;
  const before = ids.map(editedAt);
  try {
    const loaded = [];
    for (const id of ids) {
      const module = moduleGraph.getModuleById(id);
      loaded.push((module?.transformResult && module.ssrModule) ?? (await server.ssrLoadModule(id)));
    }
    return loaded;
  } catch (error) {
    // The fault may go away without an edit, as when a database comes up. So the next call must try again.
    for (const module of moduleGraph.idToModuleMap.values())
      if (module.ssrError) moduleGraph.invalidateModule(module);
    throw error;
  } finally {
    // Vite keeps a run's exports or error even if the file was edited during the run, and would give them to every
    // later call. We pass the edit's own time, or overlapping calls would each take this for another edit.
    for (const id of ids.filter((each, i) => editedAt(each) > before[i]!))
      moduleGraph.invalidateModule(moduleGraph.getModuleById(id)!, new Set(), editedAt(id));
  }
}

/** The getter of an export, which swallows errors. The first spelling is that of Vite 7 and 8, and the second Vite 6's. */
const FORGIVING_EXPORT =
  /^(__vite_ssr_exportName__\(".*", \(\) => \{|Object\.defineProperty\(__vite_ssr_exports__, ".*", \{.* get\(\)\{) try \{( return [^\s{}]+ )\} catch \{\}/gm;
const NAMED_IMPORT =
  /(?<=const __vite_ssr_import_\d+__ = await )__vite_ssr_import__\(("[^"\n]*"), \{"importedNames":(\[[^\]\n]*\])\}\)/g;

/** It throws only when a missing name is read, since in an import cycle `export *` adds its names late. */
const CHECK_NAMES = `
function __pu239_checkNames__(from, names) {
  return (exports) => names.every((name) => name in exports) ? exports : new Proxy(exports, {
    get(_, name) {
      if (name in exports || !names.includes(name)) return exports[name];
      throw new SyntaxError(from + " has no export named " + JSON.stringify(name));
    },
  });
}`;

/**
 * Makes the modules for which `applies` is true throw, where Vite's module runner would give `undefined` for an import.
 * Vite writes the code for imports and exports after every plugin has run, so it can be changed only on its way to
 * the runner. No line moves, so source maps stay true.
 */
export function throwOnMissingImports(
  environment: DevEnvironment,
  applies: (id: string) => Promise<boolean>,
): void {
  const fetchModule = environment.fetchModule.bind(environment);
  environment.fetchModule = async (...request) => {
    const fetched = await fetchModule(...request);
    if (!("code" in fetched) || !(await applies(fetched.id))) return fetched;
    const code = fetched.code
      .replace(FORGIVING_EXPORT, "$1      $2          ")
      .replace(NAMED_IMPORT, "$&.then(__pu239_checkNames__($1, $2))");
    return { ...fetched, code: code + CHECK_NAMES };
  };
}

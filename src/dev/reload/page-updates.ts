import { existsSync } from "node:fs";
import type {
  DevEnvironment,
  EnvironmentModuleNode,
  HotPayload,
  HotUpdateOptions,
  ViteDevServer,
} from "vite";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Analysis } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import type { BuildError } from "../../compiler/diagnostics.ts";
import { FileStamps } from "../../compiler/project/file-stamps.ts";
import { isSourceFile } from "../../compiler/project/paths.ts";
import { readMarkup } from "../../compiler/syntax/markup.ts";
import { missingFiles } from "../../bundlers/missing-files.ts";
import { isComponentPart } from "../../bundlers/server-text.ts";
import { GivenModules } from "./given-modules.ts";
import { fileOf, isModuleId } from "../../bundlers/vite/modules.ts";

/** How long after reporting a file's change the watcher may miss the next, with a margin. */
const WATCHER_BLIND_MS = 150;

/** It clears the error overlay, and changes nothing else. */
const NO_UPDATE: HotPayload = { type: "update", updates: [] };

function scriptsOf(root: string, path: string, code = ""): string {
  const blocks = readMarkup(path, code, root)?.blocks;
  return blocks ? blocks.map(({ start, end }) => code.slice(start, end)).join() : code;
}

/**
 * Waits for Vite to finish what it is compiling of these modules. Their old code would otherwise import the update's
 * new addresses, and a React component, which imports itself, would run after its replacement and stay.
 */
async function finishRequests(environment: DevEnvironment, modules: EnvironmentModuleNode[]): Promise<void> {
  // Vite has no public way to tell.
  const { _pendingRequests: pending } = environment as {
    _pendingRequests?: Map<string, { request: Promise<unknown> }>;
  };
  await Promise.allSettled(modules.flatMap(({ url }) => pending?.get(url)?.request ?? []));
}

/**
 * Updates the modules of files other than the edited one. They cannot be left to the `hotUpdate` hooks that follow,
 * which take every module for the edited file's: Svelte's then loads that file for the browser, server file or not.
 */
async function updateOthers(environment: DevEnvironment, modules: EnvironmentModuleNode[]): Promise<void> {
  // A component's style is cut from it as it was last compiled.
  for (const { id, file, url } of modules)
    if (id === file && modules.some((part) => part.file === file && part.id !== id))
      await environment.warmupRequest(url);
  // Vite reloads one module at a time. One that they all seem to import puts them in a single update.
  const cause = environment.moduleGraph.createFileOnlyEntry("for server functions");
  cause.importers = new Set(modules);
  await environment.reloadModule(cause);
}

/** Tells open pages of new stubs and of errors. */
export class PageUpdates {
  readonly #server: ViteDevServer;
  readonly #compiler: Compiler;
  readonly #sync: (structural?: boolean) => Promise<Analysis>;
  readonly #given = new Map<DevEnvironment, GivenModules>();
  /** The updates that wait for the errors to be fixed. Undefined while there are none. */
  #held: Set<EnvironmentModuleNode> | undefined;
  readonly #looks = new Map<string, NodeJS.Timeout>();

  constructor(server: ViteDevServer, compiler: Compiler, sync: (structural?: boolean) => Promise<Analysis>) {
    this.#server = server;
    this.#compiler = compiler;
    this.#sync = sync;
    server.environments.client.hot.on("vite:client:connect", (_, client) => void this.#greet(client));
  }

  givenTo(environment: DevEnvironment): GivenModules {
    return getOrCreate(this.#given, environment, () => new GivenModules(environment, "client"));
  }

  /** A load has failed, so the page shows an overlay that must be cleared later. */
  failed(): void {
    this.#held ??= new Set();
  }

  /** The edited file's modules to update. If its client half is the same there are none, so the page keeps its state. */
  async hotUpdate(
    environment: DevEnvironment,
    { type, file, modules, read }: HotUpdateOptions,
  ): Promise<EnvironmentModuleNode[] | undefined> {
    if (!isSourceFile(file) && !file.endsWith(".json")) return undefined;
    // This waits a moment for a file that an editor has emptied and not yet written.
    if (type === "update") await Promise.resolve(read()).catch(() => undefined);
    this.#lookAgainAt(file);
    // Vite has cut a deleted file off from its imports, and a new file comes with the modules that failed for want of one.
    if (type !== "update") for (const { id } of modules) if (id) this.givenTo(environment).expire(id);
    const analysis = await this.#checked(this.#movesImports(type, file)).catch((error: Error) => {
      // Vite's client reloads the page if its first update finds an overlay, so let this be the first.
      if (!this.#held) environment.hot.send(NO_UPDATE);
      this.#held = new Set([...(this.#held ?? []), ...modules]);
      // Vite shows what this hook throws in the overlay only.
      this.#server.config.logger.error(error.message, { timestamp: true });
      throw error;
    });
    const held = this.#held;
    this.#held = undefined;
    const updates = this.#changed(environment, analysis, file, [...modules, ...(held ?? [])]);
    const own = updates.filter((module) => module.file === file);
    const others = updates.filter((module) => module.file !== file);
    // The overlay may be another plugin's, which failed before this hook was reached.
    if (own.length === 0 && (held || modules.length > 0)) environment.hot.send(NO_UPDATE);
    await finishRequests(environment, updates);
    if (others.length > 0) await updateOthers(environment, others);
    return own;
  }

  /** The `picked` modules, without those whose client half is the same, and with all whose half is not. */
  #changed(
    environment: DevEnvironment,
    analysis: Analysis,
    file: string,
    picked: EnvironmentModuleNode[],
  ): EnvironmentModuleNode[] {
    const given = this.givenTo(environment);
    const before = given.code.get(file);
    const stale = new Set(given.dropStale(analysis).map((module) => module.file!));
    // An entry with no id stands for the whole file, which Tailwind scans for classes.
    const isUnchanged = ({ id, file: path }: EnvironmentModuleNode): boolean =>
      id !== null &&
      path !== null &&
      analysis.mixedFile(path) !== undefined &&
      given.code.has(path) &&
      !stale.has(path);
    // A framework's plugin has picked the parts of an edited component, a style alone say, but it cannot see stubs change.
    const { root } = this.#compiler.settings;
    const isPicked = scriptsOf(root, file, before) === scriptsOf(root, file, given.code.get(file));
    const unpicked = [...stale].flatMap((path) =>
      path === file && isPicked ? [] : [...(environment.moduleGraph.getModulesByFile(path) ?? [])],
    );
    const updates = [...new Set([...picked, ...unpicked])].filter((module) => !isUnchanged(module));
    // To update one of these would reload the page, or have it fetch the file, which would then be a root for good.
    const unused = updates.filter(({ id }) => id !== null && this.#isUnused(analysis, id));
    for (const module of unused) given.forget(module);
    return updates.filter((module) => !unused.includes(module));
  }

  /** Whether a module is one that pages have stopped importing. */
  #isUnused({ split }: Analysis, id: string): boolean {
    const path = fileOf(id);
    const isCompiled = (isModuleId(id) || isComponentPart(id)) && this.#compiler.graph.covers(path);
    return isCompiled && !split.client.reached.has(split.files.get(path)!);
  }

  /** A page that opens while the code is broken may connect too late for the error that stopped it loading. */
  async #greet(client: { send(payload: HotPayload): void }): Promise<void> {
    try {
      if (await this.#checked(false).catch(() => undefined)) return;
      // The cure may be one that no watcher sees, such as an install, and reloading is how a user tries again.
      const analysis = await this.#checked(true);
      for (const given of this.#given.values()) given.dropStale(analysis);
      this.#server.environments.client.hot.send({ type: "full-reload" });
    } catch (error) {
      this.failed();
      const { message, id, loc } = error as BuildError;
      client.send({ type: "error", err: { message, stack: "", id, loc } });
    }
  }

  /** Vite's watcher drops a change that closely follows another, as a formatter's does, and an overlay would then stay. */
  #lookAgainAt(file: string): void {
    const stamps = new FileStamps();
    stamps.track(file);
    clearTimeout(this.#looks.get(file));
    const look = (): void => {
      this.#looks.delete(file);
      if (stamps.hasChanged(file) && existsSync(file)) this.#server.watcher.emit("change", file);
    };
    this.#looks.set(file, setTimeout(look, WATCHER_BLIND_MS).unref());
  }

  /** Rejects if the code has errors, or cannot be analysed at all, as when a tsconfig does not parse. */
  async #checked(structural: boolean): Promise<Analysis> {
    const analysis = await this.#sync(structural);
    analysis.check();
    return analysis;
  }

  /** Whether imports may now lead elsewhere. Finding out starts the checker again. */
  #movesImports(type: HotUpdateOptions["type"], file: string): boolean {
    // Files that a build writes come and go too.
    if (file.startsWith(`${this.#compiler.settings.outDir}/`) || /\.timestamp-[^/]*$/.test(file))
      return false;
    // The watcher does not look into node_modules, but adding a package changes package.json.
    if (/\/(package|[jt]sconfig[^/]*)\.json$/.test(file)) return true;
    if (type === "update") return false;
    // Server code may write JSON at every call.
    return isSourceFile(file) || this.#held !== undefined || missingFiles(this.#compiler).includes(file);
  }
}

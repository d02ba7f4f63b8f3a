import { setTimeout as sleep } from "node:timers/promises";
import {
  isCSSRequest,
  type DevEnvironment,
  type EnvironmentModuleNode,
  type HotPayload,
  type HotUpdateOptions,
  type ViteDevServer,
} from "vite";
import { missingFiles } from "../../bundlers/missing-files.ts";
import { isComponentPart } from "../../bundlers/server-text.ts";
import { finishCompiling, isTemporaryConfig, updateTogether } from "../../bundlers/vite/internals/vite.ts";
import { fileOf, isModuleId } from "../../bundlers/vite/modules.ts";
import type { Analysis } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import type { BuildError } from "../../compiler/diagnostics.ts";
import { isSourceFile } from "../../compiler/project/paths.ts";
import { readMarkup } from "../../compiler/syntax/markup.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { GivenModules } from "./given-modules.ts";
import { SecondLooks } from "./missed-saves.ts";

/** Solid's plugin drops every update that comes within 200 ms of an error, and the overlay would then stay. */
const PAUSE_AFTER_ERROR_MS = 300;

/** An update of no module. It clears the error overlay, and changes nothing else. */
const EMPTY_UPDATE: HotPayload = { type: "update", updates: [] };

/** A component's scripts without its template and styles. For any other file, all of its code. */
function scriptsOf(root: string, path: string, code = ""): string {
  const blocks = readMarkup(path, code, root)?.blocks;
  return blocks ? blocks.map(({ start, end }) => code.slice(start, end)).join() : code;
}

/**
 * Updates the modules of files other than the edited one. They cannot be returned from `hotUpdate`, since later
 * plugins take every module for a part of the edited file. Svelte's would then load that file for the browser,
 * even if it is a server file.
 */
async function updateOtherFiles(
  environment: DevEnvironment,
  modules: EnvironmentModuleNode[],
): Promise<void> {
  // A framework cuts a component's style from the component as it was last compiled, so that is compiled first.
  for (const { id, file, url } of modules)
    if (id === file && modules.some((part) => part.file === file && part.id !== id))
      await environment.warmupRequest(url);
  await updateTogether(environment, modules, "for server functions");
}

/** Tells open pages of new stubs and of errors. */
export class PageUpdates {
  readonly #server: ViteDevServer;
  readonly #compiler: Compiler;
  readonly #sync: (structural?: boolean) => Promise<Analysis>;
  readonly #given = new Map<DevEnvironment, GivenModules>();
  readonly #secondLooks: SecondLooks;
  /** The modules whose update waits until the errors are fixed. Undefined while there is no error. */
  #postponed: Set<EnvironmentModuleNode> | undefined;
  #lastErrorAt = -Infinity;

  constructor(server: ViteDevServer, compiler: Compiler, sync: (structural?: boolean) => Promise<Analysis>) {
    this.#server = server;
    this.#compiler = compiler;
    this.#sync = sync;
    this.#secondLooks = new SecondLooks(server);
    // The event "vite:client:connect" would do too, but Vite 6 does not have it.
    server.ws.on(
      "connection",
      (socket) => void this.#greet((payload) => socket.send(JSON.stringify(payload))),
    );
  }

  givenTo(environment: DevEnvironment): GivenModules {
    return getOrCreate(this.#given, environment, () => new GivenModules(environment, "client"));
  }

  /** Notes that pages show an error overlay, which a later update must clear. */
  failed(): void {
    this.#postponed ??= new Set();
    this.#lastErrorAt = performance.now();
  }

  /**
   * Returns the edited file's modules that Vite should update. If its client half is the same there are none, so the
   * page keeps its state. Other files whose stubs have changed are updated from here.
   */
  async hotUpdate(
    environment: DevEnvironment,
    { type, file, modules, read }: HotUpdateOptions,
  ): Promise<EnvironmentModuleNode[] | undefined> {
    if (!isSourceFile(file) && !file.endsWith(".json")) {
      if (modules.length > 0) this.#secondLooks.schedule(file);
      return undefined;
    }
    // Vite's `read` waits a moment for a file that an editor has emptied and not yet written.
    if (type === "update") await Promise.resolve(read()).catch(() => undefined);
    this.#secondLooks.schedule(file);
    const pause = this.#lastErrorAt + PAUSE_AFTER_ERROR_MS - performance.now();
    if (pause > 0) await sleep(pause);
    // These must load again even if their code is the same. For a deleted file, Vite has forgotten what it imports.
    // For a new file, Vite gives the modules that could not resolve an import.
    if (type !== "update") for (const { id } of modules) if (id) this.givenTo(environment).markStale(id);
    const analysis = await this.#checked(this.#movesImports(type, file)).catch((error: Error) => {
      // Vite's client reloads the page if its first update finds an overlay, so one is sent before the overlay.
      if (!this.#postponed) environment.hot.send(EMPTY_UPDATE);
      this.failed();
      for (const module of modules) this.#postponed!.add(module);
      // Vite shows this hook's error in the overlay, but not in the terminal.
      this.#server.config.logger.error(error.message, { timestamp: true });
      throw error;
    });
    const postponed = this.#postponed;
    this.#postponed = undefined;
    const updates = this.#modulesToUpdate(environment, analysis, file, [...modules, ...(postponed ?? [])]);
    const own = updates.filter((module) => module.file === file);
    const others = updates.filter((module) => module.file !== file);
    // Even if we have shown no error there may be an overlay to clear, from a plugin that failed before this hook ran.
    if (own.length === 0 && (postponed || modules.length > 0)) environment.hot.send(EMPTY_UPDATE);
    // Old code that is still being compiled would import the update's new addresses. A React component imports
    // itself, so its old version would then run after the new one, and stay.
    await finishCompiling(environment, updates);
    if (others.length > 0) await updateOtherFiles(environment, others);
    return own;
  }

  /**
   * `proposed` are the modules that Vite and the framework's plugin would update for the edit to `file`. This drops
   * those whose client half is the same, and adds every module whose half has changed.
   */
  #modulesToUpdate(
    environment: DevEnvironment,
    analysis: Analysis,
    file: string,
    proposed: EnvironmentModuleNode[],
  ): EnvironmentModuleNode[] {
    const given = this.givenTo(environment);
    const before = given.code.get(file);
    const stale = new Set(given.dropStale(analysis).map((module) => module.file!));
    // A module with no id stands for the file's whole text, which Tailwind scans for classes. Any edit changes that.
    const isUnchanged = ({ id, file: path }: EnvironmentModuleNode): boolean =>
      id !== null &&
      path !== null &&
      analysis.mixedFile(path) !== undefined &&
      given.code.has(path) &&
      !stale.has(path);
    // A framework's plugin proposes only the edited parts of a component, such as its style. It cannot see stubs
    // change, so its choice stands only if the scripts of the client half are the same.
    const { root } = this.#compiler.settings;
    const hasSameScripts = scriptsOf(root, file, before) === scriptsOf(root, file, given.code.get(file));
    const added = [...stale].flatMap((path) =>
      path === file && hasSameScripts ? [] : [...(environment.moduleGraph.getModulesByFile(path) ?? [])],
    );
    // In Vite 6, a style sheet that scans a file imports the file's own module.
    const scanners = proposed
      .filter(isUnchanged)
      .flatMap(({ importers }) => [...importers].filter(({ url }) => isCSSRequest(url)));
    const updates = [...new Set([...proposed, ...added, ...scanners])].filter(
      (module) => !isUnchanged(module),
    );
    // Updating a module that nothing imports would reload the page, or make it fetch the file. A file that the
    // browser fetches becomes a root, so its functions would stay endpoints until the server restarts.
    const unused = updates.filter(({ id }) => id !== null && this.#isUnused(analysis, id));
    for (const module of unused) given.forget(module);
    return updates.filter((module) => !unused.includes(module));
  }

  /** Whether a module is one that pages have stopped importing. */
  #isUnused({ split }: Analysis, id: string): boolean {
    const path = fileOf(id);
    const isCompiled = (isModuleId(id) || isComponentPart(id)) && this.#compiler.graph.covers(path);
    const file = split.files.get(path);
    // A framework's browser also loads files that no known entry leads to, as long as they hold no function.
    if (this.#compiler.framework && file?.definitions.list.length === 0 && !split.server.slices.has(file))
      return false;
    return isCompiled && !split.client.reached.has(file!);
  }

  /** Tells a page that has just connected of any error. It may have connected too late for the one that stopped it loading. */
  async #greet(send: (payload: HotPayload) => void): Promise<void> {
    try {
      if (await this.#checked(false).catch(() => undefined)) return;
      // The user may have fixed the error in a way that no watcher sees, such as an install, and then reloaded.
      const analysis = await this.#checked(true);
      for (const given of this.#given.values()) given.dropStale(analysis);
      this.#server.environments.client.hot.send({ type: "full-reload" });
    } catch (error) {
      this.failed();
      const { message, id, loc } = error as BuildError;
      send({ type: "error", err: { message, stack: "", id, loc } });
    }
  }

  /** Rejects if the code has errors, or cannot be analysed at all, as when a tsconfig does not parse. */
  async #checked(structural: boolean): Promise<Analysis> {
    const analysis = await this.#sync(structural);
    analysis.check();
    return analysis;
  }

  /** True if the event may have changed where imports lead. That restarts the checker, so it is said only when needed. */
  #movesImports(type: HotUpdateOptions["type"], file: string): boolean {
    // Files that a build writes come and go too.
    if (file.startsWith(`${this.#compiler.settings.outDir}/`) || isTemporaryConfig(file)) return false;
    // The watcher does not look into node_modules, but adding a package changes package.json.
    if (/\/(package|[jt]sconfig[^/]*)\.json$/.test(file)) return true;
    if (type === "update") return false;
    // Server code may create a JSON file at every call, so one counts only if an error or an import is waiting for it.
    return isSourceFile(file) || this.#postponed !== undefined || missingFiles(this.#compiler).includes(file);
  }
}

import { existsSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type {
  DevEnvironment,
  EnvironmentModuleNode,
  HotPayload,
  HotUpdateOptions,
  ViteDevServer,
} from "vite";
import { fileOfServerHalf, type Analysis, type Side } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import type { BuildError } from "../../compiler/diagnostics.ts";
import { FileStamps } from "../../compiler/file-stamps.ts";
import { isInstalled, isSourceFile } from "../../compiler/paths.ts";
import { readMarkup } from "../../compiler/syntax/markup.ts";
import { holdsServerCode } from "../server-text.ts";
import { codeOf, fileOf, importsServerHalf } from "./modules.ts";

/** What one environment has been given, to compare with what it would be given now. */
interface Given {
  side: Side;
  code: Map<string, string | undefined>;
  /** For each importer, whether each of its imports went to a server half. */
  redirects: Map<string, Map<string, boolean>>;
}

/** How long after reporting a file's change the watcher may miss the next, with a margin. */
const WATCHER_BLIND_MS = 150;

/** It clears the error overlay, and changes nothing else. */
const NO_UPDATE: HotPayload = { type: "update", updates: [] };

function isEmptyFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.size === 0;
}

function scriptsOf(path: string, code = ""): string {
  const blocks = readMarkup(path, code)?.blocks;
  return blocks ? blocks.map(({ start, end }) => code.slice(start, end)).join() : code;
}

/** Keeps Vite's module graphs in step with the compiler: a change in one file can alter the halves of others. */
export class DevModules {
  /** Told whenever the project has been analysed anew. */
  onAnalysis: (() => void) | undefined;
  readonly #server: ViteDevServer;
  readonly #compiler: Compiler;
  readonly #given = new Map<DevEnvironment, Given>();
  /** The browser's updates that wait for the errors to be fixed. Undefined while there are none. */
  #held: Set<EnvironmentModuleNode> | undefined;
  #applied: Analysis | undefined;
  readonly #looks = new Map<string, NodeJS.Timeout>();
  /** Every file that a server environment has imported from another. */
  readonly #helpers = new Set<string>();

  constructor(server: ViteDevServer, compiler: Compiler) {
    this.#server = server;
    this.#compiler = compiler;
    server.environments.client.hot.on("vite:client:connect", (_, client) => void this.#greet(client));
  }

  loaded(environment: DevEnvironment, side: Side, id: string, code: string | undefined): void {
    this.#of(environment, side).code.set(id, code);
    // Vite watches a file outside the root only if it has read that file itself.
    const path = fileOf(id);
    if (this.#compiler.graph.modules.has(path) && !isInstalled(path)) this.#watch([path]);
  }

  /** A load has failed, so the page shows an overlay that must be cleared later. */
  failed(): void {
    this.#held ??= new Set();
  }

  resolved(environment: DevEnvironment, importer: string, target: string, redirected: boolean): void {
    this.#helpers.add(target);
    const { redirects } = this.#of(environment, "render");
    redirects.set(importer, (redirects.get(importer) ?? new Map<string, boolean>()).set(target, redirected));
  }

  /** Takes in what has changed on disk, whether or not the watcher has said so yet, and drops stale server modules. */
  async sync(structural = false): Promise<Analysis> {
    const changed = this.#compiler.refresh(structural);
    // An editor empties a file before it writes it, and that moment must not show as an error.
    for (let tries = 0; tries < 10 && changed.some(isEmptyFile); tries++) {
      await sleep(10);
      changed.push(...this.#compiler.refresh());
    }
    const onServer = [...this.#given].filter(([, { side }]) => side !== "client");
    for (const [{ moduleGraph }] of onServer) for (const file of changed) moduleGraph.onFileChange(file);
    const analysis = await this.#compiler.analyze();
    if (analysis === this.#applied) return analysis;
    this.#applied = analysis;
    this.onAnalysis?.();
    this.#watch(this.#compiler.watchFiles);
    for (const [environment, given] of analysis.errors.length > 0 ? [] : onServer) {
      for (const module of this.#stale(environment, given, analysis))
        environment.moduleGraph.invalidateModule(module);
    }
    return analysis;
  }

  /** The browser's modules to update. A file whose client half is the same is not among them, so the page keeps its state. */
  async hotUpdate(
    environment: DevEnvironment,
    { type, file, modules, read }: HotUpdateOptions,
  ): Promise<EnvironmentModuleNode[] | undefined> {
    if (!isSourceFile(file) && !file.endsWith(".json")) return undefined;
    // This waits a moment for a file that an editor has emptied and not yet written.
    if (type === "update") await Promise.resolve(read()).catch(() => undefined);
    this.#lookAgainAt(file);
    const analysis = await this.sync(type !== "update" && isSourceFile(file) && this.#matters(file));
    const given = this.#of(environment, "client");
    const held = this.#held;
    if (analysis.errors.length > 0) {
      this.#held = new Set([...(held ?? []), ...modules]);
      // Vite's client reloads the page if its first update finds an overlay, so let this be the first.
      if (!held) environment.hot.send(NO_UPDATE);
      this.#report(analysis);
    }
    const before = given.code.get(file);
    const stale = this.#stale(environment, given, analysis);
    for (const module of stale) environment.moduleGraph.invalidateModule(module);
    const isUnchanged = ({ file: path }: EnvironmentModuleNode): boolean =>
      path !== null &&
      analysis.mixedFile(path) !== undefined &&
      given.code.has(path) &&
      !stale.some((module) => module.file === path);
    // A framework's plugin has picked the parts of an edited component, a style alone say, but it cannot see stubs change.
    const isPicked = scriptsOf(file, before) === scriptsOf(file, given.code.get(file));
    const others = stale.flatMap((module) =>
      module.file === file && isPicked
        ? []
        : [...(environment.moduleGraph.getModulesByFile(module.file!) ?? [])],
    );
    const updates = [...new Set([...modules, ...(held ?? []), ...others])].filter(
      (module) => !isUnchanged(module),
    );
    this.#held = undefined;
    // The overlay may be another plugin's, which failed before this hook was reached.
    if (updates.length === 0 && (held || modules.length > 0)) environment.hot.send(NO_UPDATE);
    return updates;
  }

  /**
   * The server's modules that are left for Vite to update. Those that only functions use load again at the next
   * call, and Vite would announce a "page reload" for them that no page makes.
   */
  async serverUpdate({ modules }: HotUpdateOptions): Promise<EnvironmentModuleNode[]> {
    await this.sync();
    const { handler } = this.#compiler.settings;
    return modules.filter((module) => {
      const users = new Set([module]);
      for (const { importers } of users) for (const importer of importers) users.add(importer);
      return [...users].some(
        ({ id, importers }) => importers.size === 0 && id !== handler && this.#isRendered(id),
      );
    });
  }

  /**
   * Vue's plugin cuts a component's parts from the text that it last compiled, and reads the file itself if an
   * edit or a restart has made it forget. Compiling the component first keeps it to this side's half.
   */
  async compileComponent(environment: DevEnvironment, path: string): Promise<void> {
    if (!(await holdsServerCode(this.#compiler, path))) return;
    const module = environment.moduleGraph.getModuleById(path);
    if (module) environment.moduleGraph.invalidateModule(module);
    await environment.transformRequest(module?.url ?? `/@fs/${path.replace(/^\//, "")}`);
  }

  #watch(paths: readonly string[]): void {
    const outside = paths.filter((path) => !path.startsWith(`${this.#compiler.settings.root}/`));
    if (outside.length > 0) this.#server.watcher.add(outside);
  }

  /** A page that opens while the code is broken may connect too late for the error that stopped it loading. */
  async #greet(client: { send(payload: HotPayload): void }): Promise<void> {
    try {
      (await this.sync()).check();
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

  /** Whether a module that nothing imports is an entry of the user's, and not a server half or a helper that one has let go. */
  #isRendered(id: string | null): boolean {
    return id !== null && fileOfServerHalf(id) === undefined && !this.#helpers.has(id);
  }

  /** Vite shows what a `hotUpdate` hook throws in the overlay only. */
  #report(analysis: Analysis): void {
    try {
      analysis.check();
    } catch (error) {
      this.#server.config.logger.error((error as Error).message, { timestamp: true });
      throw error;
    }
  }

  /** Files that a build writes come and go too, and are no reason to start the checker again. */
  #matters(file: string): boolean {
    return !file.startsWith(`${this.#compiler.settings.outDir}/`) && !/\.timestamp-[^/]*$/.test(file);
  }

  #of(environment: DevEnvironment, side: Side): Given {
    if (!this.#given.has(environment))
      this.#given.set(environment, { side, code: new Map(), redirects: new Map() });
    return this.#given.get(environment)!;
  }

  /** The modules that would now load differently. Each change is reported once. */
  #stale(
    { moduleGraph }: DevEnvironment,
    { side, code, redirects }: Given,
    analysis: Analysis,
  ): EnvironmentModuleNode[] {
    const ids: string[] = [];
    for (const [id, was] of code) {
      const now = codeOf(analysis, id, side);
      if (now !== was) ids.push(id);
      code.set(id, now);
    }
    for (const [id, targets] of redirects) {
      if ([...targets].every(([target, was]) => importsServerHalf(analysis, id, target) === was)) continue;
      ids.push(id);
      redirects.delete(id);
    }
    return ids.flatMap((id) => moduleGraph.getModuleById(id) ?? []);
  }
}

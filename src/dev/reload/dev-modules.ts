import { setTimeout as sleep } from "node:timers/promises";
import type { DevEnvironment, EnvironmentModuleNode, HotUpdateOptions, Logger, ViteDevServer } from "vite";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { fileOfServerHalf, type Analysis, type Side } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { isInstalled } from "../../compiler/project/paths.ts";
import { missingFiles } from "../../bundlers/missing-files.ts";
import { GivenModules } from "./given-modules.ts";
import { fileOf } from "../../bundlers/vite/modules.ts";
import { OutsideFiles } from "./outside-files.ts";
import { PageUpdates } from "./page-updates.ts";

/** Keeps Vite's module graphs in step with the compiler: a change in one file can alter the halves of others. */
export class DevModules {
  /** Called whenever the project has been analysed anew. */
  onAnalysis: (() => void) | undefined;
  readonly pages: PageUpdates;
  readonly #outside: OutsideFiles;
  readonly #compiler: Compiler;
  readonly #logger: Logger;
  /** What each server environment has loaded. `pages` keeps the same for the browser. */
  readonly #given = new Map<DevEnvironment, GivenModules>();
  #applied: Analysis | undefined;
  /** Every file that some module has imported in a server environment. Such a file is not an entry. */
  readonly #everImported = new Set<string>();

  constructor(server: ViteDevServer, compiler: Compiler) {
    this.#outside = new OutsideFiles(server, server.config.root);
    this.#compiler = compiler;
    this.#logger = server.config.logger;
    this.pages = new PageUpdates(server, compiler, (structural) => this.sync(structural));
  }

  loaded(
    environment: DevEnvironment,
    side: Side,
    id: string,
    code: string | undefined,
    analysis: Analysis,
  ): void {
    const given = side === "client" ? this.pages.givenTo(environment) : this.#givenTo(environment);
    given.loaded(id, code, analysis);
    this.#warn(analysis);
    // Vite watches a file outside the root only if it has read that file itself.
    const path = fileOf(id);
    if (this.#compiler.graph.modules.has(path) && !isInstalled(path)) this.#outside.watch([path]);
  }

  resolved(environment: DevEnvironment, importer: string, target: string, redirected: boolean): void {
    this.#everImported.add(target);
    this.#givenTo(environment).resolved(importer, target, redirected);
  }

  /** Takes in what has changed on disk, whether or not the watcher has said so yet, and drops stale server modules. */
  async sync(structural = false): Promise<Analysis> {
    // An editor empties a file before it writes it. If we analysed the empty file, calls made meanwhile would fail.
    for (let tries = 0; tries < 10 && this.#compiler.hasEmptiedFile(); tries++) await sleep(10);
    const changed = this.#compiler.refresh(structural);
    for (const { moduleGraph } of this.#given.keys())
      for (const file of changed) moduleGraph.onFileChange(file);
    const analysis = await this.#compiler.analyze();
    if (analysis === this.#applied) return analysis;
    this.#applied = analysis;
    this.onAnalysis?.();
    this.#warn(analysis);
    this.#outside.watch(this.#compiler.watchFiles);
    this.#outside.expect(missingFiles(this.#compiler));
    if (analysis.errors.length === 0) for (const given of this.#given.values()) given.dropStale(analysis);
    return analysis;
  }

  /**
   * Picks, from an edited file's server modules, those that server-side rendering uses, which Vite should update.
   * The others load again at the next call. Vite would log a "page reload" for them, though no page reloads.
   */
  async serverUpdate(
    { moduleGraph }: DevEnvironment,
    { type, file, modules }: HotUpdateOptions,
  ): Promise<EnvironmentModuleNode[]> {
    // Vite invalidates the modules of a file that has changed, but not those of one that was deleted and written again.
    if (type !== "update") moduleGraph.onFileChange(file);
    await this.sync();
    const { handler, routes } = this.#compiler.settings;
    return modules.filter((module) => {
      const users = new Set([module]);
      for (const { importers } of users) for (const importer of importers) users.add(importer);
      return [...users].some(
        ({ id, importers }) =>
          importers.size === 0 && id !== handler && id !== routes && this.#isRenderingEntry(id),
      );
    });
  }

  close(): void {
    this.#outside.close();
  }

  #warn(analysis: Analysis): void {
    for (const warning of analysis.newWarnings()) this.#logger.warn(warning, { timestamp: true });
  }

  /** A module that nothing imports is an entry for rendering, unless it is a server half or its last import has been deleted. */
  #isRenderingEntry(id: string | null): boolean {
    return id !== null && fileOfServerHalf(id) === undefined && !this.#everImported.has(id);
  }

  #givenTo(environment: DevEnvironment): GivenModules {
    return getOrCreate(this.#given, environment, () => new GivenModules(environment, "render"));
  }
}

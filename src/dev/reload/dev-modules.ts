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
  /** Told whenever the project has been analysed anew. */
  onAnalysis: (() => void) | undefined;
  readonly pages: PageUpdates;
  readonly #outside: OutsideFiles;
  readonly #compiler: Compiler;
  readonly #logger: Logger;
  /** For each environment that runs on the server. */
  readonly #given = new Map<DevEnvironment, GivenModules>();
  #applied: Analysis | undefined;
  /** Every file that a server environment has imported from another. */
  readonly #helpers = new Set<string>();

  constructor(server: ViteDevServer, compiler: Compiler) {
    this.#outside = new OutsideFiles(server, compiler.settings.root);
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
    const given = side === "client" ? this.pages.givenTo(environment) : this.#of(environment);
    given.loaded(id, code, analysis);
    this.#warn(analysis);
    // Vite watches a file outside the root only if it has read that file itself.
    const path = fileOf(id);
    if (this.#compiler.graph.modules.has(path) && !isInstalled(path)) this.#outside.watch([path]);
  }

  resolved(environment: DevEnvironment, importer: string, target: string, redirected: boolean): void {
    this.#helpers.add(target);
    this.#of(environment).resolved(importer, target, redirected);
  }

  /** Takes in what has changed on disk, whether or not the watcher has said so yet, and drops stale server modules. */
  async sync(structural = false): Promise<Analysis> {
    // An editor empties a file before it writes it. Taken in, that moment would be an error to all who ask meanwhile.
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
   * The server's modules that are left for Vite to update. Those that only functions use load again at the next
   * call, and Vite would announce a "page reload" for them that no page makes.
   */
  async serverUpdate(
    { moduleGraph }: DevEnvironment,
    { type, file, modules }: HotUpdateOptions,
  ): Promise<EnvironmentModuleNode[]> {
    // Vite does this itself only for a file that has changed, not for one that was deleted and written again.
    if (type !== "update") moduleGraph.onFileChange(file);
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

  close(): void {
    this.#outside.close();
  }

  #warn(analysis: Analysis): void {
    for (const warning of analysis.newWarnings()) this.#logger.warn(warning, { timestamp: true });
  }

  /** Whether a module that nothing imports is an entry of the user's, and not a server half or a helper that one has let go. */
  #isRendered(id: string | null): boolean {
    return id !== null && fileOfServerHalf(id) === undefined && !this.#helpers.has(id);
  }

  #of(environment: DevEnvironment): GivenModules {
    return getOrCreate(this.#given, environment, () => new GivenModules(environment, "render"));
  }
}

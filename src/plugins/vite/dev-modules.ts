import type { DevEnvironment, EnvironmentModuleNode, HotUpdateOptions, ViteDevServer } from "vite";
import type { Analysis, Side } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { isSourceFile } from "../../compiler/paths.ts";
import { codeOf, importsServerHalf } from "./modules.ts";

/** What one environment has been given, to compare with what it would be given now. */
interface Given {
  side: Side;
  code: Map<string, string | undefined>;
  /** For each importer, whether each of its imports went to a server half. */
  redirects: Map<string, Map<string, boolean>>;
}

/** Keeps Vite's module graphs in step with the compiler: a change in one file can alter the halves of others. */
export class DevModules {
  readonly #server: ViteDevServer;
  readonly #compiler: Compiler;
  readonly #given = new Map<DevEnvironment, Given>();
  /** The browser's updates that wait for the errors to be fixed. Undefined while there are none. */
  #held: Set<EnvironmentModuleNode> | undefined;
  #applied: Analysis | undefined;

  constructor(server: ViteDevServer, compiler: Compiler) {
    this.#server = server;
    this.#compiler = compiler;
  }

  loaded(environment: DevEnvironment, side: Side, id: string, code: string | undefined): void {
    this.#of(environment, side).code.set(id, code);
  }

  /** A load has failed, so the page shows an overlay that must be cleared later. */
  failed(): void {
    this.#held ??= new Set();
  }

  resolved(environment: DevEnvironment, importer: string, target: string, redirected: boolean): void {
    const { redirects } = this.#of(environment, "render");
    redirects.set(importer, (redirects.get(importer) ?? new Map<string, boolean>()).set(target, redirected));
  }

  /** Takes in what has changed on disk, whether or not the watcher has said so yet, and drops stale server modules. */
  async sync(structural = false): Promise<Analysis> {
    const changed = this.#compiler.refresh(structural);
    const onServer = [...this.#given].filter(([, { side }]) => side !== "client");
    for (const [{ moduleGraph }] of onServer) for (const file of changed) moduleGraph.onFileChange(file);
    const analysis = await this.#compiler.analyze();
    if (analysis === this.#applied) return analysis;
    this.#applied = analysis;
    const { root } = this.#compiler.settings;
    this.#server.watcher.add(this.#compiler.watchFiles.filter((path) => !path.startsWith(`${root}/`)));
    for (const [environment, given] of analysis.errors.length > 0 ? [] : onServer) {
      for (const module of this.#stale(environment, given, analysis))
        environment.moduleGraph.invalidateModule(module);
    }
    return analysis;
  }

  /** The browser's modules to update. A file whose client half is the same is not among them, so the page keeps its state. */
  async hotUpdate(
    environment: DevEnvironment,
    { type, file, modules }: HotUpdateOptions,
  ): Promise<EnvironmentModuleNode[] | undefined> {
    if (!isSourceFile(file) && !file.endsWith(".json")) return undefined;
    const analysis = await this.sync(type !== "update" && isSourceFile(file) && this.#matters(file));
    const given = this.#of(environment, "client");
    const held = this.#held;
    if (analysis.errors.length > 0) {
      this.#held = new Set([...(held ?? []), ...modules]);
      analysis.check();
    }
    const stale = this.#stale(environment, given, analysis);
    const isUnchanged = ({ file: path }: EnvironmentModuleNode): boolean =>
      path !== null &&
      analysis.mixedFile(path) !== undefined &&
      given.code.has(path) &&
      !stale.some((module) => module.file === path);
    const updates = [...new Set([...modules, ...(held ?? []), ...stale])].filter(
      (module) => !isUnchanged(module),
    );
    this.#held = undefined;
    if (held && updates.length === 0) environment.hot.send({ type: "update", updates: [] });
    return updates;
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

  #stale(
    { moduleGraph }: DevEnvironment,
    { side, code, redirects }: Given,
    analysis: Analysis,
  ): EnvironmentModuleNode[] {
    const ids = [
      ...[...code].filter(([id, was]) => codeOf(analysis, id, side) !== was).map(([id]) => id),
      ...[...redirects]
        .filter(([id, targets]) =>
          [...targets].some(([target, was]) => importsServerHalf(analysis, id, target) !== was),
        )
        .map(([id]) => id),
    ];
    for (const id of ids) {
      code.delete(id);
      redirects.delete(id);
    }
    return ids.flatMap((id) => moduleGraph.getModuleById(id) ?? []);
  }
}

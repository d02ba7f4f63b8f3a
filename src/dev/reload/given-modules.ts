import type { DevEnvironment, EnvironmentModuleNode } from "vite";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Analysis, Side } from "../../compiler/analysis.ts";
import { codeOf, importsServerHalf, targetsOf } from "../../bundlers/vite/modules.ts";

/** Stands for a module of which open pages hold different versions. No half equals it. */
const SEVERAL_VERSIONS = "\0";

/** What one environment has been given, to compare with what it would be given now. */
export class GivenModules {
  /** Each id's half, or undefined if it was the file as it is. */
  readonly code = new Map<string, string | undefined>();
  readonly #environment: DevEnvironment;
  readonly #side: Side;
  /** Vite keeps a module's imports as it has resolved them, even after `a.ts` has become `a.tsx` or `a/index.ts`. */
  readonly #targets = new Map<string, string | undefined>();
  /** For each importer, whether each of its imports went to a server half. */
  readonly #redirects = new Map<string, Map<string, boolean>>();

  constructor(environment: DevEnvironment, side: Side) {
    this.#environment = environment;
    this.#side = side;
  }

  loaded(id: string, code: string | undefined, analysis: Analysis): void {
    const targets = targetsOf(analysis, id, this.#side);
    // One page may load new code before the others have been told of it, and they must still be told.
    const isAhead =
      this.#side === "client" &&
      this.code.has(id) &&
      (this.code.get(id) !== code || this.#hasMoved(id, targets));
    this.code.set(id, isAhead ? SEVERAL_VERSIONS : code);
    this.#targets.set(id, targets);
  }

  /** Has a module count as stale, whatever it would be given now. */
  expire(id: string): void {
    if (this.code.has(id)) this.code.set(id, SEVERAL_VERSIONS);
  }

  /** Stops following a module. Pages still hold it, so it gets a new address for when it is imported again. */
  forget(module: EnvironmentModuleNode): void {
    this.code.delete(module.id!);
    this.#environment.moduleGraph.invalidateModule(module);
    module.lastHMRTimestamp = Date.now();
  }

  resolved(importer: string, target: string, redirected: boolean): void {
    getOrCreate(this.#redirects, importer, () => new Map()).set(target, redirected);
  }

  /** Invalidates the modules that would now load differently, and returns them. Each change is reported once. */
  dropStale(analysis: Analysis): EnvironmentModuleNode[] {
    const ids: string[] = [];
    for (const [id, was] of this.code) {
      const now = codeOf(analysis, id, this.#side);
      const targets = targetsOf(analysis, id, this.#side);
      if (now !== was || this.#hasMoved(id, targets)) ids.push(id);
      this.code.set(id, now);
      this.#targets.set(id, targets);
    }
    for (const [id, targets] of this.#redirects) {
      if ([...targets].every(([target, was]) => importsServerHalf(analysis, id, target) === was)) continue;
      ids.push(id);
      this.#redirects.delete(id);
    }
    const { moduleGraph } = this.#environment;
    const stale = ids.flatMap((id) => moduleGraph.getModuleById(id) ?? []);
    for (const module of stale) moduleGraph.invalidateModule(module);
    return stale;
  }

  /** A file that the compiler first met as it was loaded has nothing to compare with. */
  #hasMoved(id: string, targets: string | undefined): boolean {
    return (this.#targets.get(id) ?? targets) !== targets;
  }
}

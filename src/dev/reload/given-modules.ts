import type { DevEnvironment, EnvironmentModuleNode } from "vite";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Analysis, Side } from "../../compiler/analysis.ts";
import { renewAddress } from "../../bundlers/vite/internals/vite.ts";
import { codeOf, importsServerHalf, targetsOf } from "../../bundlers/vite/modules.ts";

/** Recorded in place of a module's code to make it stale, since no half equals it. */
const ALWAYS_STALE = "\0";

/** Records the code that one of Vite's environments has loaded, to find the modules that would now load differently. */
export class GivenModules {
  /** The half that each module was loaded as. It is undefined for a file that was loaded unchanged. */
  readonly code = new Map<string, string | undefined>();
  readonly #environment: DevEnvironment;
  readonly #side: Side;
  /** Where each module's imports led. Vite would keep those paths even after `a.ts` has become `a.tsx` or `a/index.ts`. */
  readonly #targets = new Map<string, string | undefined>();
  /** For each importer, whether each of its imports went to a server half. */
  readonly #redirects = new Map<string, Map<string, boolean>>();

  constructor(environment: DevEnvironment, side: Side) {
    this.#environment = environment;
    this.#side = side;
  }

  loaded(id: string, code: string | undefined, analysis: Analysis): void {
    const targets = targetsOf(analysis, id, this.#side);
    // One page may load a module's new code before the hot update is sent. The other pages still need that update.
    const isNewerThanOtherPages =
      this.#side === "client" &&
      this.code.has(id) &&
      (this.code.get(id) !== code || this.#importsMoved(id, targets));
    this.code.set(id, isNewerThanOtherPages ? ALWAYS_STALE : code);
    this.#targets.set(id, targets);
  }

  /** Marks a module as stale, even if its code has not changed. */
  markStale(id: string): void {
    if (this.code.has(id)) this.code.set(id, ALWAYS_STALE);
  }

  /** Stops following a module that pages no longer import. They have it cached, so a later import needs a new address. */
  forget(module: EnvironmentModuleNode): void {
    this.code.delete(module.id!);
    renewAddress(this.#environment, module);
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
      if (now !== was || this.#importsMoved(id, targets)) ids.push(id);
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

  /** True if a module's imports now lead to other files. False if the compiler did not know the module when it was loaded. */
  #importsMoved(id: string, targets: string | undefined): boolean {
    return (this.#targets.get(id) ?? targets) !== targets;
  }
}

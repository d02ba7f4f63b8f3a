/** Keeps Nitro's dev server in step with the compiler. Nitro applies a change by building again and restarting. */
import { existsSync, writeFileSync } from "node:fs";
import { transformSync } from "rolldown/utils";
import type { Analysis } from "../../compiler/analysis.ts";
import { targetsOf } from "../../bundlers/vite/modules.ts";
import { fileOfNitroId, nitroModule } from "./nitro-modules.ts";
import type { Nitro, NitroPlugin, Nuxt } from "./nuxt-api.ts";
import type { NuxtProject } from "./project.ts";
import type { SharedModules } from "./shared-modules.ts";

const REGISTRY_ID = "#pu-239/registry";

const DEV_IMPORTS = new Map([
  [REGISTRY_ID, { id: `\0${REGISTRY_ID}`, external: false }],
  // It holds no state, so Node can load it, and each build has less to do.
  ["pu-239/internal/dev", { id: new URL("../../dev/in-framework.js", import.meta.url).href, external: true }],
]);

/** Rollup's watcher can miss a change that closely follows another. After this long, Nitro is asked for a full build. */
const WATCHER_PATIENCE_MS = 2000;

export class NitroReload {
  readonly #project: NuxtProject;
  readonly #shared: SharedModules;
  /**
   * Rollup watches this file in place of the app's own, so that an edit of a template leaves the server and its
   * state alone. Writing it starts a build that uses Rollup's cache.
   */
  readonly #trigger: string;
  #nitro: Nitro | undefined;
  /** The analysis of the latest build, with what that build loaded for each id. */
  #built: { analysis: Analysis; versions: Map<string, string | undefined> } | undefined;
  /** Pending from when a build is asked for or starts, until it ends. */
  #building: { ended: Promise<void>; end: () => void; fallback?: NodeJS.Timeout } | undefined;

  constructor(nuxt: Nuxt, project: NuxtProject, shared: SharedModules) {
    this.#project = project;
    this.#shared = shared;
    this.#trigger = `${nuxt.options.buildDir}/pu-239/reload`;
    nuxt.hook("close", () => this.#ended());
    nuxt.hook("nitro:init", (nitro) => {
      this.#nitro = nitro;
      nitro.options.plugins.push(REGISTRY_ID);
      nitro.hooks.hook("dev:start", () => clearTimeout(this.#expectBuild().fallback));
      nitro.hooks.hook("dev:reload", () => this.#ended());
      nitro.hooks.hook("dev:error", () => this.#ended());
    });
  }

  /** Resolves once Nitro has the code of the latest analysis. While that has errors, Nitro keeps the last good code. */
  async current(): Promise<void> {
    for (;;) {
      await this.#building?.ended;
      const analysis = await this.#project.compiler.analyze();
      if (this.#building) continue;
      if (analysis.errors.length > 0 || !this.#isStale(analysis)) return;
      this.#shared.dropStale(analysis);
      const rebuild = (): void => void this.#nitro!.hooks.callHook("rollup:reload");
      this.#expectBuild().fallback = setTimeout(rebuild, WATCHER_PATIENCE_MS).unref();
      writeFileSync(this.#trigger, String(Date.now()));
    }
  }

  /** `onBuild` runs before each build, with that build's analysis. */
  nitroPlugin(onBuild: (analysis: Analysis) => void): NitroPlugin {
    const { compiler } = this.#project;
    const begin = async (): Promise<void> => {
      // Rollup may have seen an edit of a file under `server/` before anyone else has.
      await this.#project.refresh();
      const analysis = await compiler.analyze();
      this.#built = { analysis, versions: new Map() };
      this.#note(REGISTRY_ID);
      this.#shared.dropStale(analysis);
      onBuild(analysis);
    };
    const trigger = this.#trigger;
    return {
      name: "pu-239:reload",
      async buildStart() {
        await begin();
        if (!existsSync(trigger)) writeFileSync(trigger, "");
        this.addWatchFile(trigger);
      },
      resolveId: { order: "pre", handler: (specifier) => DEV_IMPORTS.get(specifier) ?? null },
      load: (id) => {
        if (id === `\0${REGISTRY_ID}`) return this.#shared.registryCode(this.#built!.analysis);
        this.#note(id);
        return null;
      },
      // Rollup would keep a module's resolved imports, and one of them may now lead to a server half.
      shouldTransformCachedModule: ({ id }) => compiler.graph.modules.has(fileOfNitroId(id)) || null,
    };
  }

  #note(id: string): void {
    const { analysis, versions } = this.#built!;
    if (analysis.errors.length === 0) versions.set(id, this.#versionOf(analysis, id));
  }

  /** A text that changes when an id's code or its imports do. Layout does not count, since an edit of a template moves the script. */
  #versionOf(analysis: Analysis, id: string): string | undefined {
    // The registry is in every build, so it also stands for whether the endpoint is mounted.
    if (id === REGISTRY_ID) return `${analysis.endpoints.length > 0}${this.#shared.registryCode(analysis)}`;
    const code = nitroModule(this.#project, analysis, id)?.code;
    return code && transformSync(id, code).code + targetsOf(analysis, fileOfNitroId(id), "server");
  }

  #isStale(analysis: Analysis): boolean {
    // Nuxt has not started Nitro's first build yet.
    if (!this.#built) return false;
    const { analysis: before, versions } = this.#built;
    if (before.errors.length > 0) return true;
    const ids = before === analysis ? [REGISTRY_ID] : [...versions.keys()];
    if (ids.some((id) => this.#versionOf(analysis, id) !== versions.get(id))) return true;
    this.#built.analysis = analysis;
    return false;
  }

  #expectBuild(): { fallback?: NodeJS.Timeout } {
    let end!: () => void;
    return (this.#building ??= { ended: new Promise((resolve) => (end = resolve)), end });
  }

  #ended(): void {
    clearTimeout(this.#building?.fallback);
    this.#building?.end();
    this.#building = undefined;
  }
}

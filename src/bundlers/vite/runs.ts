/** The state that the parts of the Vite plugin share. */
import type { Environment, ResolvedConfig } from "vite";
import type { Analysis, Side } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import type { SharedCodecs } from "../../compiler/emit/shared-codecs.ts";

/** What the dev server does around the loading of a module. A build has none of it. */
export interface DevHooks {
  /** Throws if the browser may not have the file. Resolves with false if Vite should be left to refuse it. */
  admits(environment: Environment, id: string): Promise<boolean>;
  /** Takes in the changes on disk. `structural` says that files may have come or gone. */
  sync(structural?: boolean): Promise<Analysis>;
  /** Records what an environment was given, so that the module can be updated when that changes. */
  loaded(
    environment: Environment,
    side: Side,
    id: string,
    code: string | undefined,
    analysis: Analysis,
  ): void;
  /** Records whether an import in server code was sent to the target's server half. */
  resolved(environment: Environment, importer: string, target: string, redirected: boolean): void;
  /** A module has failed to load for the browser, which now shows an overlay. */
  failed(): void;
}

/** What the plugin holds for one resolved config. */
export interface Run {
  compiler: Compiler;
  /** True in the second build of `vite build`, which makes the server with the first build's compiler. */
  borrowed: boolean;
  /** In that build, the codecs that its halves share. */
  codecs?: SharedCodecs | undefined;
  /** Vitest runs the client environment in Node, unless it is in browser mode. */
  testsInNode: boolean;
  /** True in the build of a framework's app that has no server function. Its output must not change. */
  isIdle?: boolean;
  dev?: DevHooks;
}

/** All plugin objects share it, since a builder may load the config file again for each environment. */
const byConfig = new WeakMap<object, Run>();

/** One plugin object can serve several configs: a dev server restarts, and a builder has one for each environment. */
export class Runs {
  /** The run of the latest config that has a compiler of its own. */
  latest!: Run;

  add(config: ResolvedConfig, run: Run): void {
    byConfig.set(config, run);
    if (!run.borrowed) this.latest = run;
  }

  /** Configs with one compiler have one run, as those of Nuxt's two dev servers do. */
  share(config: ResolvedConfig, run: Run): void {
    this.add(config, (this.latest as Run | undefined)?.compiler === run.compiler ? this.latest : run);
  }

  /** A worker's config has no run of its own, and uses the app's. */
  ofConfig(config: ResolvedConfig): Run {
    return byConfig.get(config) ?? this.latest;
  }

  of(environment: Environment): Run {
    return this.ofConfig(environment.getTopLevelConfig());
  }

  /** Which version of the user's files an environment gets. */
  sideOf(environment: Environment): Side {
    return environment.config.consumer === "client" && !this.of(environment).testsInNode
      ? "client"
      : "render";
  }
}

/** The hooks of `vite build`: it checks the app before and after bundling, and writes the server beside the client. */
import type { Environment, Plugin } from "vite";
import type { Analysis } from "../../compiler/analysis.ts";
import { fileOfServerHalf } from "../../compiler/analysis.ts";
import { SERVER_OUTPUT, serverAssets } from "../../compiler/emit/server-output.ts";
import { checkEndpoint } from "../../compiler/emit/framework-checks.ts";
import { absolute } from "../../compiler/project/paths.ts";
import { missingFiles } from "../missing-files.ts";
import { buildServer, checkAssets, prepareServer, serverFolder } from "./build.ts";
import { checkFolders } from "./check-folders.ts";
import { writeHashedFiles } from "./hashed-files.ts";
import { API_ALIAS } from "./modules.ts";
import type { Runs } from "./runs.ts";
import { USES_ROLLDOWN } from "./versions.ts";

export function buildPlugin(runs: Runs): Plugin {
  function writesServer(environment: Environment): boolean {
    const { settings, framework } = runs.of(environment).compiler;
    if (framework) return false;
    const { consumer, build } = environment.config;
    return consumer === "server" && absolute(settings.root, build.outDir) === serverFolder(settings);
  }

  /** In a plain app, the client's build is followed by one that makes the server. */
  function startsServerBuild(environment: Environment): boolean {
    return environment.name === "client" && !runs.of(environment).compiler.framework;
  }

  function report(environment: Environment, analysis: Analysis): void {
    // With a builder, each environment has a compiler of its own, and all would find the same warnings.
    if (runs.sideOf(environment) === "client" || !environment.config.builder)
      for (const warning of analysis.newWarnings()) environment.config.logger.warn(`\n${warning}`);
    analysis.check();
  }

  return {
    name: "pu-239:build",
    enforce: "pre",
    apply: "build",

    buildApp: {
      order: "pre",
      // When it is done before the bundler starts, the type check is not reported as a slow plugin hook.
      async handler({ environments }) {
        for (const run of new Set(Object.values(environments).map((environment) => runs.of(environment)))) {
          const { split } = await run.compiler.analyze();
          run.isIdle = run.compiler.framework !== undefined && split.mixed.size === 0;
        }
      },
    },

    async buildStart() {
      const { compiler, borrowed } = runs.of(this.environment);
      if (borrowed) return;
      compiler.refresh(this.meta.watchMode && compiler.graph.hasOpenEnds());
      const analysis = await compiler.analyze();
      if (this.meta.watchMode)
        for (const file of [...compiler.watchFiles, ...missingFiles(compiler)]) this.addWatchFile(file);
      report(this.environment, analysis);
      if (compiler.framework) return;
      checkFolders(this.environment, compiler);
      // A server-side rendering build that replaces the server folder takes api.js along, and shares its modules with it.
      if (writesServer(this.environment) && analysis.split.client.reached.size > 0) {
        this.emitFile({
          type: "chunk",
          id: API_ALIAS,
          fileName: "api.js",
          preserveSignature: "exports-only",
        });
      }
    },

    // In a framework, server halves import the handler's module late, to stay out of a cycle and not to split it off.
    onLog: (_, { code, ids = [] }) =>
      code === "INEFFECTIVE_DYNAMIC_IMPORT" && ids.some((id) => fileOfServerHalf(id) !== undefined)
        ? false
        : undefined,

    renderStart() {
      // The server's build meets any failure again, and reports it.
      if (startsServerBuild(this.environment))
        prepareServer(runs.of(this.environment).compiler).catch(() => {});
    },

    outputOptions(output) {
      // A server-side rendering build holds server functions too.
      const isServer = this.environment.config.consumer === "server";
      return USES_ROLLDOWN && isServer && !runs.of(this.environment).isIdle
        ? { ...output, topLevelVar: SERVER_OUTPUT.topLevelVar }
        : null;
    },

    generateBundle: {
      // After Vite has dropped a server build's assets.
      order: "post",
      async handler(_, bundle) {
        const { compiler } = runs.of(this.environment);
        if (runs.sideOf(this.environment) === "client")
          await checkAssets(compiler, this.environment.config.root, bundle);
        const analysis = await compiler.analyze();
        report(this.environment, analysis);
        if (writesServer(this.environment)) for (const asset of serverAssets(analysis)) this.emitFile(asset);
      },
    },

    writeBundle: {
      sequential: true,
      async handler(options, bundle) {
        const { environment } = this;
        if (!startsServerBuild(environment)) return;
        const { compiler } = runs.of(environment);
        await buildServer(environment.getTopLevelConfig(), compiler);
        writeHashedFiles(serverFolder(compiler.settings), environment.config.publicDir, options, bundle);
      },
    },
  };
}

/** Fails a framework's build if nothing serves the functions. A Worker's entry is known only once it has been built. */
export function endpointPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239:endpoint",
    enforce: "pre",
    apply: "build",
    buildApp: {
      order: "post",
      handler: ({ environments }) =>
        checkEndpoint(Object.values(environments).map((environment) => runs.of(environment).compiler)),
    },
  };
}

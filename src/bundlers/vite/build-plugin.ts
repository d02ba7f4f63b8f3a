/** The hooks of `vite build`: it checks the app before and after bundling, and writes the server beside the client. */
import type { Environment, Plugin } from "vite";
import { SERVER_OUTPUT, serverAssets } from "../../compiler/emit/server-output.ts";
import { absolute } from "../../compiler/project/paths.ts";
import { missingFiles } from "../missing-files.ts";
import { buildServer, checkAssets, prepareServer, serverFolder } from "./build.ts";
import { checkFolders } from "./check-folders.ts";
import { API_ALIAS } from "./modules.ts";
import type { Runs } from "./runs.ts";

export function buildPlugin(runs: Runs): Plugin {
  function writesServer(environment: Environment): boolean {
    const { settings } = runs.of(environment).compiler;
    const { consumer, build } = environment.config;
    return consumer === "server" && absolute(settings.root, build.outDir) === serverFolder(settings);
  }

  return {
    name: "pu-239:build",
    enforce: "pre",
    apply: "build",

    buildApp: {
      order: "pre",
      // When it is done before the bundler starts, the type check is not reported as a slow plugin hook.
      async handler({ config }) {
        // With a builder, each environment has a config and a compiler of its own.
        if (!config.builder) await runs.latest.compiler.analyze();
      },
    },

    async buildStart() {
      const { compiler, borrowed } = runs.of(this.environment);
      if (borrowed) return;
      compiler.refresh(this.meta.watchMode && compiler.graph.hasOpenEnds());
      const analysis = await compiler.analyze();
      if (this.meta.watchMode)
        for (const file of [...compiler.watchFiles, ...missingFiles(compiler)]) this.addWatchFile(file);
      analysis.check();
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

    renderStart() {
      // The server's build meets any failure again, and reports it.
      if (this.environment.name === "client")
        prepareServer(runs.of(this.environment).compiler).catch(() => {});
    },

    outputOptions(output) {
      // A server-side rendering build holds server functions too.
      const isServer = this.environment.config.consumer === "server";
      return isServer ? { ...output, topLevelVar: SERVER_OUTPUT.topLevelVar } : null;
    },

    generateBundle: {
      // After Vite has dropped a server build's assets.
      order: "post",
      async handler(_, bundle) {
        const { compiler } = runs.of(this.environment);
        if (runs.sideOf(this.environment) === "client")
          await checkAssets(compiler, this.environment.config.root, bundle);
        const analysis = await compiler.analyze();
        analysis.check();
        if (writesServer(this.environment)) for (const asset of serverAssets(analysis)) this.emitFile(asset);
      },
    },

    writeBundle: {
      sequential: true,
      async handler() {
        const { environment } = this;
        if (environment.name === "client")
          await buildServer(environment.getTopLevelConfig(), runs.of(environment).compiler);
      },
    },
  };
}

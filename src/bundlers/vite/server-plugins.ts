import type { Plugin } from "vite";
import { nativePackages } from "../../compiler/emit/native-packages.ts";
import { serverFiles } from "../../compiler/emit/server-files.ts";
import { writeStandalone } from "../../compiler/emit/standalone.ts";
import { absolute } from "../../compiler/project/paths.ts";
import { serverFolder } from "./build.ts";
import type { Runs } from "./runs.ts";
import { keepSite } from "./site.ts";

/** Adds what a server needs besides its code to the build that writes `dist/server`. `pu-239 build` adds the same. */
export function serverPlugins(runs: Runs): Plugin {
  return {
    name: "pu-239:server",
    enforce: "pre",
    apply: "build",
    applyToEnvironment(environment) {
      const { compiler } = runs.ofConfig(environment.getTopLevelConfig());
      const { consumer, build } = environment.config;
      const folder = serverFolder(compiler.settings);
      if (
        compiler.framework ||
        consumer !== "server" ||
        absolute(compiler.settings.root, build.outDir) !== folder
      )
        return false;
      const standalone: Plugin = {
        name: "pu-239:standalone",
        writeBundle: (_, bundle) => writeStandalone(folder, Object.keys(bundle)),
      };
      return [nativePackages(compiler), serverFiles(compiler), keepSite(folder), standalone] as Plugin[];
    },
  };
}

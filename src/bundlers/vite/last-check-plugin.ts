import type { Plugin } from "vite";
import type { Runs } from "./runs.ts";
import { rollupGraph } from "../last-check/module-graphs.ts";
import { refuseUncompiled } from "../last-check/uncompiled.ts";

/** The last check, for a Vite build. A worker is a build of its own, and needs this plugin too. */
export function lastCheckPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239:last-check",
    apply: "build",
    async renderStart() {
      if (runs.sideOf(this.environment) === "client")
        await refuseUncompiled(this.environment.config.root, rollupGraph(this));
    },
  };
}

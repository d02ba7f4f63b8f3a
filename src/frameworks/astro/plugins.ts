/** The Vite plugins that only Astro needs. */
import { existsSync } from "node:fs";
import type { Plugin } from "vite";
import { fileOfServerHalf } from "../../compiler/analysis.ts";
import type { Runs } from "../../bundlers/vite/runs.ts";
import { checkEndpoint } from "../../compiler/emit/framework-checks.ts";
import { fileOnDisk } from "../../compiler/project/paths.ts";
import { AstroApp } from "./app.ts";

/** Resolves the module that a `<script>` with server functions becomes, and its imports. It is no file that Vite could find. */
export function scriptsPlugin(): Plugin {
  return {
    name: "pu-239:astro-scripts",
    enforce: "pre",
    async resolveId(specifier, importer, options) {
      const component = fileOnDisk(specifier);
      if (component !== specifier) {
        const file = await this.resolve(component, importer, options);
        return file && file.id + specifier.slice(component.length);
      }
      const from = importer && fileOnDisk(importer);
      return from === importer ? null : this.resolve(specifier, from, options);
    },
  };
}

export function devPlugin(runs: Runs): Plugin {
  return {
    name: "pu-239:astro-dev",
    apply: "serve",

    transform: {
      filter: { code: "pu-239/internal/v1" },
      // Calls would otherwise fail with a bare 404, and only the build would say why.
      async handler() {
        const { environment } = this;
        if (runs.sideOf(environment) === "client") await checkEndpoint([runs.of(environment).compiler]);
      },
    },

    hotUpdate: {
      order: "pre",
      async handler({ file, modules }) {
        const { compiler, dev } = runs.of(this.environment);
        if (/\.(mdx?|markdown)$/.test(file) && compiler.framework instanceof AstroApp)
          if (!existsSync(file) || compiler.framework.rereadDocument(file)) await dev?.sync(true);
        // Astro reloads the page for any changed module that the browser lacks. A server half loads again at the next call.
        return modules.filter(({ id }) => id === null || fileOfServerHalf(id) === undefined);
      },
    },
  };
}

/** Closes the routes by which Vite's own plugins would copy a file's text into a module for the browser. */
import { dirname, isAbsolute } from "node:path";
import type { Environment, Plugin, Rolldown } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import { absolute, isInstalled } from "../../compiler/project/paths.ts";
import { holdsServerCode, isComponentPart, refuseServerText } from "../server-text.ts";
import { fileOf, isModuleId, loadModule } from "./modules.ts";
import type { Runs } from "./runs.ts";

/** In `new URL()` and a style's `url()`, this query turns a file into a `data:` URL, and no hook hears of it. */
const INLINED = /(?:new URL|url)\(\s*["'`]?([^\s"'`()?]+)\?inline/g;

/** An editor empties a file before it writes it. What was judged harmless a moment ago may now hold server code. */
async function analysedText(compiler: Compiler, id: string): Promise<Rolldown.LoadResult> {
  const module = compiler.graph.modules.get(fileOf(id));
  // Vite follows a compiled file's source map only if it reads the file.
  if (!module || module.text.includes("# sourceMappingURL=")) return null;
  return ((await loadModule(compiler, id, "client", true)) as Rolldown.LoadResult) ?? module.text;
}

export function screenPlugin(runs: Runs): Plugin {
  /** Undefined for an environment that is not the browser's. */
  const compilerOf = (environment: Environment): Compiler | undefined =>
    runs.sideOf(environment) === "client" ? runs.of(environment).compiler : undefined;

  return {
    name: "pu-239:screen",
    enforce: "pre",

    load: {
      order: "post",
      // Vite is about to read the file itself, since no plugin has loaded it.
      async handler(id) {
        const { environment } = this;
        const compiler = environment.mode === "dev" ? compilerOf(environment) : undefined;
        if (!compiler) return null;
        // A framework's plugin has no such part, as after a style is deleted.
        if (isComponentPart(id)) return (await holdsServerCode(compiler, fileOf(id))) ? "" : null;
        return isModuleId(id) && !isInstalled(id) ? analysedText(compiler, id) : null;
      },
    },

    transform: {
      filter: { code: "?inline" },
      async handler(code, id) {
        const compiler = compilerOf(this.environment);
        if (!compiler || !isAbsolute(id)) return;
        for (const [, name = ""] of code.matchAll(INLINED)) {
          const path = name.startsWith("/")
            ? compiler.settings.root + name
            : absolute(dirname(fileOf(id)), name);
          await refuseServerText(compiler, path);
        }
      },
    },
  };
}

/** Bundles just the files that hold some procedures, so that a command can load them and read their schemas. */
import { stripVTControlCharacters } from "node:util";
import { build, type Plugin } from "rolldown";
import type { Analysis } from "../analysis.ts";
import type { Compiler } from "../compiler.ts";
import { UserError } from "../diagnostics.ts";
import { API_FILE } from "../project/api-file.ts";
import { toPosix } from "../project/paths.ts";
import type { CompiledFunction } from "../types/functions.ts";
import { apiModule, type ApiPart } from "./api-module.ts";
import { nativePackages } from "./native-packages.ts";
import { serverPlugin } from "./server-bundle.ts";
import { serverFiles } from "./server-files.ts";
import { SERVER_OUTPUT } from "./server-output.ts";

/** Modules that only a framework's own build can supply. A function's body may need them, but its schema rarely does. */
const FRAMEWORK_MODULE =
  /^(\$app\/|\$env\/|#(app|build|imports)\b|astro:|cloudflare:|virtual:|server-only$|nitro(pack)?\/|nuxt\/)/;
const STAND_IN = "\0pu-239:stand-in.cjs";

function entryPlugin({ framework, settings }: Compiler, parts: readonly ApiPart[]): Plugin {
  const { endpoint } = settings;
  return {
    name: "pu-239:procedures",
    resolveId: (specifier) => (framework && FRAMEWORK_MODULE.test(specifier) ? STAND_IN : null),
    load(id) {
      // Several of those modules give the environment's variables. All their other exports are undefined.
      if (id === STAND_IN) return "module.exports = { ...process.env, env: process.env };";
      return toPosix(id) === API_FILE ? apiModule(parts, { endpoint } as typeof settings, false) : null;
    },
  };
}

/** Writes an `api.js` into `dir`, from where the app's packages must be found. It has no routes and no handler options. */
export async function bundleProcedures(
  compiler: Compiler,
  analysis: Analysis,
  functions: readonly CompiledFunction[],
  dir: string,
): Promise<void> {
  const { root, alias } = compiler.settings;
  const files = new Set(functions.map(({ module }) => module.path));
  const parts = analysis.apiParts((path) => path).filter(({ id }) => files.has(id));
  await build({
    input: { api: API_FILE },
    cwd: root,
    platform: "node",
    resolve: { alias },
    transform: { target: "node20", define: { "import.meta.env": "process.env" } },
    plugins: [
      entryPlugin(compiler, parts),
      nativePackages(compiler),
      serverPlugin(compiler, analysis),
      serverFiles(compiler),
    ],
    logLevel: "silent",
    output: { ...SERVER_OUTPUT, dir, sourcemap: true },
  }).catch((error: Error) => {
    throw new UserError(stripVTControlCharacters(error.message));
  });
}

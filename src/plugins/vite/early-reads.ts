import type { DevEnvironment } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import { fileOf } from "./modules.ts";

/** How Vite's module runner defines an export. */
const FORGIVING_GETTER =
  /^(__vite_ssr_exportName__\(".*", \(\) => \{) try \{( return [^\s{}]+ )\} catch \{\}/gm;

/**
 * Makes it an error for an import cycle to read an export before it is set, as it is in a built server. Vite gives
 * `undefined`, and `{ ...guarded }` would then be options with no guard. It writes the getters after every plugin
 * has run, so they can only be changed on their way to the runner.
 */
export function refuseEarlyReads(environment: DevEnvironment, compiler: Compiler): void {
  const fetchModule = environment.fetchModule.bind(environment);
  environment.fetchModule = async (...request) => {
    const fetched = await fetchModule(...request);
    if (!("code" in fetched)) return fetched;
    const { files, server } = (await compiler.analyze()).split;
    const file = files.get(fileOf(fetched.id));
    // What only rendering uses is not built by this plugin, and may count on Vite's leniency.
    if (!file || !server.slices.has(file)) return fetched;
    return { ...fetched, code: fetched.code.replace(FORGIVING_GETTER, "$1      $2          ") };
  };
}

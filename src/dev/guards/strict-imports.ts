/**
 * In Vite's module runner an import is `undefined` if its module lacks the name, or if a cycle reads it too early,
 * and `{ ...guarded }` is then options with no guard. A build fails on the first, and a built server on the second.
 */
import type { DevEnvironment } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import { fileOf } from "../../bundlers/vite/modules.ts";

const FORGIVING_EXPORT =
  /^(__vite_ssr_exportName__\(".*", \(\) => \{) try \{( return [^\s{}]+ )\} catch \{\}/gm;
const NAMED_IMPORT =
  /(?<=const __vite_ssr_import_\d+__ = await )__vite_ssr_import__\(("[^"\n]*"), \{"importedNames":(\[[^\]\n]*\])\}\)/g;

/** It throws only on a read, since in a cycle `export *` adds its names late. */
const CHECK_NAMES = `
function __pu239_checkNames__(from, names) {
  return (exports) => names.every((name) => name in exports) ? exports : new Proxy(exports, {
    get(_, name) {
      if (name in exports || !names.includes(name)) return exports[name];
      throw new SyntaxError(from + " has no export named " + JSON.stringify(name));
    },
  });
}`;

/** Vite writes this code after every plugin has run, so it can only be changed on its way to the runner. Lines stay put. */
export function makeImportsStrict(environment: DevEnvironment, compiler: Compiler): void {
  const fetchModule = environment.fetchModule.bind(environment);
  environment.fetchModule = async (...request) => {
    const fetched = await fetchModule(...request);
    if (!("code" in fetched)) return fetched;
    const { files, server } = (await compiler.analyze()).split;
    // What only rendering uses is not built by this plugin, and may count on Vite's leniency.
    if (!server.slices.has(files.get(fileOf(fetched.id))!)) return fetched;
    const code = fetched.code
      .replace(FORGIVING_EXPORT, "$1      $2          ")
      .replace(NAMED_IMPORT, "$&.then(__pu239_checkNames__($1, $2))");
    return { ...fetched, code: code + CHECK_NAMES };
  };
}

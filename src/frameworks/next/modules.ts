/**
 * Decides what Next's server gets of each file.
 *
 * Next compiles a file once for Server Components and routes, and again to render Client Components, where it refuses
 * `next/headers` and `server-only`. A loader cannot tell these layers apart, so the importer says what it needs:
 *
 * | Import                 | Gives                                                                                  |
 * | ---------------------- | -------------------------------------------------------------------------------------- |
 * | `file`                 | If the browser loads the file, its client half, whose stubs make direct calls          |
 * | `file?pu239-render`    | The whole file, for server code. A file that the browser never loads is this anyway    |
 * | `file?pu239-server`    | The server half                                                                        |
 * | `file?pu239-functions` | The exported functions of a "use client" file, which server code could not call itself |
 */
import { posix } from "node:path";
import { fileOfServerHalf, type Analysis } from "../../compiler/analysis.ts";
import type { Half, SourceMap } from "../../compiler/emit/editor.ts";
import { specifierFor } from "../../compiler/emit/prelude.ts";
import { makerName } from "../../compiler/emit/server-half.ts";
import { API_FILE } from "../../compiler/project/api-file.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import { parseModule } from "../../compiler/syntax/module.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { isClientComponent, withoutDirectives } from "./directives.ts";
import { RUNTIME } from "./generated.ts";
import { redirectImports } from "./imports.ts";
import { usedByData, withDataMarks, withPageRequest } from "./pages-router.ts";

const RENDER = "?pu239-render";
const FUNCTIONS = "?pu239-functions";

export interface Output {
  code: string;
  map?: SourceMap | undefined;
}

/** Turbopack takes no absolute path in an import. */
function relativeImport(path: string, specifier: string): string | undefined {
  if (specifier === "pu-239/internal/v1") return specifierFor(path, RUNTIME);
  return /^(\/|\w:\/)/.test(specifier) ? specifierFor(path, specifier) : undefined;
}

/** The app's modules at one moment. */
export class Modules {
  readonly analysis: Analysis;
  /** The files with server functions, and all that import them at any depth. No other file is ever changed. */
  readonly #involved: ReadonlySet<string>;

  constructor(analysis: Analysis) {
    this.analysis = analysis;
    const { graph, mixed } = analysis.split;
    this.#involved = graph.importersOf([...mixed].map(({ module }) => module.path));
  }

  /** All that decides where the imports of a file with no function lead. */
  routing(): unknown {
    const { files, client, server, mixed } = this.analysis.split;
    return [...this.#involved].sort().map((path) => {
      const file = files.get(path);
      if (!file) return path;
      const traits = [client.reached.has(file), server.slices.has(file), mixed.has(file)];
      return [path, ...traits, isClientComponent(file.module) && [...this.#exportedFunctions(file).keys()]];
    });
  }

  /** What the browser gets of a file, given its client half. */
  forBrowser(path: string, half: Half): Output {
    return { code: withDataMarks(half.code, this.#dataFunctions(path)), map: half.map(path) };
  }

  /** Code of our own making, as the file behind `pu-239/api`. */
  generated(code: string): Output {
    const { analysis } = this;
    const redirect = (specifier: string): string | undefined => {
      const file = analysis.split.files.get(specifier);
      return relativeImport(API_FILE, file ? (this.#idFor(file, true) ?? specifier) : specifier);
    };
    return { code: redirectImports(API_FILE, code, redirect) };
  }

  /** Undefined if the server takes the file as it is. */
  forServer(path: string, query: string): Output | undefined {
    const { analysis } = this;
    const { files, client, server, mixed } = analysis.split;
    const file = files.get(path);
    if (!file || !this.#involved.has(path) || file.module.errors.length > 0) return undefined;
    if (query === FUNCTIONS) return { code: this.#functionsModule(file) };

    const isServerHalf = fileOfServerHalf(path + query) !== undefined;
    const isServerCode = isServerHalf || query === RENDER || !client.reached.has(file);
    const data = isServerCode ? [] : this.#dataFunctions(path);
    const half = analysis.half(
      path,
      isServerHalf ? "server" : isServerCode || data.length > 0 ? "render" : "client",
    );
    let code = half?.code ?? file.module.text;
    if (data.length > 0) code = withPageRequest(path, code);
    if (isServerHalf) code = withoutDirectives(parseModule(path, code));

    const isForData = usedByData(file, data);
    const wantsServerHalves = isServerHalf || (!mixed.has(file) && server.slices.has(file));
    const redirect = (specifier: string, unit?: Unit): string | undefined => {
      const target = isServerCode || isForData(specifier, unit) ? this.#targetOf(file, specifier) : undefined;
      return relativeImport(path, (target && this.#idFor(target, wantsServerHalves, unit)) ?? specifier);
    };
    code = redirectImports(path, code, redirect);
    if (isServerCode) code += this.#starredFunctions(file);
    return { code, map: half?.map(path) };
  }

  /** A half also has imports of the compiler's making, which the graph does not know. Those name their files in full. */
  #targetOf({ module }: FileFacts, specifier: string): FileFacts | undefined {
    const { files, graph } = this.analysis.split;
    return files.get(graph.paths(module, specifier)[0] ?? posix.join(posix.dirname(module.path), specifier));
  }

  /** The module by which server code imports from `target`. Undefined if that is the file with no query. */
  #idFor(target: FileFacts, wantsServerHalf: boolean, unit?: Unit): string | undefined {
    const { analysis } = this;
    const { path } = target.module;
    if (wantsServerHalf && analysis.mixedFile(path)) return analysis.serverHalfId(path);
    if (isClientComponent(target.module))
      return this.#exportedFunctions(target).has(unit?.from?.name ?? "") ? path + FUNCTIONS : undefined;
    return analysis.split.client.reached.has(target) && this.#involved.has(path) ? path + RENDER : undefined;
  }

  #dataFunctions(path: string): string[] {
    const { split } = this.analysis;
    return split.serverExports(path).filter((name) => split.files.get(path)!.module.exports.has(name));
  }

  /** From the name of each export that is a server function, to the export of the server half that makes it. */
  #exportedFunctions(file: FileFacts): Map<string, string> {
    const functions = this.analysis
      .functionsOf(file)
      .filter(({ definition }) => file.isStub(definition.unit));
    return new Map(
      [...file.module.exports].flatMap(([name, [unit]]) => {
        const value = unit!.kind === "export" ? file.uses(unit!)[0] : unit;
        const fn = functions.find(({ definition }) => definition.unit === value);
        return fn ? [[name, makerName(fn)]] : [];
      }),
    );
  }

  #functionsModule(file: FileFacts): string {
    const { path } = file.module;
    const from = specifierFor(path, this.analysis.serverHalfId(path));
    const lines = [...this.#exportedFunctions(file)].map(
      ([name, maker], i) => `const fn${i} = half.${maker}();\nexport { fn${i} as ${literalText(name)} };\n`,
    );
    return `import * as half from ${from};\n${lines.join("")}`;
  }

  /** `export * from "./Notes"` gives references to a "use client" file's exports. Its functions are named beside that. */
  #starredFunctions(file: FileFacts): string {
    const { units, exports, path } = file.module;
    const lines = units.flatMap(({ kind, from }) => {
      const target = kind === "star" ? this.#targetOf(file, from!.specifier) : undefined;
      if (!target || !isClientComponent(target.module)) return [];
      return [...this.#exportedFunctions(target).keys()]
        .filter((name) => name !== "default" && !exports.has(name))
        .map((name) => `\nexport { ${name} } from ${specifierFor(path, target.module.path + FUNCTIONS)};`);
    });
    return lines.join("");
  }
}

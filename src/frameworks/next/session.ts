/** The one compiler of a `next dev` or `next build`, which answers all of its loaders. */
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { missingFiles } from "../../bundlers/missing-files.ts";
import { serverTextError } from "../../bundlers/server-text.ts";
import type { Analysis } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { API_FILE, API_IN_CLIENT } from "../../compiler/project/api-file.ts";
import { isServerFile } from "../../compiler/project/paths.ts";
import type { NextApp } from "./app.ts";
import { staysOnServer } from "./directives.ts";
import * as generated from "./generated.ts";
import type { Answer, Question } from "./loader.ts";
import { Modules, type Output } from "./modules.ts";

const SIDES = ["client", "server", "render"] as const;

/** Writing the same text again would make the bundler run every loader again. */
function writeIfChanged(path: string, text: string): void {
  if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
}

export class Session {
  readonly compiler: Compiler;
  onAnalysis: (() => void) | undefined;
  readonly #isDev: boolean;
  /**
   * What a file compiles to depends on the whole app, and both bundlers keep loaders' results between runs. So each
   * result depends on one of two files, which hold hashes: of the halves' code, and of where imports lead.
   */
  readonly #stamps: { halves: string; routing: string };
  #modules: Modules | undefined;

  constructor(compiler: Compiler, isDev: boolean) {
    this.compiler = compiler;
    this.#isDev = isDev;
    // Neither bundler watches .next, and webpack takes node_modules never to change.
    const folder = `${compiler.settings.root}/.pu-239`;
    const mode = isDev ? "dev" : "build";
    this.#stamps = { halves: `${folder}/${mode}-halves`, routing: `${folder}/${mode}-routing` };
    mkdirSync(folder, { recursive: true });
    writeIfChanged(`${folder}/.gitignore`, "*\n");
  }

  /** The app as it is on disk now. A build sees it as it was at the start. */
  async sync(): Promise<Analysis> {
    const { compiler } = this;
    if (this.#isDev) {
      const isMended = missingFiles(compiler).some((path) => existsSync(path) && statSync(path).isFile());
      compiler.refresh((compiler.framework as NextApp).findEntries() || isMended);
    }
    return (await this.#current()).analysis;
  }

  async answer(question: Question): Promise<Answer> {
    try {
      const output = await this.#load(question);
      return { ...output, dependencies: this.#dependenciesOf(question.path) };
    } catch (error) {
      return {
        error: error instanceof UserError ? error.message : String((error as Error).stack ?? error),
        dependencies: [...Object.values(this.#stamps), ...this.compiler.watchFiles],
        missing: missingFiles(this.compiler),
      };
    }
  }

  async #current(): Promise<Modules> {
    const analysis = await this.compiler.analyze();
    if (this.#modules?.analysis !== analysis) {
      this.#modules = new Modules(analysis);
      this.#stamp(this.#modules);
      for (const warning of analysis.newWarnings()) console.warn(warning);
      this.onAnalysis?.();
    }
    return this.#modules;
  }

  #stamp(modules: Modules): void {
    const { analysis } = modules;
    // Another release of this package may compile the same app in another way.
    const routing = [statSync(API_FILE).mtimeMs, modules.routing()];
    const halves =
      analysis.errors.length > 0
        ? []
        : [...analysis.split.mixed]
            .map(({ module }) => module.path)
            .sort()
            .map((path) => SIDES.map((side) => analysis.half(path, side)?.code));
    writeIfChanged(this.#stamps.routing, generated.hashOf(routing));
    writeIfChanged(
      this.#stamps.halves,
      generated.hashOf([routing, halves, generated.ownApiModule(analysis)]),
    );
  }

  /** The stamps change only after an analysis, so an edit that no bundler sees, as of a type, must lead here by itself. */
  #dependenciesOf(path: string): string[] {
    const { compiler } = this;
    const { analysis } = this.#modules!;
    if (path === API_FILE)
      return [this.#stamps.halves, ...compiler.watchFiles, ...generated.serverFiles(analysis)];
    return analysis.mixedFile(path)
      ? [this.#stamps.halves, ...compiler.watchFilesOf(path)]
      : [this.#stamps.routing];
  }

  async #load({ path, query, role }: Question): Promise<Output | Pick<Answer, "append"> | undefined> {
    const { compiler } = this;
    if (role !== "pages" && path !== API_FILE && !(compiler.graph.covers(path) && existsSync(path)))
      return undefined;
    const isNew = !compiler.graph.modules.has(path);
    // Looking at every file for every file would make a large app slow to start.
    if (isNew || compiler.hasChanged(path) || this.#modules?.analysis.mixedFile(path)) await this.sync();
    let modules = await this.#current();
    if (role === "pages")
      return modules.analysis.split.mixed.size > 0 ? { append: generated.pagesOfferCode(path) } : undefined;
    if (path === API_FILE) return modules.generated(this.#apiCode(modules.analysis, path + query, role));
    if (role === "browser" && query.startsWith("?pu239-")) throw serverTextError(compiler, path);
    // No page leads to this file. Only if it may hold server code is it worth an analysis.
    const isPlain = (): boolean => !isServerFile(path) && !readFileSync(path, "utf8").includes("pu-239");
    if (!compiler.graph.modules.has(path) && isPlain()) return undefined;

    // Next turns such a file into references for the browser. All that it needs for that is the names of the exports.
    const module = compiler.graph.modules.get(path);
    if (role === "browser" && module && staysOnServer(module)) {
      const output = modules.forServer(path, "");
      return output && { code: output.code };
    }
    const half = await compiler.transform(path, role === "browser" ? "client" : "render");
    modules = await this.#current();
    return role === "browser" ? half && modules.forBrowser(path, half) : modules.forServer(path, query);
  }

  #apiCode(analysis: Analysis, id: string, role: Question["role"]): string {
    if (role === "browser") throw new UserError(API_IN_CLIENT);
    if (id === generated.OWN_API) return generated.ownApiModule(analysis);
    if (id === generated.RUNTIME) return generated.runtimeModule(analysis, this.#isDev);
    if (id === generated.PAGES_OFFER) return generated.PAGES_OFFER_MODULE;
    // Under webpack, routes are in the same layer as Server Components.
    return generated.routeApiModule(role === "webpack-server");
  }
}

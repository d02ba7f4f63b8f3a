/** Tells the compiler what Nuxt has found in an app and its layers. */
import { existsSync } from "node:fs";
import { Compiler } from "../../compiler/compiler.ts";
import type { Framework, FrameworkEntries } from "../../compiler/graph/framework.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { isServerFile } from "../../compiler/project/paths.ts";
import { realPath } from "../../compiler/project/real-paths.ts";
import { sourceFilesIn } from "../entry-files.ts";
import { addImplicitImports } from "./auto-imports.ts";
import { checkNames } from "./checks.ts";
import { componentTable, importTable, type Names } from "./names.ts";
import type { App, Nitro, Nuxt, Page, Unimport } from "./nuxt-api.ts";
import { NuxtResolver } from "./resolver.ts";
import { writeTsconfig } from "./tsconfig.ts";

function filesOf(pages: readonly Page[] = []): (string | undefined)[] {
  return pages.flatMap(({ file, children }) => [file, ...filesOf(children)]);
}

/** The files that Nuxt gives the browser though no code names them, apart from components. */
function conventionalFiles(app: App): (string | undefined)[] {
  return [
    app.mainComponent,
    app.rootComponent,
    app.errorComponent,
    ...filesOf(app.pages),
    ...Object.values(app.layouts).map(({ file }) => file),
    ...app.middleware.map(({ path }) => path),
    ...app.plugins.map(({ src, mode }) => (mode === "server" ? undefined : src)),
    ...app.configs,
  ];
}

/** One compiler serves all three of Nuxt's builds: the browser's, the pages' on the server, and Nitro's. */
export class NuxtProject {
  readonly compiler: Compiler;
  /** As they were at the latest analysis. */
  names: Names = { app: new Map(), server: new Map(), components: new Map(), serverFolders: [] };
  entries: FrameworkEntries = { client: [], render: [] };
  readonly #nuxt: Nuxt;
  readonly #resolver: NuxtResolver;
  #nitro: Nitro | undefined;
  #appImports: Unimport | undefined;
  #routerOptions: { path: string }[] = [];

  constructor(nuxt: Nuxt, settings: Settings) {
    this.#nuxt = nuxt;
    this.#resolver = new NuxtResolver(nuxt);
    nuxt.hook("nitro:init", (nitro) => void (this.#nitro = nitro));
    nuxt.hook("imports:context", (imports) => void (this.#appImports = imports));
    nuxt.hook("pages:routerOptions", ({ files }) => void (this.#routerOptions = files));
    const framework: Framework = {
      name: "Nuxt",
      entries: async () => {
        [this.entries, this.names] = await this.#survey();
        writeTsconfig(nuxt, this.names);
        return this.entries;
      },
      addImplicitImports: (module) => addImplicitImports(this.names, module),
      check: (split) => checkNames(this.names, split),
    };
    this.compiler = new Compiler(settings, this.#resolver.resolve, framework);
  }

  /** Nuxt has looked at its folders again. If it has found other pages or names, the next analysis takes them in. */
  async refresh(filesCameOrWent = false): Promise<void> {
    const [entries] = await this.#survey();
    this.compiler.refresh(filesCameOrWent || JSON.stringify(entries) !== JSON.stringify(this.entries));
  }

  async #survey(): Promise<[FrameworkEntries, Names]> {
    const { apps, options } = this.#nuxt;
    const app = apps.default!;
    const { graph, settings } = this.compiler;
    const resolve = (specifier: string): Promise<string | undefined> =>
      this.#resolver.resolve(specifier, `${settings.root}/nuxt.config.ts`);
    const ownFiles = async (specifiers: (string | undefined)[]): Promise<string[]> => {
      const paths = await Promise.all(specifiers.filter((each) => each !== undefined).map(resolve));
      return paths.filter((path) => path !== undefined).filter((path) => graph.covers(path));
    };
    this.#resolver.forget();
    await this.#nitro?.unimport?.init();

    const inBrowser = [];
    for (const component of app.components) {
      const [filePath] = component.mode === "server" ? [] : await ownFiles([component.filePath]);
      if (filePath) inBrowser.push({ ...component, filePath });
    }
    const names: Names = {
      app: await importTable(this.#appImports, resolve, graph),
      server: await importTable(this.#nitro?.unimport, resolve, graph),
      components: componentTable(inBrowser),
      serverFolders: (this.#nitro?.options.scanDirs ?? []).filter((path) => existsSync(path)).map(realPath),
    };

    // With `selectiveClient`, Nuxt builds every component for the browser, since a server component may ask for any.
    const { componentIslands: islands } = options.experimental;
    const loadsAll = typeof islands === "object" && Boolean(islands.selectiveClient);
    const conventional = await ownFiles([
      ...conventionalFiles(app),
      ...this.#routerOptions.map(({ path }) => path),
      ...inBrowser.filter(({ global }) => global || loadsAll).map(({ filePath }) => filePath),
    ]);
    const onServer = await ownFiles([
      ...app.components.map(({ mode, filePath }) => (mode === "server" ? filePath : undefined)),
      ...app.plugins.map(({ src, mode }) => (mode === "server" ? src : undefined)),
      ...names.serverFolders.flatMap((folder) => sourceFilesIn(folder, "**/*")),
    ]);
    const entries = {
      client: conventional.filter((path) => !isServerFile(path)),
      render: [...conventional.filter(isServerFile), ...onServer],
      implicitImportsKey: JSON.stringify(Object.values(names).map((table) => [...table])),
    };
    return [entries, names];
  }
}

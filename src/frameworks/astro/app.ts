/** Finds what an Astro app renders, and which of that the browser loads. */
import { globSync } from "tinyglobby";
import type { Framework, FrameworkEntries } from "../../compiler/graph/framework.ts";
import type { Graph } from "../../compiler/graph/graph.ts";
import { Packages } from "../../compiler/graph/packages.ts";
import { Resolver, type HostResolver } from "../../compiler/graph/resolver.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { FileStamps } from "../../compiler/project/file-stamps.ts";
import { isInstalled, isSourceFile } from "../../compiler/project/paths.ts";
import type { Module } from "../../compiler/syntax/module.ts";
import { ALL } from "../../compiler/syntax/requests.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { filesNamed, sourceFilesIn } from "../entry-files.ts";
import { readDocument, type DocumentImports } from "./documents.ts";

/** What the integration learns from Astro's hooks. */
export interface Site {
  srcDir: string;
  /** The files of the routes that integrations have added. */
  injectedRoutes: readonly string[];
  /** Set if the integration has not mounted the endpoint. It says what to do about that. */
  endpointHint?: string | undefined;
}

/** Astro makes no route of a file or a folder whose name starts with an underscore. */
const NOT_PAGES = ["!pages/**/_*", "!pages/**/_*/**"];
/** An MDX file outside `pages` may be in a content collection, which any page can render. */
const DOCUMENTS = ["pages/**/*.{md,markdown}", "**/*.mdx", ...NOT_PAGES];

/** The files that a module loads when it runs, which leaves out those that it imports only for types. */
function loadedBy(graph: Graph, module: Module): string[] {
  return module.units
    .flatMap(({ from, typeOnly, requests }) => (typeOnly ? [] : [...(from ? [from] : []), ...requests]))
    .flatMap(({ specifier }) => graph.paths(module, specifier));
}

export class AstroApp implements Framework {
  readonly name = "Astro";
  readonly endpointHint: string | undefined;
  readonly #site: Site;
  readonly #settings: Settings;
  readonly #resolver: Resolver;
  readonly #stamps = new FileStamps();
  readonly #documents = new Map<string, DocumentImports>();
  readonly #packages = new Packages();
  #rendered: readonly string[] = [];

  constructor(site: Site, settings: Settings, host: HostResolver) {
    this.endpointHint = site.endpointHint;
    this.#site = site;
    this.#settings = settings;
    this.#resolver = new Resolver(settings.root, settings.alias);
    this.#resolver.host = host;
  }

  async entries(): Promise<FrameworkEntries> {
    const { srcDir, injectedRoutes } = this.#site;
    this.#resolver.forget();
    for (const path of this.#stamps.poll().changed) this.#documents.delete(path);
    const documents = new Set(globSync(DOCUMENTS, { cwd: srcDir, absolute: true }).toSorted());
    const client: string[] = [];
    const render = [
      ...sourceFilesIn(srcDir, ["pages/**/*", ...NOT_PAGES]),
      ...["middleware", "actions"].flatMap((name) => filesNamed(`${srcDir}/${name}`)),
      ...injectedRoutes,
    ];
    for (const document of documents) {
      const { rendered, islands } = this.#read(document);
      for (const specifier of rendered) {
        const path = await this.#resolver.resolve(specifier, document);
        if (path?.endsWith(".mdx")) documents.add(path);
        else if (path && isSourceFile(path)) (islands.includes(specifier) ? client : render).push(path);
      }
    }
    this.#rendered = render.filter(this.#mayHoldFunctions);
    return { client: client.filter(this.#mayHoldFunctions), render: this.#rendered };
  }

  /**
   * The islands and scripts of the components that the entries lead to. The graph also holds files that the bundler has
   * come to by itself. Those do not count, since the server may have been built before they were met.
   */
  browserEntries(graph: Graph): string[] {
    const entries: string[] = [];
    const rendered = new Set([...this.#rendered, ...this.#settings.roots]);
    for (const path of rendered) {
      const module = graph.modules.get(path);
      if (!module) continue;
      for (const next of loadedBy(graph, module)) rendered.add(next);
      if (!module.markup?.serverOnly) continue;
      entries.push(...module.browserModules.map((script) => script.path));
      entries.push(...module.markup.sources.flatMap(({ specifier }) => graph.paths(module, specifier)));
    }
    return entries;
  }

  /** If browser code imports a component, Astro gives it an empty module. */
  serverExports(path: string): readonly string[] {
    return path.endsWith(".astro") ? [ALL] : [];
  }

  /** Reads an edited document again. True if what it imports has changed. */
  rereadDocument(path: string): boolean {
    const before = JSON.stringify(this.#documents.get(path) ?? { rendered: [], islands: [] });
    this.#documents.delete(path);
    return before !== JSON.stringify(this.#read(path));
  }

  readonly #mayHoldFunctions = (path: string): boolean => {
    const pack = isInstalled(path) ? this.#packages.of(path) : undefined;
    return !pack || this.#packages.usesUs(pack);
  };

  #read(path: string): DocumentImports {
    this.#stamps.track(path);
    return getOrCreate(this.#documents, path, () => readDocument(path, this.#settings.root));
  }
}

/** Tells the compiler which files Next.js loads, and on which side. */
import { existsSync } from "node:fs";
import type { Framework, FrameworkEntries } from "../../compiler/graph/framework.ts";
import type { Graph } from "../../compiler/graph/graph.ts";
import { relativeTo } from "../../compiler/project/paths.ts";
import type { Module } from "../../compiler/syntax/module.ts";
import { ALL } from "../../compiler/syntax/requests.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { sourceFilesIn } from "../entry-files.ts";
import { isClientComponent, staysOnServer } from "./directives.ts";

/** The names by which the App Router finds a file in a route's folder. */
const ROUTE_FILES = [
  "page,layout,template,loading,default,route",
  "error,global-error,not-found,global-not-found,forbidden,unauthorized",
  "sitemap,robots,manifest,icon*,apple-icon*,opengraph-image*,twitter-image*",
].join();

/** The exports of a Pages Router's page that Next removes for the browser. */
const DATA_FUNCTIONS = ["getServerSideProps", "getStaticProps", "getStaticPaths"];

/** False for an import that TypeScript erases, because nothing but types use it. */
function loadsModule({ units, language }: Module, unit: Unit): boolean {
  if (unit.typeOnly) return false;
  if (unit.kind !== "import" || language.startsWith("js")) return true;
  return units.some(({ references }) =>
    references.some(({ name, use }) => name === unit.names[0] && use !== "type"),
  );
}

export class NextApp implements Framework {
  readonly name = "Next.js";
  readonly endpointHint: string;
  readonly #root: string;
  readonly #extensions: readonly string[];
  #entries: FrameworkEntries = { client: [], render: [] };
  #graph: Graph | undefined;
  #pages = new Set<string>();

  /** `route` is the endpoint's path without the app's `basePath`. */
  constructor(root: string, route: string, pageExtensions: readonly string[] = ["tsx", "ts", "jsx", "js"]) {
    this.#root = root;
    this.#extensions = pageExtensions;
    this.endpointHint = `Add ${relativeTo(root, `${this.#folder("app")}${route}/route.ts`)}:

import api from "pu-239/api";
import { createHandler } from "pu-239/server";

const handler = createHandler(api);
const serve = (request: Request) => handler(request);
export { serve as GET, serve as POST, serve as OPTIONS };`;
    this.findEntries();
  }

  /** Looks for the app's pages again. True if any has come or gone. */
  findEntries(): boolean {
    const before = JSON.stringify(this.#entries);
    const named = (stem: string): string[] => this.#extensions.map((extension) => `${stem}.${extension}`);
    const pagesFolder = this.#folder("pages");
    const serverPages = sourceFilesIn(pagesFolder, [...named("api/**/*"), ...named("_document")]);
    this.#pages = new Set(
      sourceFilesIn(pagesFolder, named("**/*")).filter((path) => !serverPages.includes(path)),
    );
    this.#entries = {
      client: [...this.#pages, ...sourceFilesIn(this.#root, "{,src/}instrumentation-client.*")],
      render: [
        // A folder whose name starts with "_" holds no routes.
        ...sourceFilesIn(this.#folder("app"), [...named(`**/{${ROUTE_FILES}}`), "!**/_*/**"]),
        ...serverPages,
        ...sourceFilesIn(this.#root, [
          ...named("{,src/}{proxy,middleware,instrumentation}"),
          "{,src/}mdx-components.*",
        ]),
      ],
    };
    return JSON.stringify(this.#entries) !== before;
  }

  /** Whether the app has server code outside the App Router: a proxy, or the Pages Router. */
  hasOtherRouters(): boolean {
    const app = `${this.#folder("app")}/`;
    const isOther = (path: string): boolean =>
      !path.startsWith(app) && !/\/(instrumentation|mdx-components)\.[^/]+$/.test(path);
    return this.#pages.size > 0 || this.#entries.render.some(isOther);
  }

  entries(): FrameworkEntries {
    return this.#entries;
  }

  /** The "use client" files that the server's entries import, at any depth. */
  browserEntries(graph: Graph): string[] {
    this.#graph = graph;
    const seen = new Set([...this.#entries.render, ...this.#entries.client]);
    for (const path of seen) {
      const module = graph.modules.get(path);
      for (const unit of module?.units ?? []) {
        const imports = [...(unit.from && loadsModule(module!, unit) ? [unit.from] : []), ...unit.requests];
        for (const { specifier } of imports)
          for (const next of graph.paths(module!, specifier)) seen.add(next);
      }
    }
    return [...seen].filter((path) => graph.modules.has(path) && isClientComponent(graph.modules.get(path)!));
  }

  serverExports(path: string): readonly string[] {
    const module = this.#graph?.modules.get(path);
    if (module && staysOnServer(module)) return [ALL];
    return this.#pages.has(path) ? DATA_FUNCTIONS : [];
  }

  /** Next prefers a folder at the root to one in `src`, and wants both routers' folders side by side. */
  #folder(name: "app" | "pages"): string {
    const has = (base: string): boolean => existsSync(`${base}/app`) || existsSync(`${base}/pages`);
    return !has(this.#root) && has(`${this.#root}/src`)
      ? `${this.#root}/src/${name}`
      : `${this.#root}/${name}`;
  }
}

import { existsSync } from "node:fs";
import { Analysis, type Side } from "./analysis.ts";
import type { Settings } from "./project/config.ts";
import { UserError } from "./diagnostics.ts";
import type { Half } from "./emit/editor.ts";
import { unreachedError, usesServerFunctions } from "./emit/framework-checks.ts";
import type { SharedCodecs } from "./emit/shared-codecs.ts";
import { FileStamps } from "./project/file-stamps.ts";
import type { Framework } from "./graph/framework.ts";
import { Graph } from "./graph/graph.ts";
import { Packages } from "./graph/packages.ts";
import { Resolver, type HostResolver } from "./graph/resolver.ts";
import { fileOnDisk, isDeclarationFile, isInstalled, isServerFile, relativeTo } from "./project/paths.ts";
import { splitModules } from "./split/split.ts";
import { TypeCache } from "./types/type-cache.ts";

/** One project, kept up to date as its files change. Every plugin and the CLI work through this. */
export class Compiler {
  readonly settings: Settings;
  /** Set where a framework builds and serves the app. */
  readonly framework: Framework | undefined;
  readonly packages = new Packages();
  readonly graph: Graph;
  readonly #resolver: Resolver;
  readonly #types: TypeCache;
  readonly #stamps = new FileStamps();
  readonly #roots: Record<Side, Set<string>> = { client: new Set(), server: new Set(), render: new Set() };
  /** Changes that the next analysis must take in. */
  #changed: string[] = [];
  #structural = false;
  #implicitImportsKey: string | undefined;
  #latest: Promise<Analysis> | undefined;
  #stale = true;
  #closed = false;

  constructor(settings: Settings, host?: HostResolver, framework?: Framework) {
    this.settings = settings;
    this.framework = framework;
    this.#resolver = new Resolver(settings.root, settings.alias);
    this.#resolver.host = host;
    this.graph = new Graph(
      this.#resolver,
      this.packages,
      (path) => isInstalled(path) || this.#stamps.track(path),
    );
    this.graph.afterParse = (module) => framework?.addImplicitImports?.(module);
    this.#types = new TypeCache(settings, this.packages, this.#resolver);
    const { roots, transport, types, serverTypes, format, handler, routes } = settings;
    if (routes && framework)
      throw new UserError(
        `the config's "routes" is for an app with no framework. ${framework.name} has routes of its own: serve ${relativeTo(settings.root, routes)} from one of those, and remove the key.`,
      );
    for (const path of [...roots, transport, types, format]) if (path) this.addRoot(path, "client");
    for (const path of [handler, routes, serverTypes ?? types, format])
      if (typeof path === "string") this.addRoot(path, "server");
  }

  addRoot(path: string, side: Side): void {
    if (side === "client" && (isServerFile(path) || path === this.settings.routes)) {
      throw new UserError(
        `${relativeTo(this.settings.root, path)} is only for the server, and cannot be given to the browser. Use it inside a server function.`,
      );
    }
    this.#stale ||= !this.#roots[side].has(path);
    this.#roots[side].add(path);
  }

  /** Where nothing has named the client's entries, the project's page is the one. False if there is none. */
  addDefaultRoot(): boolean {
    const page = `${this.settings.root}/index.html`;
    // In a framework, the config's roots only add to the entries.
    if ((this.settings.roots.length === 0 || this.framework) && existsSync(page))
      this.addRoot(page, "client");
    return this.settings.roots.length > 0 || existsSync(page);
  }

  /** Looks for changed files, and returns them. `structural` says that files may have come or gone. */
  refresh(structural = false): string[] {
    const poll = this.#stamps.poll();
    this.#changed.push(...poll.changed);
    this.#structural ||= structural || poll.structural;
    this.#stale ||= this.#structural || poll.changed.length > 0;
    return poll.changed;
  }

  /** Whether a file has changed since it was read. */
  hasChanged(path: string): boolean {
    return this.#stamps.hasChanged(fileOnDisk(path));
  }

  /** Whether any file has been emptied since it was read. */
  hasEmptiedFile(): boolean {
    return this.#stamps.hasEmptied();
  }

  /** The user's files that the analysis rests on. */
  get watchFiles(): string[] {
    return this.#stamps.paths.filter((path) => existsSync(path));
  }

  /** The files whose change can alter what a file compiles to: what it imports, what imports it, and what declares globals. */
  watchFilesOf(path: string): string[] {
    const { graph } = this;
    const around = [...graph.modules.values()].filter(
      (module) => module.ambient || graph.pathsFrom(module).includes(path),
    );
    return [
      ...new Set([
        ...graph.dependenciesOf([path]),
        ...around.map((module) => module.path),
        ...this.#types.configs,
      ]),
    ].filter((file) => existsSync(file));
  }

  analyze(): Promise<Analysis> {
    if (this.#stale) {
      // A call that was under way when its dev server closed must not leave a checker behind.
      const run = (): Promise<Analysis> => this.#analyze().finally(() => this.#closed && this.#types.close());
      this.#latest = this.#latest ? this.#latest.then(run, run) : run();
      this.#stale = false;
    }
    return this.#latest!;
  }

  /** The analysis, with a file in it that a bundler has come to. If no root leads there, it becomes one. */
  async include(path: string, side: Side): Promise<Analysis> {
    const analysis = await this.analyze();
    const { files, client, server } = analysis.split;
    const file = files.get(path);
    if (file && (side === "render" || (side === "client" ? client.reached : server.slices).has(file)))
      return analysis;
    if (side === "client" && this.framework) return this.#includeUnreached(path, this.framework);
    if (side === "client" && isServerFile(path)) analysis.check();
    this.addRoot(path, side);
    return this.analyze();
  }

  /**
   * A framework's bundler has come to a file that no known entry leads to. It cannot become a root, since the
   * server may be built already. So it may pass only if it holds no server code.
   */
  async #includeUnreached(path: string, framework: Framework): Promise<Analysis> {
    const isRefused = ({ split }: Analysis): boolean => {
      const file = split.files.get(path);
      if (!file || split.client.reached.has(file)) return false;
      return file.definitions.list.length > 0 || (isServerFile(path) && split.mixed.size > 0);
    };
    let analysis = await this.include(path, "render");
    if (!isRefused(analysis)) return analysis;
    // It may be a new page, of which no watcher has told yet.
    this.refresh(true);
    analysis = await this.analyze();
    if (!isRefused(analysis)) return analysis;
    analysis.check();
    throw unreachedError(this.settings.root, path, framework);
  }

  /** What a side gets of a file. Undefined if it takes the file as it is. */
  async transform(path: string, side: Side, codecs?: SharedCodecs): Promise<Half | undefined> {
    if (!this.graph.covers(path) || isDeclarationFile(path) || path.endsWith(".html")) return undefined;
    if (!existsSync(fileOnDisk(path))) return undefined;
    // No browser runs an Astro component, so no client root need lead to one.
    const isPage = path.endsWith(".astro");
    const analysis = await this.include(path, isPage ? "render" : side);
    // A file that has not been understood must not pass as it is: it may hold server code.
    if (analysis.errors.some(({ source }) => fileOnDisk(source.path) === fileOnDisk(path))) analysis.check();
    // A framework makes files that only re-export a page. No root leads to them, so nothing says which exports to keep.
    if (side === "client" && !isPage && !analysis.split.client.reached.has(analysis.split.files.get(path)!))
      return undefined;
    return analysis.half(path, side, codecs);
  }

  /** Ends the checker's process. The compiler can still be used, and then starts one for each analysis. */
  close(): void {
    this.#closed = true;
    this.#types.close();
  }

  #takeChanges(): void {
    const { graph } = this;
    const changed = this.#changed.splice(0);
    const restarts = this.#structural || changed.some((path) => this.#types.configs.includes(path));
    this.#structural = false;
    if (changed.length === 0 && !restarts) return;
    const affected = graph.importersOf(changed);
    const isGlobal = (path: string): boolean =>
      path === this.settings.types ||
      path === this.settings.serverTypes ||
      graph.modules.get(path)?.ambient !== false;
    // The graph follows an import to the script, where the checker follows it to the declaration file.
    const hitsAll = restarts || [...affected].some((path) => isGlobal(path) || isDeclarationFile(path));
    this.#types.filesChanged(changed, hitsAll ? undefined : affected);
    for (const path of changed) graph.forgetFile(path);
    if (!restarts) return;
    graph.forgetLinks();
    this.#types.restart();
  }

  async #analyze(): Promise<Analysis> {
    const { graph, framework } = this;
    const entries = await framework?.entries();
    if (entries?.implicitImportsKey !== this.#implicitImportsKey) {
      this.#implicitImportsKey = entries?.implicitImportsKey;
      this.#structural = true;
      graph.forgetAllFiles();
    }
    this.#takeChanges();
    const { server } = this.#roots;
    const client = [...this.#roots.client, ...(entries?.client ?? [])];
    const render = [...this.#roots.render, ...(entries?.render ?? [])];
    const load = (): Promise<void> =>
      graph.load([...client, ...server, ...render, ...this.#types.sources.filter(isDeclarationFile)]);
    await load();
    client.push(...(framework?.browserEntries?.(graph) ?? []));
    // An Astro component among the roots stands only for its islands and scripts.
    const inBrowser = client.filter((path) => !graph.modules.get(path)?.markup?.serverOnly);
    const split = splitModules(this.settings.root, graph, inBrowser, server, {
      serverExports: (path) => framework?.serverExports?.(path) ?? [],
      isInServerFolder: (path) => framework?.isInServerFolder?.(path) ?? false,
    });
    // An app that uses no server function must build as it did without the integration.
    if (framework && !usesServerFunctions(split)) split.errors = [];
    split.errors.push(...(framework?.check?.(split) ?? []));
    const compiled = await this.#types.compile(split);
    for (const path of [...this.#types.sources, ...this.#types.configs]) this.#stamps.track(path);
    // Declaration files that no module imports may still import types from those that change.
    if (this.#types.sources.some((path) => isDeclarationFile(path) && !graph.modules.has(path))) await load();
    return new Analysis(this.settings, split, compiled);
  }
}

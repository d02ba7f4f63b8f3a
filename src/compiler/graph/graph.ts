import { existsSync } from "node:fs";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { fileOnDisk, isInstalled, isSourceFile } from "../project/paths.ts";
import { isGarbled, NOT_UTF8, readText } from "../project/read-text.ts";
import { contains } from "../syntax/ast.ts";
import { parseModule, type Module } from "../syntax/module.ts";
import type { Request } from "../syntax/requests.ts";
import type { Packages } from "./packages.ts";
import type { Resolver } from "./resolver.ts";

type Links = Map<string | Request["specifier"], string[]>;

/** Bytes that are not UTF-8 would change a string or a type. In a comment they do no harm. */
function readModule(path: string, root: string): Module {
  const module = parseModule(path, readText(path), root);
  const { code, comments } = module;
  const garbled = isGarbled(path, code) ? [...code.matchAll(/\uFFFD/g)] : [];
  const span = garbled
    .map(({ index }) => ({ start: index, end: index + 1 }))
    .find((place) => !comments.some((comment) => contains(comment, place)));
  if (span) module.errors = [{ source: module, span, message: "this text is not UTF-8.", hint: NOT_UTF8 }];
  return module;
}

/** The user's modules, parsed, and what their imports lead to. Packages that cannot hold server functions are left out. */
export class Graph {
  /** All that the last `load` reached. */
  modules = new Map<string, Module>();
  /** Given each file once it is parsed, and before its imports are followed. */
  afterParse: ((module: Module) => void) | undefined;
  readonly #resolver: Resolver;
  readonly #packages: Packages;
  readonly #beforeRead: (path: string) => void;
  readonly #parsed = new Map<string, Module>();
  #links = new WeakMap<Module, Links>();
  readonly #mentionsUs = new Map<string, boolean>();

  constructor(resolver: Resolver, packages: Packages, beforeRead: (path: string) => void) {
    this.#resolver = resolver;
    this.#packages = packages;
    this.#beforeRead = beforeRead;
  }

  /** Whether a file is one that the compiler reads. */
  covers(path: string): boolean {
    if (!isSourceFile(path)) return false;
    if (fileOnDisk(path) !== path) return this.covers(fileOnDisk(path));
    const pack = this.#packages.of(path);
    if (pack?.name === "pu-239" && path.startsWith(`${pack.folder}/dist/`)) return false;
    if (!isInstalled(path) || (pack && isInstalled(pack.folder) && this.#packages.usesUs(pack))) return true;
    if (!pack || !isInstalled(pack.folder)) return false;
    return getOrCreate(
      this.#mentionsUs,
      path,
      () => existsSync(path) && /from\s*["']pu-239["']/.test(readText(path)),
    );
  }

  forgetFile(path: string): void {
    this.#parsed.delete(path);
  }

  forgetAllFiles(): void {
    this.#parsed.clear();
  }

  /** Files have come or gone, so imports may lead elsewhere, and a parser that was missing may be installed. */
  forgetLinks(): void {
    for (const [path, { markup }] of this.#parsed) if (markup?.missingParser) this.#parsed.delete(path);
    this.#resolver.forget();
    this.#links = new WeakMap();
  }

  async load(entries: Iterable<string>): Promise<void> {
    const modules = new Map<string, Module>();
    const seen = new Set(Array.from(entries, fileOnDisk));
    for (let wave = [...seen]; wave.length > 0;) {
      const files = wave.flatMap((path) => this.#parse(path) ?? []);
      const loaded = files.flatMap((module) => [module, ...module.browserModules]);
      for (const module of loaded) modules.set(module.path, module);
      await Promise.all(
        loaded.filter((module) => !this.#links.has(module)).map((module) => this.#link(module)),
      );
      wave = [];
      for (const module of loaded) {
        for (const path of this.pathsFrom(module)) {
          if (!seen.has(path) && seen.add(path) && this.covers(path)) wave.push(path);
        }
      }
    }
    this.modules = modules;
  }

  /** Whether a new file could change where an import leads: there is a glob, or a relative import of nothing. */
  hasOpenEnds(): boolean {
    return [...this.modules.values()].some(
      (module) =>
        module.globs.length > 0 ||
        module.units.some(
          ({ from }) =>
            from && /^\.[^?]*$/.test(from.specifier) && this.paths(module, from.specifier).length === 0,
        ),
    );
  }

  /** The files that a specifier or glob leads to, whether or not the compiler reads them. */
  paths(module: Module, specifier: Request["specifier"]): string[] {
    return this.#links.get(module)?.get(specifier) ?? [];
  }

  pathsFrom(module: Module): string[] {
    return [...(this.#links.get(module)?.values() ?? [])].flat();
  }

  target(module: Module, specifier: string): Module | undefined {
    return this.modules.get(this.paths(module, specifier)[0] ?? "");
  }

  /** The given files and all that they import, at any depth and for types too. */
  dependenciesOf(paths: Iterable<string>): Set<string> {
    const found = new Set(paths);
    for (const path of found) {
      const module = this.modules.get(path);
      for (const next of module ? this.pathsFrom(module) : [])
        if (!isInstalled(next) || this.modules.has(next)) found.add(next);
    }
    return found;
  }

  /** The given files and all that import them, at any depth and for types too. */
  importersOf(paths: Iterable<string>): Set<string> {
    const importers = new Map<string, string[]>();
    for (const module of this.modules.values()) {
      for (const path of this.pathsFrom(module)) getOrCreate(importers, path, () => []).push(module.path);
    }
    const found = new Set(paths);
    for (const path of found) for (const importer of importers.get(path) ?? []) found.add(importer);
    return found;
  }

  #parse(path: string): Module | undefined {
    if (!this.#parsed.has(path)) {
      this.#beforeRead(path);
      if (!existsSync(path)) return undefined;
      const module = readModule(path, this.#resolver.root);
      this.afterParse?.(module);
      this.#parsed.set(path, module);
    }
    return this.#parsed.get(path);
  }

  async #link(module: Module): Promise<void> {
    const links: Links = new Map();
    const paths = await Promise.all(
      module.specifiers.map((specifier) => this.#resolver.resolve(specifier, module.path)),
    );
    paths.forEach((path, i) => links.set(module.specifiers[i]!, path ? [path] : []));
    for (const { specifier } of module.globs)
      links.set(specifier, this.#resolver.glob(specifier as string[], module.path));
    this.#links.set(module, links);
  }
}

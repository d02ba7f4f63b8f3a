import type { Settings } from "../project/config.ts";
import { compileFile, type CompiledFile } from "./functions.ts";
import type { Packages } from "../graph/packages.ts";
import type { Resolver } from "../graph/resolver.ts";
import { isInstalled } from "../project/paths.ts";
import { checkedFile } from "./questions.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { Split } from "../split/split.ts";
import { writtenOptions } from "./stub-options.ts";
import type { TypeChecker } from "./checker.ts";

/** Each file's compiled functions, kept until a change could alter their types. It starts the checker only when it must. */
export class TypeCache {
  readonly #settings: Settings;
  readonly #packages: Packages;
  readonly #resolver: Resolver;
  #compiled = new Map<FileFacts, CompiledFile>();
  #checker: TypeChecker | undefined;
  #ambient = "";
  /** The files that the checker has read, and its configs. */
  sources: readonly string[] = [];
  configs: readonly string[] = [];

  constructor(settings: Settings, packages: Packages, resolver: Resolver) {
    this.#settings = settings;
    this.#packages = packages;
    this.#resolver = resolver;
  }

  /** Forgets the functions of the `affected` files, or of all. */
  filesChanged(changed: readonly string[], affected: ReadonlySet<string> | undefined): void {
    for (const path of changed) this.#checker?.fileChanged(path);
    for (const file of this.#compiled.keys())
      if (affected?.has(file.module.path) !== false) this.#compiled.delete(file);
  }

  /** Ends the checker's process. It starts again if it is needed. */
  close(): void {
    this.#checker?.close();
    this.#checker = undefined;
  }

  async compile(split: Split): Promise<ReadonlyMap<FileFacts, CompiledFile>> {
    const files = [...split.files.values()].filter(
      ({ definitions, module }) => definitions.list.length > 0 && module.errors.length === 0,
    );
    const ambient = [...split.files.keys()]
      .filter((path) => split.files.get(path)!.module.ambient && !isInstalled(path))
      .sort();
    // An edit, or a new import, may be what brings globals in or takes them away.
    if (ambient.join() !== this.#ambient) {
      this.#ambient = ambient.join();
      this.#compiled.clear();
      this.close();
    }
    const stale = files.filter((file) => !this.#compiled.has(file));
    if (stale.length > 0) {
      const { TypeChecker } = await import("./checker.ts");
      const checker = (this.#checker ??= new TypeChecker(this.#settings, ambient));
      const written = stale.map(({ module, definitions }) =>
        definitions.list.map((definition) => writtenOptions(module, definition)),
      );
      const types = checker.ask(
        stale.map((file, i) => checkedFile(file, written[i]!, this.#packages)),
        this.#bundlerAliases(split),
      );
      const around = { settings: this.#settings, packages: this.#packages, origins: split.origins };
      stale.forEach((file, i) => this.#compiled.set(file, compileFile(file, written[i]!, types[i]!, around)));
      this.sources = checker.sourceFiles();
      this.configs = checker.configFiles();
    }
    this.#compiled = new Map(files.map((file) => [file, this.#compiled.get(file)!]));
    return new Map(this.#compiled);
  }

  /** The specifiers that lead to the user's files only through an alias, which TypeScript must be told of. */
  #bundlerAliases({ graph }: Split): Record<string, string[]> {
    const aliases: Record<string, string[]> = {};
    const seen = new Set<string>();
    for (const module of graph.modules.values()) {
      for (const specifier of module.specifiers) {
        if (/^\.|[*?]/.test(specifier) || seen.has(specifier) || !seen.add(specifier)) continue;
        const [path] = graph.paths(module, specifier);
        if (path && !isInstalled(path) && !this.#resolver.isKnownToTypeScript(specifier, module.path))
          aliases[specifier] = [path];
      }
    }
    return aliases;
  }
}

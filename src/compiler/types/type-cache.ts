import type { Settings } from "../project/config.ts";
import { compileFile, type CompiledFile } from "./functions.ts";
import type { Packages } from "../graph/packages.ts";
import type { Resolver } from "../graph/resolver.ts";
import { isInstalled } from "../project/paths.ts";
import { checkedFile } from "./questions.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { Split } from "../split/split.ts";
import { writtenOptions } from "./stub-options.ts";
import { UserError } from "../diagnostics.ts";
import type { Observations } from "../project/observations.ts";
import type { CheckerProcess } from "./checker-process.ts";
import type { TypeChecker } from "./checker.ts";
import type { Answers, Questions } from "./question.ts";
import { savedAnswers } from "./saved-types.ts";

/** Each file's compiled functions, kept until a change could alter their types. It starts the checker only when it must. */
export class TypeCache {
  readonly #settings: Settings;
  readonly #packages: Packages;
  readonly #resolver: Resolver;
  #compiled = new Map<FileFacts, CompiledFile>();
  #process: CheckerProcess | undefined;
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

  /** Has the checker read the project anew, as it must when files have come or gone. */
  restart(): void {
    this.#checker?.close();
    this.#checker = undefined;
  }

  /** Ends the checker's process, unless another compiler uses it. It starts again if it is needed. */
  close(): void {
    this.restart();
    this.#process?.release();
    this.#process = undefined;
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
      this.restart();
    }
    const changed = files.filter((file) => !this.#compiled.has(file));
    if (changed.length > 0) {
      // A new checker is asked about every file, since what one imports may declare globals for the others.
      const stale = this.#checker ? changed : files;
      const written = stale.map(({ module, definitions }) =>
        definitions.list.map((definition) => writtenOptions(module, definition)),
      );
      const questions = {
        files: stale.map((file, i) => checkedFile(file, written[i]!, this.#packages)),
        aliases: this.#bundlerAliases(split),
      };
      const ask = (observations?: Observations): Promise<Answers> =>
        this.#ask(questions, ambient, observations);
      const { types, sources, configs } = await (this.#checker
        ? ask()
        : savedAnswers(this.#settings, ambient, questions, ask));
      const around = { settings: this.#settings, packages: this.#packages, origins: split.origins };
      stale.forEach((file, i) => this.#compiled.set(file, compileFile(file, written[i]!, types[i]!, around)));
      this.sources = sources;
      this.configs = configs;
    }
    this.#compiled = new Map(files.map((file) => [file, this.#compiled.get(file)!]));
    return new Map(this.#compiled);
  }

  async #ask(
    questions: Questions,
    ambient: readonly string[],
    observations?: Observations,
  ): Promise<Answers> {
    const [{ TypeChecker }, { CheckerProcess }] = await Promise.all([
      import("./checker.ts"),
      import("./checker-process.ts"),
    ]);
    if (!this.#checker) {
      const earlier = this.#process;
      this.#process = CheckerProcess.use(this.#settings.root, observations !== undefined);
      earlier?.release();
      this.#checker = new TypeChecker(this.#process, this.#settings, ambient);
    }
    const process = this.#process!;
    process.observations = observations;
    try {
      return this.#checker.ask(questions);
    } catch (error) {
      if (!(error instanceof UserError)) {
        process.abandon();
        this.restart();
      }
      throw error;
    } finally {
      process.observations = undefined;
    }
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

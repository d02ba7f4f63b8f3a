/** One project's programs in the TypeScript checker. Nothing outside this folder knows that the checker exists. */
import { existsSync } from "node:fs";
import type { Node, SourceFile } from "typescript/ast";
import {
  all,
  type API,
  type APIRequestGenerator as Asking,
  type Checker,
  type Program,
  type Snapshot,
  type Symbol as TsSymbol,
  type Type,
} from "typescript/sync";
import type { Settings } from "../project/config.ts";
import type { Span } from "../diagnostics.ts";
import { fileOnDisk, isComponentFile, isInstalled } from "../project/paths.ts";
import { readText } from "../project/read-text.ts";
import type { CheckerProcess } from "./checker-process.ts";
import { Deriver } from "./derive.ts";
import { finishSignatures } from "./finish.ts";
import type { Answers, CheckedFile, FunctionQuestion, FunctionTypes, Questions } from "./question.ts";
import { registerTypes } from "./registered.ts";
import { draftSignature, type Draft } from "./signature.ts";
import { TsProjects, type TsProject } from "./tsconfig.ts";

type ProgramId = Snapshot["operation"]["createdPrograms"] extends readonly Program<infer Id>[] | undefined
  ? Id
  : never;

interface OpenProgram {
  id: ProgramId | undefined;
  roots: Set<string>;
  /** Specifiers that only the bundler can resolve. */
  aliases: Record<string, string[]>;
}

function nodeAt(file: SourceFile, { start, end }: Span): Node {
  for (let node: Node = file; ;) {
    const inner: Node | undefined = node.forEachChild((child) =>
      child.pos <= start && child.end >= end ? child : undefined,
    );
    if (!inner)
      throw new Error(`pu-239 and TypeScript disagree on the syntax at offset ${start} of ${file.fileName}`);
    if (inner.end === end && inner.getStart(file) === start) return inner;
    node = inner;
  }
}

/** The function type behind a package's `ServerFunction<Args, Result>` declaration. */
function declaredType(
  checker: Checker,
  { file, path: [exportName, ...properties] }: NonNullable<FunctionQuestion["declared"]>,
): Type | undefined {
  const module = checker.getSymbolOfSourceFile(file);
  const symbol = module && checker.getExportsOfModule(module).find(({ name }) => name === exportName);
  const typeOf = (found: TsSymbol | undefined): Type | undefined => found && checker.getTypeOfSymbol(found);
  return properties.reduce((type, name) => typeOf(type?.getProperty(name)), typeOf(symbol));
}

export class TypeChecker {
  readonly #process: CheckerProcess;
  readonly #api: API;
  readonly #projects: TsProjects;
  readonly #typesModule: string | undefined;
  readonly #serverTypesModule: string | undefined;
  readonly #configured: readonly string[];
  readonly #ambient: readonly string[];
  readonly #programs = new Map<TsProject, OpenProgram>();
  /** The texts that the checker has been given in place of those on disk. */
  readonly #given = new Map<string, string>();
  readonly #changed = new Set<string>();
  #snapshot: Snapshot | undefined;

  /** `ambient` are the modules that declare globals. They stand in for the file list where there is no tsconfig. */
  constructor(
    process: CheckerProcess,
    { root, types, serverTypes, handler, tsconfig }: Settings,
    ambient: readonly string[],
  ) {
    this.#process = process;
    this.#api = process.api;
    this.#projects = new TsProjects(process, root, tsconfig);
    this.#typesModule = types;
    this.#serverTypesModule = serverTypes;
    this.#configured = [types, serverTypes, handler].filter((path) => typeof path === "string");
    this.#ambient = ambient;
  }

  fileChanged(path: string): void {
    this.#changed.add(path);
  }

  /** The user's files that the answers so far depend on, configs apart. */
  #sourceFiles(): string[] {
    const names = [...this.#programs.values()].flatMap(({ id }) =>
      this.#snapshot!.getProgram(id!)!.getSourceFileNames(),
    );
    // The checker knows the script of `App.vue` as `App.vue.ts`.
    const isComponentScript = (name: string): boolean =>
      isComponentFile(name.replace(/\.\w+$/, "")) || fileOnDisk(name) !== name;
    return names.filter(
      (name) => !isInstalled(name) && !isComponentScript(name) && !/\/lib\.[\w.]+\.d\.ts$/.test(name),
    );
  }

  ask({ files, aliases }: Questions): Answers {
    const programs = files.map((file) => {
      const project = this.#projects.of(file.path);
      if (!this.#programs.has(project)) {
        const roots = new Set([...(project.configPath ? project.files : this.#ambient), ...this.#configured]);
        this.#programs.set(project, { id: undefined, roots, aliases: {} });
      }
      return this.#programs.get(project)!;
    });
    this.#update(files, programs, aliases);
    const answers = new Map<CheckedFile, FunctionTypes[]>();
    for (const open of new Set(programs)) {
      const own = files.filter((_, i) => programs[i] === open);
      const types = this.#answer(open, own);
      for (const file of own) answers.set(file, types.splice(0, file.functions.length));
    }
    return {
      types: files.map((file) => answers.get(file)!),
      sources: this.#sourceFiles(),
      configs: this.#projects.configFiles(),
      fileLists: this.#projects.fileLists(),
    };
  }

  close(): void {
    if (this.#snapshot) this.#process.retire(this.#snapshot);
  }

  #update(
    files: readonly CheckedFile[],
    programs: OpenProgram[],
    aliases: Readonly<Record<string, string[]>>,
  ): void {
    const texts = new Map(
      [...this.#changed]
        .filter((path) => this.#given.has(path) && existsSync(path))
        .map((path) => [path, readText(path)]),
    );
    const grown = new Set<OpenProgram>();
    files.forEach(({ name, text, functions }, i) => {
      const open = programs[i]!;
      if (this.#given.get(name) !== text || texts.has(name)) texts.set(name, text);
      const before = open.roots.size;
      for (const root of [name, ...functions.flatMap(({ declared }) => declared?.file ?? [])])
        open.roots.add(root);
      if (!open.id || open.roots.size > before || JSON.stringify(open.aliases) !== JSON.stringify(aliases))
        grown.add(open);
      open.aliases = aliases;
    });
    const settings = [...this.#programs]
      .filter(([, open]) => grown.has(open))
      .map(([{ options }, open]) => ({
        open,
        rootFiles: [...open.roots],
        compilerOptions: { ...options, paths: { ...options.paths, ...open.aliases } },
      }));
    const created = settings.filter(({ open }) => !open.id);
    const changes = {
      createPrograms: created.map(({ rootFiles, compilerOptions }) => ({ rootFiles, compilerOptions })),
      reconfigurePrograms: settings
        .filter(({ open }) => open.id)
        .map(({ open, ...rest }) => ({ id: open.id!, ...rest })),
      fileSystem: { kind: "layer", files: Object.fromEntries(texts) } as const,
    };
    const previous = this.#snapshot;
    const fileNotifications = { changed: [...new Set([...this.#changed, ...texts.keys()])] };
    const snapshot = previous
      ? previous.update({ ...changes, fileNotifications, ensurePrograms: true })
      : this.#api.createSnapshot(changes);
    previous?.dispose();
    this.#process.disposeRetired();
    this.#snapshot = snapshot;
    created.forEach(({ open }, i) => (open.id = snapshot.operation.createdPrograms[i]!.id));
    for (const [name, text] of texts) this.#given.set(name, text);
    this.#changed.clear();
  }

  #answer(open: OpenProgram, files: readonly CheckedFile[]): FunctionTypes[] {
    const program = this.#snapshot!.getProgram(open.id!)!;
    const { checker } = program.getProject();
    const deriver = new Deriver(this.#api, checker);
    const checkRegistrations = this.#typesModule
      ? registerTypes(checker, deriver, this.#typesModule, this.#serverTypesModule)
      : undefined;

    function* askFunction(
      source: SourceFile,
      question: FunctionQuestion,
    ): Asking<[Draft, Pick<FunctionTypes, "values" | "objects">]> {
      const { body, values, objects, declared } = question;
      const [own, ...others] = yield* checker.getTypeAtLocation.gen(
        [body, ...values, ...objects].map((span) => nodeAt(source, span)),
      );
      const properties = yield* all(...others.slice(values.length).map((type) => type.getProperties.gen()));
      return [
        yield* draftSignature(checker, deriver, (declared && declaredType(checker, declared)) ?? own!),
        {
          values: others
            .slice(0, values.length)
            .map((type) => (type.isLiteralType() ? { value: type.value } : undefined)),
          objects: properties.map((symbols) => symbols.map(({ name }) => name)),
        },
      ];
    }

    const sources = this.#api.batch(...files.map(({ name }) => program.getSourceFile.gen(name)));
    const drafts = this.#api.batch(
      ...files.flatMap(({ functions }, i) => functions.map((question) => askFunction(sources[i]!, question))),
    );
    deriver.settle();
    checkRegistrations?.();
    const types = finishSignatures(drafts.map(([draft]) => draft));
    return drafts.map(([, options], i) => ({ ...types[i]!, ...options }));
  }
}

/** Finds the tsconfig that a file is written against, and makes its options fit for deriving layouts. */
import { existsSync, statSync, type Stats } from "node:fs";
import { posix } from "node:path";
import {
  JsxEmit,
  ModuleDetectionKind,
  ModuleKind,
  ModuleResolutionKind,
  ScriptTarget,
  type API,
} from "typescript/sync";
import { globSync } from "tinyglobby";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { UserError } from "../diagnostics.ts";
import { absolute, isInstalled } from "../project/paths.ts";
import type { CheckerProcess } from "./checker-process.ts";

export type CompilerOptions = Parameters<API["createProgram"]>[1];

export interface TsProject {
  /** Empty if there is none. */
  configPath: string;
  files: readonly string[];
  options: CompilerOptions;
  references: string[];
}

interface ParsedOptions extends CompilerOptions {
  baseUrl?: string;
  pathsBasePath?: string;
}

/** What changes the meaning of a type is kept. The rest is set as a bundler would read the code. */
function fitOptions(parsed: ParsedOptions, folder: string): CompilerOptions {
  const { baseUrl, pathsBasePath = folder, paths = {}, lib, types, typeRoots } = parsed;
  // TypeScript 7 has no baseUrl, but a pattern that matches everything does the same.
  const patterns = Object.entries({ ...(baseUrl && { "*": ["*"] }), ...paths });
  return {
    paths: Object.fromEntries(
      patterns.map(([from, to]) => [
        from,
        (to ?? []).map((path) => absolute(baseUrl ?? pathsBasePath, path)),
      ]),
    ),
    // Server code needs the modern and web globals, whatever the browser is promised.
    lib: [
      "lib.esnext.d.ts",
      ...(lib?.some((name) => name.includes("webworker")) ? ["lib.webworker.d.ts"] : ["lib.dom.d.ts"]),
    ],
    types: types ? [...new Set([...types, "node"])] : ["*"],
    typeRoots,
    // `types` are looked for from here. With roots of our own in its place, "vite/client" would not be found.
    configFilePath: posix.join(folder, "tsconfig.json") as CompilerOptions["configFilePath"],
    rootDirs: parsed.rootDirs,
    customConditions: parsed.customConditions,
    moduleSuffixes: parsed.moduleSuffixes,
    jsx: parsed.jsx ?? JsxEmit.Preserve,
    jsxImportSource: parsed.jsxImportSource,
    experimentalDecorators: parsed.experimentalDecorators,
    exactOptionalPropertyTypes: parsed.exactOptionalPropertyTypes,
    noUncheckedIndexedAccess: parsed.noUncheckedIndexedAccess,
    // Without strict null checks, `string | null` would be read as `string`, and a null could not be sent.
    strict: true,
    target: ScriptTarget.ESNext,
    module: ModuleKind.Preserve,
    moduleResolution: ModuleResolutionKind.Bundler,
    moduleDetection: ModuleDetectionKind.Force,
    allowJs: true,
    allowImportingTsExtensions: true,
    resolveJsonModule: true,
    skipLibCheck: true,
    noEmit: true,
  };
}

function ancestors(folder: string): string[] {
  const parent = posix.dirname(folder);
  return parent === folder || parent === "." ? [folder] : [folder, ...ancestors(parent)];
}

export class TsProjects {
  readonly #process: CheckerProcess;
  readonly #root: string;
  readonly #forced: string | undefined;
  readonly #byConfig = new Map<string, TsProject>();
  readonly #nearest = new Map<string, string | undefined>();

  constructor(process: CheckerProcess, root: string, forced?: string) {
    this.#forced = forced;
    this.#process = process;
    this.#root = root;
  }

  /** The nearest config, or among those that it refers to the one that includes the file. */
  of(path: string): TsProject {
    if (this.#forced) return this.#read(this.#forced);
    const folder = isInstalled(path) ? this.#root : posix.dirname(path);
    const nearestPath = getOrCreate(this.#nearest, folder, () =>
      ancestors(folder)
        .flatMap((ancestor) => ["tsconfig.json", "jsconfig.json"].map((name) => posix.join(ancestor, name)))
        .find((candidate) => this.#stat(candidate)),
    );
    const nearest = this.#read(nearestPath ?? "");
    if (nearest.references.length === 0) return nearest;
    const family = new Set([nearest]);
    for (const project of family)
      for (const reference of project.references) family.add(this.#read(reference));
    // A component is in no file list, so it goes with the project that has most of its neighbours.
    const closeness = ({ files }: TsProject): number =>
      files.includes(path)
        ? Infinity
        : Math.max(
            0,
            ...ancestors(folder).map((ancestor) =>
              files.some((file) => file.startsWith(`${ancestor}/`)) ? ancestor.length : 0,
            ),
          );
    return [...family].reduce((best, project) => (closeness(project) > closeness(best) ? project : best));
  }

  /** The files of each config that has been read. */
  fileLists(): [config: string, files: readonly string[]][] {
    return [...this.#byConfig].filter(([path]) => existsSync(path)).map(([path, { files }]) => [path, files]);
  }

  /** The configs that have been read, and those beside them, which they may extend. */
  configFiles(): string[] {
    const folders = new Set(
      [...this.#byConfig.keys()].filter(Boolean).flatMap((path) => ancestors(posix.dirname(path))),
    );
    return [...folders].flatMap((folder) =>
      globSync("[tj]sconfig*.json", { cwd: folder, absolute: true, deep: 0 }),
    );
  }

  /** Which configs exist decides the answers, as what the checker reads does. */
  #stat(path: string): Stats | undefined {
    this.#process.observations?.note("kind", path);
    return existsSync(path) ? statSync(path) : undefined;
  }

  #read(configPath: string): TsProject {
    return getOrCreate(this.#byConfig, configPath, () => this.#parse(configPath));
  }

  #parse(configPath: string): TsProject {
    if (!configPath || !this.#stat(configPath))
      return { configPath, files: [], options: fitOptions({}, this.#root), references: [] };
    const { error } = this.#process.api.readConfigFile(configPath);
    if (error)
      throw new UserError(`cannot read ${configPath}:${(error.startPosition?.line ?? 0) + 1}: ${error.text}`);
    const { fileNames, options, projectReferences } = this.#process.parseConfig(configPath);
    const references = (projectReferences ?? []).map(({ path }) =>
      this.#stat(path)?.isDirectory() ? `${path}/tsconfig.json` : path,
    );
    return {
      configPath,
      files: fileNames,
      options: fitOptions(options as ParsedOptions, posix.dirname(configPath)),
      references,
    };
  }
}

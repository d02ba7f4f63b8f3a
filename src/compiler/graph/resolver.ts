import { isBuiltin } from "node:module";
import { posix, resolve } from "node:path";
import { ResolverFactory, type ResolveOptions } from "rolldown/experimental";
import { globSync } from "tinyglobby";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { toPosix } from "../project/paths.ts";

/** A bundler's own resolver, which knows its aliases and plugins. It gives a file's path, or nothing. */
export type HostResolver = (specifier: string, importer: string) => Promise<string | undefined>;

const OPTIONS: ResolveOptions = {
  extensions: [".ts", ".tsx", ".mts", ".js", ".jsx", ".mjs", ".d.ts", ".json"],
  extensionAlias: {
    ".js": [".js", ".ts", ".tsx", ".d.ts"],
    ".jsx": [".jsx", ".tsx"],
    ".mjs": [".mjs", ".mts"],
  },
  conditionNames: ["browser", "module", "import", "default"],
  mainFields: ["module", "main"],
};

export function isOurs(specifier: string): boolean {
  return specifier === "pu-239" || specifier.startsWith("pu-239/");
}

/** The file that Node loads for a package's specifier. As `require` does, it also tries extensions and index files. */
export function resolveAsNode(specifier: string, folder: string): string | undefined {
  const resolver = new ResolverFactory({ conditionNames: ["node", "import"], extensions: [".js"] });
  const { path } = resolver.sync(resolve(folder), specifier);
  return path && toPosix(path);
}

/** Finds the files that specifiers mean. */
export class Resolver {
  host: HostResolver | undefined;
  readonly root: string;
  /** With the tsconfig's `paths`, and without, for when the tsconfig cannot be read. */
  readonly #own: ResolverFactory[];
  readonly #unaliased = new ResolverFactory({ ...OPTIONS, tsconfig: "auto" });
  readonly #known = new Map<string, Promise<string | undefined>>();

  constructor(root: string, aliases: Readonly<Record<string, string>>) {
    this.root = root;
    const alias = Object.fromEntries(Object.entries(aliases).map(([from, to]) => [from, [to]]));
    this.#own = [
      new ResolverFactory({ ...OPTIONS, alias, tsconfig: "auto" }),
      new ResolverFactory({ ...OPTIONS, alias }),
    ];
  }

  /** Files have come or gone. */
  forget(): void {
    this.#known.clear();
    for (const resolver of [...this.#own, this.#unaliased]) resolver.clearCache();
  }

  /** Undefined for this package, a builtin, an import of a file as text or as a URL, and whatever is not found. */
  resolve(specifier: string, importer: string): Promise<string | undefined> {
    const key = `${posix.dirname(importer)}\0${specifier}`;
    return getOrCreate(this.#known, key, () => this.#find(specifier, importer));
  }

  /** Whether a specifier resolves with no alias but the tsconfig's. */
  isKnownToTypeScript(specifier: string, importer: string): boolean {
    return this.#unaliased.resolveFileSync(importer, specifier).path !== undefined;
  }

  #resolveAlone(specifier: string, importer: string): string | undefined {
    for (const resolver of this.#own) {
      const { path } = resolver.resolveFileSync(importer, specifier);
      if (path) return toPosix(path);
    }
    return undefined;
  }

  glob(patterns: readonly string[], importer: string): string[] {
    const rooted = patterns.map((pattern) =>
      pattern.replace(
        /^(!?)\//,
        (_, not: string) => `${not}${posix.relative(posix.dirname(importer), this.root) || "."}/`,
      ),
    );
    const found = globSync(rooted, {
      cwd: posix.dirname(importer),
      absolute: true,
      expandDirectories: false,
      ignore: ["**/node_modules/**"],
    });
    return found.filter((path) => path !== importer).toSorted();
  }

  async #find(request: string, importer: string): Promise<string | undefined> {
    const [specifier, query] = request.split("?", 2) as [string, string?];
    if (isOurs(specifier) || isBuiltin(specifier) || (query !== undefined && !/worker/.test(query)))
      return undefined;
    if (specifier.startsWith("/") || importer.endsWith(".html")) {
      const file = specifier.startsWith("/") ? this.root + specifier : `./${specifier}`;
      const found = this.#resolveAlone(file, importer);
      if (found) return found;
    }
    // The bundler is slower to ask, and only it can know better where the specifier is not a relative path.
    if (specifier.startsWith("."))
      return this.#resolveAlone(specifier, importer) ?? this.host?.(specifier, importer);
    return (await this.host?.(specifier, importer)) ?? this.#resolveAlone(specifier, importer);
  }
}

/** The project in the working folder, for the commands that read source. */
import { existsSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import type { Analysis } from "../compiler/analysis.ts";
import type { Compiler } from "../compiler/compiler.ts";
import type { Config } from "../compiler/project/config.ts";
import { placeOf, UserError } from "../compiler/diagnostics.ts";
import { readManifest, type Manifest } from "../compiler/emit/manifest.ts";
import { absolute, packageNameOf } from "../compiler/project/paths.ts";
import type { Flag, Invocation } from "./command.ts";
import { printWarning } from "./output.ts";

export async function openProject(overrides: Config): Promise<Compiler> {
  const [{ Compiler }, { loadSettings }] = await Promise.all([
    import("../compiler/compiler.ts"),
    import("../compiler/project/load-config.ts"),
  ]);
  return new Compiler(await loadSettings(".", overrides, "the command line"));
}

/** The app, to be read and not built. `hasRoots` is false if nothing says where its client starts. */
export async function readProject(roots: string[]): Promise<{ compiler: Compiler; hasRoots: boolean }> {
  const { openFrameworkApp } = await import("../frameworks/open.ts");
  const app = roots.length === 0 && (await openFrameworkApp(absolute(".", realpathSync("."))));
  if (app) return { compiler: app, hasRoots: true };
  const compiler = await openProject(rootsOf(roots));
  return { compiler, hasRoots: compiler.addDefaultRoot() };
}

export function rootsOf(roots: string[]): Config {
  return roots.length > 0 ? { roots } : {};
}

export function requireRoots(compiler: Compiler): void {
  // An app may be nothing but its routes.
  if (compiler.addDefaultRoot() || compiler.settings.routes) return;
  throw new UserError(
    'there is no index.html here to start from. Name the client\'s entry files, as arguments or as "roots" in pu-239.config.ts.',
  );
}

/** An import that leads nowhere could hide server functions, which would then be missing from the server. */
export function warnOfOpenImports({ settings, graph, packages }: Compiler, { split }: Analysis): void {
  for (const file of split.client.reached) {
    const { module } = file;
    const imports = [...split.client.slices.get(file)!.keys()].flatMap((unit) => [
      ...(unit.from && !file.isErased(unit) ? [unit.from] : []),
      ...file
        .outer(unit)
        .requests.flatMap(({ specifier, node }) =>
          typeof specifier === "string" ? [{ specifier, node }] : [],
        ),
    ]);
    for (const { specifier, node } of new Map(imports.map((entry) => [entry.specifier, entry])).values()) {
      const name = packageNameOf(specifier);
      const isKnown =
        graph.paths(module, specifier).length > 0 ||
        isBuiltin(specifier) ||
        name === "pu-239" ||
        (name && packages.find(name, module.path));
      if (isKnown || /[?:]|\.(css|s[ac]ss|less|svg|png|jpe?g|gif|webp|avif|woff2?)$/.test(specifier))
        continue;
      printWarning(
        `${placeOf(settings.root, module, node.start)} warning: cannot find ${JSON.stringify(specifier)}, so any server functions behind it are left out. If it is an alias, add it to the tsconfig's "paths" or the config's "alias".`,
      );
    }
  }
}

export const MANIFEST_FLAG: Record<string, Flag> = {
  manifest: { value: "FILE", about: "Read the functions from a build's manifest, not from the source" },
};

/** Where a manifest came from: a build's file, or the source. */
type Origin = { file: string } | { compiler: Compiler; analysis: Analysis };

/**
 * Gives `use` the functions as they are now: from `--manifest`, or from the source. Where nothing says what the client's
 * roots are, as in a deployed copy, it is the last build's manifest.
 */
export async function withFunctions<Result>(
  invocation: Invocation,
  roots: string[],
  use: (manifest: Manifest, origin: Origin) => Result | Promise<Result>,
): Promise<Result> {
  const file = invocation.text("manifest");
  if (file !== undefined) return use(readManifest(file), { file });
  const { compiler, hasRoots } = await readProject(roots);
  const built = `${compiler.settings.outDir}/server/manifest.json`;
  if (!hasRoots && existsSync(built)) return use(readManifest(built), { file: built });
  if (!hasRoots) requireRoots(compiler);
  try {
    const analysis = await compiler.analyze();
    // A framework has modules of its own making, and its build fails if it loads a stub that was not found.
    if (!compiler.framework) warnOfOpenImports(compiler, analysis);
    return await use(analysis.manifest(), { compiler, analysis });
  } finally {
    compiler.close();
  }
}

export function currentManifest(invocation: Invocation, roots: string[]): Promise<Manifest> {
  return withFunctions(invocation, roots, (manifest) => manifest);
}

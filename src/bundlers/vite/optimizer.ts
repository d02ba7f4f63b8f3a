import { createHash } from "node:crypto";
import { isAbsolute } from "node:path";
import type { DepOptimizationOptions, Rolldown } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { isInstalled, toPosix } from "../../compiler/project/paths.ts";
import { withoutScannerPrefix } from "./internals/vite.ts";
import { fileOf, keptSpecifiers, loadModule, type Loaded } from "./modules.ts";
import { USES_ROLLDOWN } from "./versions.ts";

/** True for an import that only the server half of the app's file keeps. */
async function isServersImport(compiler: Compiler, specifier: string, importer: string): Promise<boolean> {
  const analysis = await compiler.analyze();
  const module = analysis.split.files.get(fileOf(withoutScannerPrefix(toPosix(importer))))?.module;
  if (!module || isInstalled(module.path)) return false;
  // Astro's scan gives a component as the importer of what its scripts import.
  const modules = module.markup?.serverOnly ? module.browserModules : [module];
  const importers = modules.filter(({ specifiers }) => specifiers.includes(specifier));
  const drops = ({ path }: { path: string }): boolean => {
    const file = analysis.mixedFile(path);
    const slice = file && analysis.split.client.slices.get(file);
    return slice !== undefined && !keptSpecifiers(file!, slice).includes(specifier);
  };
  return importers.length > 0 && importers.every(drops);
}

/** A linked package is bundled too, if `optimizeDeps.include` names it. The app's own files are only scanned. */
async function loadDependency(compiler: Compiler, id: string): Promise<Loaded | undefined> {
  const path = toPosix(id);
  const { packages, settings } = compiler;
  const isDependency =
    isAbsolute(id) && (isInstalled(path) || packages.of(path) !== packages.at(settings.root));
  return isDependency ? loadModule(compiler, path, "client", true) : undefined;
}

/** The part of esbuild's plugin API that is used here. */
interface EsbuildHooks {
  onResolve(options: object, run: (args: { path: string; importer: string }) => Promise<object | null>): void;
  onLoad(options: object, run: (args: { path: string }) => Promise<object | null>): void;
}

function esbuildPlugin(name: string, compiler: () => Compiler): object {
  function setup(build: EsbuildHooks): void {
    build.onResolve({ filter: /./ }, async ({ path, importer }) =>
      importer && (await isServersImport(compiler(), path, importer)) ? { path, external: true } : null,
    );
    build.onLoad({ filter: /\.([cm]?[jt]s|[jt]sx)$/, namespace: "file" }, async ({ path }) => {
      const loaded = await loadDependency(compiler(), path);
      return loaded
        ? { contents: loaded.code, loader: compiler().graph.modules.get(toPosix(path))!.language }
        : null;
    });
  }
  return { name, setup };
}

/**
 * For Vite's dependency optimizer, which reads files by itself. Its scan must not follow the imports that only
 * the server uses, and the packages that it bundles need their stubs. Before Vite 8 it runs on esbuild.
 */
export function optimizerOptions(settings: Settings, compiler: () => Compiler): DepOptimizationOptions {
  // Vite keys its cache by plugin names, and stubs depend on the settings.
  const name = `pu-239:${createHash("sha256").update(JSON.stringify(settings)).digest("hex").slice(0, 8)}`;
  if (!USES_ROLLDOWN)
    return { esbuildOptions: { plugins: [esbuildPlugin(name, compiler)] } } as DepOptimizationOptions;
  const plugin: Rolldown.Plugin = {
    name,
    resolveId: async (id, importer) =>
      importer && (await isServersImport(compiler(), id, importer)) ? { id, external: true } : null,
    load: (id) => loadDependency(compiler(), id),
  };
  return { rolldownOptions: { plugins: [plugin] } };
}

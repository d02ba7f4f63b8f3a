/**
 * A package with native code cannot be bundled. Node loads it from the server's folder, and does not find it there
 * if only a workspace package depends on it, as under pnpm. So the build links it into `dist/server/node_modules`.
 */
import { mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { isBuiltin } from "node:module";
import { isAbsolute, posix } from "node:path";
import type { Plugin } from "rolldown";
import type { Compiler } from "../compiler.ts";
import type { Package, Packages } from "../graph/packages.ts";
import { isOurs } from "../graph/resolver.ts";
import { isInstalled, packageNameOf, relativeTo, toPosix } from "../project/paths.ts";
import { readJson } from "../project/read-text.ts";
import { fullSpecifier } from "./externals.ts";

interface NativeFields {
  os?: unknown;
  cpu?: unknown;
  optionalDependencies?: object;
}

const fieldsOf = ({ folder }: Package): NativeFields => readJson(`${folder}/package.json`) as NativeFields;

/** Whether a package has an addon of its own, or takes its binary from one package for each platform. */
function isNative(packages: Packages, pack: Package): boolean {
  const isAddon = (name: string): boolean => /\.node$|^binding\.gyp$|^prebuilds$/.test(name);
  if (readdirSync(pack.folder).some(isAddon)) return true;
  return Object.keys(fieldsOf(pack).optionalDependencies ?? {}).some((name) => {
    const optional = packages.find(name, pack.folder);
    return optional !== undefined && fieldsOf(optional).cpu !== undefined;
  });
}

export function nativePackages(compiler: Compiler): Plugin {
  const { packages, settings } = compiler;
  const verdicts = new Map<Package, boolean>();
  /** The native packages that the app's own folder does not have, or has in another copy, by their names. */
  const foreign = new Map<string, Package>();

  function staysOutside(pack: Package): boolean {
    if (!verdicts.has(pack)) {
      // The source of a workspace package is compiled, wherever it keeps its addon.
      const isCompiled = !isInstalled(pack.folder) || packages.usesUs(pack);
      verdicts.set(pack, !isCompiled && isNative(packages, pack));
    }
    return verdicts.get(pack)!;
  }

  return {
    name: "pu-239:native-packages",

    resolveId(specifier, importer) {
      const name = packageNameOf(specifier);
      if (!name || !importer || !isAbsolute(importer) || isBuiltin(specifier) || isOurs(specifier))
        return null;
      const folder = posix.dirname(toPosix(importer));
      const pack = packages.find(name, folder);
      if (!pack || !staysOutside(pack)) return null;
      const [own, other = pack] = [packages.find(name, settings.root), foreign.get(name)];
      if (!own && other !== pack)
        this.error(
          `server code needs two copies of ${name}, which has native code: ${other.folder} and ${pack.folder}. Have the packages that depend on it agree on one version.`,
        );
      if (own !== pack) foreign.set(name, pack);
      return { id: fullSpecifier(compiler, specifier, folder), external: true };
    },

    renderStart: {
      // After Vite has emptied the folder, and before the imports of CommonJS packages are looked up from it.
      order: "post",
      handler() {
        const server = `${settings.outDir}/server`;
        for (const [name, { folder }] of foreign) {
          const link = `${server}/node_modules/${name}`;
          const needs = `server code needs ${relativeTo(settings.root, folder)}, which has native code and cannot be bundled`;
          if (packages.find(name, settings.root)) {
            this.warn(`${needs}. It gets the app's own copy of ${name}. Have both agree on one version.`);
            continue;
          }
          mkdirSync(posix.dirname(link), { recursive: true });
          rmSync(link, { force: true, recursive: true });
          symlinkSync(relativeTo(posix.dirname(link), folder), link, "junction");
          this.warn(
            `${needs}. ${relativeTo(settings.root, link)} links to it, which holds only within this workspace. To deploy the app alone, add "${name}" to the dependencies in its package.json.`,
          );
        }
      },
    },
  };
}

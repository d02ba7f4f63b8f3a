import { isBuiltin } from "node:module";
import type { Compiler } from "./compiler.ts";
import { isOurs } from "./graph/resolver.ts";
import { isInstalled, packageNameOf } from "./paths.ts";

/**
 * Whether a server build leaves an import for Node to load. Installed packages stay outside, since many
 * cannot be bundled, unless they hold server functions or could not be found from the project's root.
 */
export function isExternal(compiler: Compiler, specifier: string, importerFolder: string): boolean {
  if (isBuiltin(specifier) || (isOurs(specifier) && specifier !== "pu-239/api")) return true;
  const name = packageNameOf(specifier);
  const { packages, settings, graph } = compiler;
  const pack = name && !isOurs(specifier) ? packages.find(name, importerFolder) : undefined;
  if (!pack || !isInstalled(`${pack.folder}/`) || packages.find(name!, settings.root) !== pack) return false;
  return ![...graph.modules.keys()].some((path) => path.startsWith(`${pack.folder}/`));
}

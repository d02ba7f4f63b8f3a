import { isBuiltin } from "node:module";
import type { Compiler } from "../compiler.ts";
import { isOurs, resolveAsNode } from "../graph/resolver.ts";
import { isInstalled, packageNameOf, relativeTo } from "../project/paths.ts";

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

/** An external import as Node needs it: `lodash/get.js` for `lodash/get`, where no `exports` map gives the short form. */
export function fullSpecifier({ packages }: Compiler, specifier: string, importerFolder: string): string {
  const name = packageNameOf(specifier);
  const pack = name && name !== specifier && !isBuiltin(specifier) && packages.find(name, importerFolder);
  const path = pack && !pack.hasExports && resolveAsNode(specifier, importerFolder);
  return path ? `${name}/${relativeTo(pack.folder, path)}` : specifier;
}

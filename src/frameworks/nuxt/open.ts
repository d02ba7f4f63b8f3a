import { pathToFileURL } from "node:url";
import type { Compiler } from "../../compiler/compiler.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { resolveAsNode } from "../../compiler/graph/resolver.ts";
import type { Nuxt } from "./nuxt-api.ts";

/** The module leaves its compiler on the Nuxt instance, under this key. */
export const COMPILER: unique symbol = Symbol.for("pu-239.compiler");

interface Kit {
  loadNuxt(options: object): Promise<Nuxt & { [COMPILER]?: Compiler }>;
  buildNuxt(nuxt: Nuxt): Promise<void>;
  writeTypes(nuxt: Nuxt): Promise<void>;
}

/** Only Nuxt knows the app's layers, pages and auto-imports. This has it find them, as `nuxt prepare` does. */
export async function openNuxtApp(root: string): Promise<Compiler | undefined> {
  const path = resolveAsNode("nuxt/kit", root);
  if (!path) throw new UserError("cannot find the package nuxt. Install the app's packages first.");
  const kit = (await import(pathToFileURL(path).href)) as Kit;
  const nuxt = await kit.loadNuxt({ cwd: root, overrides: { _prepare: true, logLevel: "silent" } });
  await kit.buildNuxt(nuxt);
  // Nuxt closes itself once it has written the types.
  await kit.writeTypes(nuxt);
  return nuxt[COMPILER];
}

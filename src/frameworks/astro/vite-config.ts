/** Asks the app's own Astro for the Vite config that it builds with, for the commands that read source. */
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { InlineConfig, UserConfigFnPromise } from "vite";
import { UserError } from "../../compiler/diagnostics.ts";
import { resolveAsNode } from "../../compiler/graph/resolver.ts";
import { filesNamed } from "../entry-files.ts";

async function importFrom<Exports>(root: string, specifier: string): Promise<Exports> {
  const path = resolveAsNode(specifier, root);
  if (!path)
    throw new UserError('package.json lists "astro", but it is not installed. Install the app\'s packages.');
  return (await import(pathToFileURL(path).href)) as Exports;
}

/** Undefined if the app has no Astro config, and so cannot have added the integration. */
export async function viteConfigOf(root: string): Promise<InlineConfig | undefined> {
  if (filesNamed(`${root}/astro.config`).length === 0) return undefined;
  const options = { root, logLevel: "error" };
  // In a fresh clone, the types of `astro:content` and `astro:env` have not been written yet.
  if (!existsSync(`${root}/.astro/types.d.ts`))
    await (await importFrom<{ sync(options: object): Promise<void> }>(root, "astro")).sync(options);
  const { getViteConfig } = await importFrom<{
    getViteConfig: (vite: object, astro: object) => UserConfigFnPromise;
  }>(root, "astro/config");
  return getViteConfig({ root }, options)({ command: "build", mode: "production" });
}

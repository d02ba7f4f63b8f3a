/** What the plugin takes from Vite's config, and what it adds to it. */
import { isAbsolute } from "node:path";
import type { ResolvedConfig, UserConfig } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import type { HostResolver } from "../../compiler/graph/resolver.ts";
import { absolute, isSourceFile, toPosix } from "../../compiler/project/paths.ts";
import { clientResolver } from "./internals/vite.ts";
import { API_ALIAS, fileOf } from "./modules.ts";
import { BUNDLER_OPTIONS } from "./versions.ts";

export function hostResolver(config: ResolvedConfig): HostResolver {
  const resolve = clientResolver(config);
  return async (specifier, importer) => {
    const id = await resolve(specifier, importer).catch(() => undefined);
    return id && isAbsolute(id) ? fileOf(toPosix(id)) : undefined;
  };
}

export function addEntries(compiler: Compiler, { root, environments }: ResolvedConfig): void {
  const { build } = environments.client!;
  const { lib, ssr } = build;
  const input = ssr ? undefined : (build[BUNDLER_OPTIONS].input ?? (lib ? lib.entry : undefined));
  const entries = (typeof input === "string" ? [input] : Object.values(input ?? {})).filter(isSourceFile);
  for (const entry of entries) compiler.addRoot(absolute(root, entry), "client");
  if (entries.length === 0) compiler.addDefaultRoot();
}

/** `bundled` are the packages that the `ssr` environment must compile. It is undefined where a framework sets that environment up. */
export function viteOptions(config: UserConfig, bundled: string[] | undefined): UserConfig {
  return {
    resolve: { alias: [{ find: /^pu-239\/api$/, replacement: API_ALIAS }] },
    // One copy of the runtime must serve the app, its stubs and its dependencies.
    optimizeDeps: { exclude: ["pu-239"] },
    ssr: bundled && {
      noExternal: bundled,
      ...(config.ssr?.external !== true && config.ssr?.noExternal !== true && { external: ["pu-239"] }),
    },
  };
}

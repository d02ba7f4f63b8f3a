import type { Plugin, ResolvedConfig, UserConfig } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Framework } from "../../compiler/graph/framework.ts";
import type { Hosting, Settings } from "../../compiler/project/config.ts";

/**
 * A framework that builds and serves the app through Vite. The plugin then only compiles: it chooses no output
 * folder, starts no build of its own, and answers no call.
 */
export interface ViteFramework extends Pick<Hosting, "rendering"> {
  /** What the compiler must know of it, under this config. */
  describe(config: ResolvedConfig, settings: Settings): Framework;
  /** What the framework puts before the path of each route, the endpoint among them. */
  basePath?(config: ResolvedConfig): string;
  /** True if the browser's entries are Vite's own, which are `index.html` or the build's inputs. */
  usesViteEntries?: boolean;
  /** True if the framework restarts its dev server when our config file changes. A restart by Vite would race with that. */
  watchesConfig?: boolean;
  /** Set where the integration has made one compiler for all of the framework's builds, and watches the config itself. */
  compiler?: Compiler;
}

/** Says which framework, if any, a config uses. It is given the names of the config's plugins. */
export type FindFramework = (pluginNames: readonly string[]) => ViteFramework | undefined;

/** A config's plugins may be nested in arrays and promises until Vite has resolved it. */
export async function pluginNamesOf(plugins: UserConfig["plugins"] = []): Promise<string[]> {
  const names = plugins.map(async (option) => {
    const plugin = await option;
    return Array.isArray(plugin) ? pluginNamesOf(plugin) : plugin ? [(plugin as Plugin).name ?? ""] : [];
  });
  return (await Promise.all(names)).flat();
}

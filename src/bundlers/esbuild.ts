import type { PluginOptions } from "./unplugin/options.ts";
import { unplugin } from "./unplugin/index.ts";

export type { PluginOptions };

/** The esbuild plugin. It builds the client, or a server entry that imports `pu-239/api`. */
const pu239: (options?: PluginOptions) => { name: string; setup(build: object): void | Promise<void> } =
  unplugin.esbuild;
export default pu239;

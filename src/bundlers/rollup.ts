import type { PluginOptions } from "./unplugin/options.ts";
import { unplugin } from "./unplugin/index.ts";

export type { PluginOptions };

/** The Rollup plugin. It builds the client, or a server entry that imports `pu-239/api`. */
const pu239: (options?: PluginOptions) => { name: string } = unplugin.rollup;
export default pu239;

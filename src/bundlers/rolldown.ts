import type { PluginOptions } from "./unplugin/options.ts";
import { unplugin } from "./unplugin/index.ts";

export type { PluginOptions };

/** The Rolldown plugin. It builds the client, or a server entry that imports `pu-239/api`. */
const pu239: (options?: PluginOptions) => { name: string } = unplugin.rolldown;
export default pu239;

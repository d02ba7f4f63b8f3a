import { unplugin, type PluginOptions } from "./unplugin.ts";

export type { PluginOptions };

/** The Rspack plugin. It builds the client, or a server entry that imports `pu-239/api`. */
const pu239: typeof unplugin.rspack = unplugin.rspack;
export default pu239;

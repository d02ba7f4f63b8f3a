import { unplugin, type PluginOptions } from "./unplugin.ts";

export type { PluginOptions };

/** The Rollup plugin. It builds the client, or a server entry that imports `pu-239/api`. */
const pu239: typeof unplugin.rollup = unplugin.rollup;
export default pu239;

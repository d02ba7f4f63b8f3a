import { unplugin, type PluginOptions } from "./unplugin.ts";

export type { PluginOptions };

/** The Rolldown plugin. It builds the client, or a server entry that imports `pu-239/api`. */
const pu239: typeof unplugin.rolldown = unplugin.rolldown;
export default pu239;

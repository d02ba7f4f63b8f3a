import type { Api } from "./server/core/api.ts";

function uncompiled(): never {
  throw new Error(
    '"pu-239/api" is filled in by the pu-239 plugin. Build this server entry with the plugin, or import "dist/server/api.js".',
  );
}

/** The app's server functions, in a server entry that is built with the plugin. */
const api: Api = uncompiled();
export default api;

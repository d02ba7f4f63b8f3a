import { fileURLToPath } from "node:url";
import { toPosix } from "./paths.ts";

/** The file behind `pu-239/api`. Plugins replace its content, which works in bundlers that have no virtual modules. */
export const API_FILE = toPosix(fileURLToPath(new URL("../../api.js", import.meta.url)));
export const API_SPECIFIER = "pu-239/api";

export const API_IN_CLIENT =
  '"pu-239/api" holds the server, and this is a build for the browser. Build the server entry for Node, or give the plugin the option target: "server".';
export const NO_ROOTS =
  "the server has no client to take its functions from. Name the client's entry files as \"roots\" in pu-239.config.ts or in the plugin's options.";

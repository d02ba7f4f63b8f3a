import { fileURLToPath } from "node:url";
import type { Analysis } from "../../compiler/analysis.ts";
import { counted, UserError } from "../../compiler/diagnostics.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { relativeTo, toPosix } from "../../compiler/project/paths.ts";
import type { Nitro } from "./nuxt-api.ts";

const HANDLER = toPosix(fileURLToPath(new URL("./handler.js", import.meta.url)));

/**
 * Gives Nitro a route for the endpoint while the app has functions for the browser, and otherwise leaves that path to
 * the app. `route` is the endpoint without the app's `baseURL`.
 */
export function mountEndpoint(
  nitro: Nitro,
  route: string,
  { root }: Settings,
  { endpoints }: Analysis,
): void {
  const { options, scannedHandlers } = nitro;
  options.handlers = options.handlers.filter(({ handler }) => handler !== HANDLER);
  // An endpoint that is a whole URL belongs to another server.
  if (endpoints.length === 0 || !route.startsWith("/")) return;
  const calls = `the browser can call ${counted(endpoints.length, "server function")}`;
  if (options.static) {
    throw new UserError(
      `${calls}, but a static site has no server for ${route}. Use nuxt build with a preset that has a server, or set "endpoint" in pu-239.config.ts to the URL of one.`,
    );
  }
  const taken = [...scannedHandlers, ...options.handlers].find(
    (handler) => !handler.middleware && handler.route?.replace(/(?<=.)\/$/, "") === route,
  );
  if (taken) {
    throw new UserError(
      `${calls} at ${route}, but ${relativeTo(root, taken.handler)} serves that path. Set "endpoint" in pu-239.config.ts to another, such as "/rpc".`,
    );
  }
  options.handlers.push({ route, handler: HANDLER, lazy: true });
}

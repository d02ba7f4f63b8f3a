import { fileURLToPath } from "node:url";
import type { Analysis } from "../../compiler/analysis.ts";
import { counted, UserError } from "../../compiler/diagnostics.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { relativeTo, toPosix } from "../../compiler/project/paths.ts";
import { namedCallsPath } from "../../protocol/named-calls.ts";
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
  const own = [...scannedHandlers, ...options.handlers].filter((handler) => !handler.middleware);
  const taken = own.find((handler) => handler.route?.replace(/(?<=.)\/$/, "") === route);
  if (taken) {
    throw new UserError(
      `${calls} at ${route}, but ${relativeTo(root, taken.handler)} serves that path. Set "endpoint" in pu-239.config.ts to another, such as "/rpc".`,
    );
  }
  options.handlers.push({ route, handler: HANDLER, lazy: true });
  // Named JSON calls are optional, so routes that the app already has there keep the folder.
  const folder = namedCallsPath(route);
  if (!own.some((handler) => handler.route?.startsWith(folder)))
    options.handlers.push({ route: `${folder}:name`, handler: HANDLER, lazy: true });
}

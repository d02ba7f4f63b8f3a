/** Which requests are calls, for a host that shares its port with the app. */
import type { IncomingMessage } from "node:http";
import { namedCallsPath } from "../../protocol/named-calls.ts";
import { contentsOf, type Api } from "../core/api.ts";
import type { HandlerOptions } from "../core/options.ts";
import { pathOf } from "./exchange.ts";

/** True for a POST to `ENDPOINT/fn/NAME`, or its preflight. */
export function isNamedCall(endpoint: string, request: IncomingMessage): boolean {
  if (request.method !== "POST" && request.method !== "OPTIONS") return false;
  const [path, folder] = [pathOf(request), namedCallsPath(endpoint)];
  return path.startsWith(folder) && /^[^/]+\/?$/.test(path.slice(folder.length));
}

/** The test for a build that is served with `options`. Where `json` is off, every path below the endpoint is the app's. */
export function callsTo(
  endpoint: string,
  api: Api,
  options?: HandlerOptions,
): (request: IncomingMessage) => boolean {
  const takesJson = options?.json ?? contentsOf(api).options?.json ?? false;
  return (request) => pathOf(request) === endpoint || (takesJson && isNamedCall(endpoint, request));
}

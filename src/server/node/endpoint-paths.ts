import type { IncomingMessage } from "node:http";
import { namedCallsPath } from "../../protocol/named-calls.ts";
import { pathOf } from "./exchange.ts";

/** For a host that shares its port with the app: true at the endpoint, and for a call to `ENDPOINT/fn/NAME` or its preflight. */
export function isCallTo(endpoint: string, request: IncomingMessage): boolean {
  const path = pathOf(request);
  if (path === endpoint) return true;
  if (request.method !== "POST" && request.method !== "OPTIONS") return false;
  const folder = namedCallsPath(endpoint);
  return path.startsWith(folder) && /^[^/]+\/?$/.test(path.slice(folder.length));
}

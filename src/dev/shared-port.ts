/** Vite's dev and preview servers share their port with the functions. These keep its own features off the endpoint. */
import type { IncomingMessage, ServerResponse } from "node:http";
import { isIP } from "node:net";
import type { CommonServerOptions, Connect, ProxyOptions } from "vite";
import { IS_VITE_6 } from "../bundlers/vite/versions.ts";

type IsCall = (request: IncomingMessage) => boolean;

/** Vite's CORS middleware would answer a preflight before the handler, whose `origins` decide in production. */
export function skipViteCors({ stack }: Connect.Server, isCall: IsCall): void {
  for (const layer of stack) {
    const cors = layer.handle as Connect.NextHandleFunction;
    // Vite 7 has bundled it under a name with a suffix.
    if (!cors.name.startsWith("corsMiddleware")) continue;
    // It keeps the name, so that the routes can be taken out of it as well.
    const corsMiddleware: Connect.NextHandleFunction = (request, response, next) =>
      isCall(request) ? next() : cors(request, response, next);
    layer.handle = corsMiddleware;
  }
}

/** A proxy rule such as `"/api": { ws: true }` would answer the endpoint's upgrade as well. It keeps the paths below. */
export function skipViteProxy(options: CommonServerOptions, isCall: IsCall): void {
  if (!options.proxy) return;
  const rules = Object.entries(options.proxy).map(([path, given]): [string, ProxyOptions] => {
    const rule = typeof given === "string" ? { target: given, changeOrigin: true } : given;
    const bypass: ProxyOptions["bypass"] = (request, ...rest) =>
      isCall(request) ? request.url : rule.bypass?.(request, ...rest);
    return [path, rule && { ...rule, bypass }];
  });
  options.proxy = Object.fromEntries(rules);
}

/** Vite checks a request's host against DNS rebinding, but not that of a socket which it does not own. */
export function isAllowedHost(options: CommonServerOptions, { headers }: IncomingMessage): boolean {
  const { allowedHosts = [], https, host: listening } = options;
  const host = (headers.host ?? "").replace(/:\d+$/, "").replace(/^\[|\]$/g, "");
  if (allowedHosts === true || https || isIP(host) || host === listening) return true;
  return [".localhost", ...allowedHosts].some((allowed) =>
    allowed.startsWith(".") ? `.${host}`.endsWith(allowed) : host === allowed,
  );
}

/** In Vite 6 its own check comes after the plugins' middleware, and refuses such a request if it is passed on. */
export function isUncheckedHost(options: CommonServerOptions, request: IncomingMessage): boolean {
  return IS_VITE_6 && !isAllowedHost(options, request);
}

/** Adds a middleware that answers the requests for which `applies` is true, once Vite has accepted their host. */
export function answerOn(
  middlewares: Connect.Server,
  options: CommonServerOptions,
  applies: IsCall,
  answer: (request: IncomingMessage, response: ServerResponse) => void,
): void {
  middlewares.use((request, response, next) => {
    if (applies(request) && !isUncheckedHost(options, request)) answer(request, response);
    else next();
  });
}

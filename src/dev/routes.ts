/** Gives the config's `routes` the requests that they would get in production, under `vite` and `vite preview`. */
import type { IncomingMessage, ServerResponse } from "node:http";
import { posix } from "node:path";
import type { CommonServerOptions, Connect } from "vite";
import { getOrCreate } from "../postcard/layout/get-or-create.ts";
import { pathOf } from "../server/node/exchange.ts";
import { isRead, lookUp } from "../server/node/static-files.ts";
import { isUncheckedHost, skipViteCors } from "./shared-port.ts";

export interface RoutesHost {
  middlewares: Connect.Server;
  options: CommonServerOptions;
  base: string;
  /** The folders whose files Vite serves. */
  folders: string[];
  /** The file guard. Only the dev server has one, and only that makes modules which are no files. */
  guard?: Connect.NextHandleFunction;
  answer(request: IncomingMessage, response: ServerResponse, sendPage: (() => void) | undefined): void;
}

export interface MountedRoutes {
  /** True for a request that goes to the routes before Vite can answer it. */
  takes(request: IncomingMessage): boolean;
  /**
   * Adds a middleware that goes after other plugins' and before Vite's own. The function that it returns adds one
   * for what Vite has not answered, such as `/export.csv`, which could have been a plugin's module.
   */
  attach(): () => void;
}

function isProxied({ proxy = {} }: CommonServerOptions, url: string): boolean {
  return Object.keys(proxy).some((rule) =>
    rule[0] === "^" ? new RegExp(rule).test(url) : url.startsWith(rule),
  );
}

/** Vite would answer `/health` with `health.ts`, so a path with no extension counts only if a script imports it. */
function mayBeModule(request: IncomingMessage, path: string): boolean {
  const isScript = /script|work/.test(String(request.headers["sec-fetch-dest"]));
  return isScript || path.startsWith("@") || path.startsWith("__") || posix.extname(path) !== "";
}

export function routesIn(host: RoutesHost): MountedRoutes {
  const base = new URL(host.base, "http://localhost").pathname;
  // Each request is judged once, by its URL as it came. Later middleware changes that.
  const verdicts = new WeakMap<IncomingMessage, { when: "early" | "late" | "never"; mayBePage: boolean }>();
  const judge = (request: IncomingMessage): NonNullable<ReturnType<typeof verdicts.get>> =>
    getOrCreate(verdicts, request, () => {
      const path = pathOf(request);
      const isUnderBase = path.startsWith(base);
      const isVitesTurn =
        isProxied(host.options, request.url!) ||
        (host.guard && isUnderBase && isRead(request) && mayBeModule(request, path.slice(base.length)));
      const found = lookUp(host.folders, base, request);
      return {
        when: found === "file" ? "never" : isVitesTurn ? "late" : "early",
        mayBePage: found === "page",
      };
    });
  const takes = (request: IncomingMessage): boolean => judge(request).when === "early";
  skipViteCors(host.middlewares, takes);

  const answer = (request: IncomingMessage, response: ServerResponse, sendPage: () => void): void => {
    if (isUncheckedHost(host.options, request)) return sendPage();
    host.answer(request, response, judge(request).mayBePage ? sendPage : undefined);
  };
  const early: Connect.NextHandleFunction = (request, response, next) => {
    if (!takes(request)) return next();
    // The guard has let this request by, so it must see it before Vite does.
    answer(request, response, () => (host.guard ? host.guard(request, response, next) : next()));
  };
  const late: Connect.NextHandleFunction = (request, response, next) => {
    if (judge(request).when !== "late") return next();
    response.removeHeader("access-control-allow-origin");
    answer(request, response, next);
  };
  return {
    takes,
    attach() {
      host.middlewares.use(early);
      return () => void host.middlewares.use(late);
    },
  };
}

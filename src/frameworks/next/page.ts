/** Runs in Next's server, and gives direct calls the request that Next is answering. */
import type { IncomingMessage, ServerResponse } from "node:http";
import { isRedirectError } from "next/dist/client/components/redirect-error.js";
import { getURLFromRedirectError, redirect } from "next/dist/client/components/redirect.js";
import { workAsyncStorage } from "next/dist/server/app-render/work-async-storage.external.js";
import {
  workUnitAsyncStorage,
  type WorkUnit,
} from "next/dist/server/app-render/work-unit-async-storage.external.js";
import { headers } from "next/dist/server/request/headers.js";
import { ResponseCookies } from "next/dist/server/web/spec-extension/cookies.js";
import { currentContext } from "../../server/core/context.ts";
import { STOPPED, translateRedirectsWith } from "../../server/core/host-redirects.ts";
import { joinUrl } from "../../server/core/location.ts";
import { findPagesWith, forwardingHeaders, withPage, type RequestSource } from "../../server/core/pages.ts";
import { readSetCookie } from "../../server/core/set-cookie.ts";

/** Next's build fills this in. */
const BASE_PATH = process.env.__NEXT_ROUTER_BASEPATH ?? "";

/** Given a promise that settles once Next lets the page know of the request. In a prerender, that is never. */
type OnRead = (allowed: Promise<unknown>) => unknown;

/** Stops a call that needs the request while there is none. Next renders that part of the page when one comes. */
const NO_REQUEST =
  "context() has no request while Next prerenders. Call it in a server function, or after await connection().";

/**
 * Reads the request's headers, and tells Next so by calling its `headers()`. That makes a static page dynamic, and
 * throws in a shared cache. Its result is a promise, and `context()` cannot wait, so the values come from Next's store.
 */
function readHeaders(onRead: OnRead): Iterable<[string, string]> {
  const unit = workUnitAsyncStorage.getStore();
  // As Client Components are prerendered, `headers()` has no answer. What waits for ever is left for the request.
  const allowed = unit?.type.endsWith("-client") ? new Promise(() => {}) : headers();
  allowed.catch(() => {});
  onRead(allowed);
  if (workAsyncStorage.getStore()?.forceStatic) return [];
  if (unit?.headers) return unit.headers;
  throw new Error(NO_REQUEST);
}

function send(unit: WorkUnit, name: string, text: string): void {
  if (name !== "set-cookie" || !unit.userspaceMutableCookies)
    throw new Error(
      `cannot set the response header ${JSON.stringify(name)}: Next.js does not let a page set it.`,
    );
  const [cookie] = new ResponseCookies(new Headers([[name, text]])).getAll();
  // Next's parser drops "Max-Age=0". Next itself throws, unless this is a Server Action or a route.
  unit.userspaceMutableCookies.set({
    value: "",
    ...cookie,
    ...(readSetCookie(text).expiresAt <= 0 && { maxAge: 0 }),
  });
}

/** The calls of one request share their response's headers, so that one call sees a cookie that another has set. */
const responses = new WeakMap<WorkUnit, Headers>();

/** The headers are read only when a call asks for them, so that a page whose calls do not can stay static. */
function currentPage(onRead: OnRead): RequestSource | undefined {
  const unit = workUnitAsyncStorage.getStore();
  if (!unit) return undefined;
  if (!responses.has(unit))
    responses.set(
      unit,
      forwardingHeaders((name, text) => send(unit, name, text)),
    );
  const lazyHeaders = { [Symbol.iterator]: () => readHeaders(onRead)[Symbol.iterator]() };
  return {
    headers: lazyHeaders as HeadersInit,
    responseHeaders: responses.get(unit),
    get url() {
      const host = new Headers(lazyHeaders as HeadersInit).get("host");
      if (!unit.url) return undefined;
      const url = new URL(
        joinUrl("http", host ?? "localhost", BASE_PATH + unit.url.pathname + unit.url.search),
      );
      // Next's router adds this when it asks for a page's components alone.
      if (url.searchParams.has("_rsc")) url.searchParams.delete("_rsc");
      return url;
    },
  };
}

findPagesWith(() => currentPage(() => {}));

/** Next puts the base path before a redirect's path in a page, but not in a route. "/../shop/cart" is right in both. */
const ABOVE_BASE = BASE_PATH.replace(/\/[^/]+/g, "/..");

function locationOf(thrown: unknown): string | undefined {
  if (!isRedirectError(thrown)) return undefined;
  const target = getURLFromRedirectError(thrown);
  if (!/^\/(?![/\\])/.test(target)) return target;
  return target.startsWith(`${ABOVE_BASE}/`) ? target.slice(ABOVE_BASE.length) : BASE_PATH + target;
}

/** The digests of the errors with which Next leaves a prerender. */
const BAIL_OUTS =
  /^(DYNAMIC_SERVER_USAGE|HANGING_PROMISE_REJECTION|NEXT_PRERENDER_INTERRUPTED|BAILOUT_TO_CLIENT_SIDE_RENDERING)$/;

function statusOf(thrown: unknown): number | undefined {
  const { digest, message } = Object(thrown) as { digest?: unknown; message?: unknown };
  if (message === NO_REQUEST) return STOPPED;
  if (typeof digest !== "string") return undefined;
  // This is how `notFound()`, `forbidden()` and `unauthorized()` throw.
  const status = /^NEXT_HTTP_ERROR_FALLBACK;(\d+)/.exec(digest)?.[1];
  return status ? Number(status) : BAIL_OUTS.test(digest) ? STOPPED : undefined;
}

translateRedirectsWith({
  redirectPage: (location) => redirect(location[0] === "/" ? ABOVE_BASE + location : location),
  locationOf,
  statusOf,
});

/**
 * Makes a call as the page's. `call` passes its result through `wait`, which holds the result back until Next allows
 * what the call has read. So a prerender leaves a hole there, even if the function has caught our error.
 */
export function asPageCall<Result>(call: (wait: <T>(result: Promise<T>) => Promise<T>) => Result): Result {
  let allowed: Promise<unknown> | undefined;
  const page = currentContext() ? undefined : currentPage((promise) => (allowed = promise));
  return page
    ? withPage(page, () => call((result) => result.finally(() => allowed)))
    : call((result) => result);
}

interface PropsContext {
  req: IncomingMessage;
  res: ServerResponse;
  /** The page's path and query, also when the browser asks only for its data. */
  resolvedUrl: string;
}

/** Gives the calls in a `getServerSideProps` its request and its response, and returns their redirect as Next wants it there. */
export function aroundProps(
  getProps: (context: PropsContext) => unknown,
): (context: PropsContext) => unknown {
  return async (context) => {
    const { req, res } = context;
    const given = Object.entries(req.headers).flatMap(([name, value = []]) =>
      [value].flat().map((text): [string, string] => [name, text]),
    );
    const responseHeaders = forwardingHeaders((name, text) =>
      name === "set-cookie" ? res.appendHeader(name, text) : res.setHeader(name, text),
    );
    const page = {
      headers: given,
      responseHeaders,
      ip: req.socket.remoteAddress,
      get url() {
        return joinUrl("http", req.headers.host ?? "localhost", BASE_PATH + context.resolvedUrl);
      },
    };
    try {
      return await withPage(page, () => getProps(context));
    } catch (thrown) {
      const destination = locationOf(thrown);
      if (destination === undefined) throw thrown;
      return { redirect: { destination, permanent: false, basePath: false } };
    }
  };
}

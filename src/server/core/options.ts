import type { CodecLimits } from "../../postcard/wire/limits.ts";
import type { ErrorCode } from "../../protocol/errors.ts";
import { HANDLER_RULES, SERVER_RULES, type Rule } from "../../protocol/option-rules.ts";
import type { Context, Meta, Middleware } from "./context.ts";

/** How a `cache` function's results may be reused. Times are in seconds. */
export interface CacheOptions {
  maxAge: number;
  /** Lets proxies and CDNs give one user's result to another. Default false. */
  public?: boolean;
  staleWhileRevalidate?: number;
}

/** The second argument of `server()`. It is server code: none of it reaches the browser. */
export interface ServerOptions extends CodecLimits {
  /** A string stands for the function's place and name in its id, so that it can move. A bigint is the id. */
  id?: string | bigint;
  /** Runs after the handler's middleware, and also when server code calls the function. */
  use?: Middleware | readonly Middleware[];
  /** For middleware to read, as `context().meta`. */
  meta?: Meta;
  /** Calls go by GET, with `Cache-Control` and an ETag. Only for functions that change nothing. */
  cache?: CacheOptions;
  /** `false` gives each call an HTTP request of its own on every transport, so that it can set headers. */
  batch?: boolean;
  /** The function also takes a browser's own form post, and works with `pu-239/form`. It must have one object parameter. */
  form?: boolean;
  /** Replaces the handler's limit, upwards or downwards. It covers an `Upload` too. */
  maxBodyBytes?: number;
  /** Replaces the handler's limit, upwards or downwards. If neither is set, it follows this function's `maxBodyBytes`. */
  maxDecodedBytes?: number;
}

/** One finished call, for tracing. A stream is reported when it ends. */
export interface CallEvent {
  /** Undefined if the request named no known function. */
  name: string | undefined;
  outcome: "ok" | ErrorCode;
  /** True if the caller's build has other types for the function, whether or not the call then fitted. */
  adapted: boolean;
  durationMs: number;
  requestBytes: number;
  responseBytes: number;
  /** What a plain call returned. */
  result: unknown;
  /** What was thrown, before any masking. */
  error: unknown;
  context: Context;
}

export interface ErrorEvent {
  name: string | undefined;
  /** The id that the caller was given in place of the error. */
  reference: string;
  context: Context;
}

export interface HandlerOptions extends CodecLimits {
  /** Runs around every call that comes over the wire. */
  use?: Middleware | readonly Middleware[];
  /** Other origins whose pages may call, such as `"https://app.example.com"`. They get CORS headers, with credentials. */
  origins?: readonly string[] | undefined;
  /**
   * How many proxies stand in front of the server, where `true` is one. `context().ip` and `.url` then follow their
   * `X-Forwarded-For`, `-Proto` and `-Host`. Default false. Set it only if nobody can go round the proxies.
   */
  trustProxy?: boolean | number | undefined;
  /** Also accepts calls in JSON. Default false, and true under the dev server. */
  json?: boolean | undefined;
  /**
   * Compresses results of 4 KiB or more, for clients that accept Brotli or gzip. Default false, and true under
   * `pu-239 serve` and Vite's servers.
   */
  compress?: boolean | undefined;
  /** Default 16 MiB. */
  maxBodyBytes?: number | undefined;
  /**
   * About how much memory the decoded arguments of one request may take. The calls of a batch or a socket message
   * share it. The default follows `maxBodyBytes`, and is 128 MiB if that is not set.
   */
  maxDecodedBytes?: number | undefined;
  /** Calls in one batch, or in flight on one socket. Default 256. */
  maxCalls?: number | undefined;
  /** How often a quiet stream, batch or socket sends a sign of life. Default 15,000. */
  heartbeatMs?: number | undefined;
  /** Sends unexpected errors' messages and stacks to the caller. Default false, and true under the dev server. */
  exposeErrors?: boolean | undefined;
  /** Hears of each unexpected error, in place of `console.error`. */
  onError?: ((error: unknown, event: ErrorEvent) => unknown) | undefined;
  onCall?: ((event: CallEvent) => unknown) | undefined;
}

/** Of any realm. A function, a promise, an array or a class's instance has no keys to check, and would pass as no options. */
function isPlainObject(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Why a value that is plainly written can be missing. */
export const CYCLE_HINT =
  "The likely cause is an import cycle, in which it is read before its module has run";

/** A misspelt, mistyped or missing guard must not pass as no guard. */
function check<Options>(options: Options, rules: Record<keyof Options & string, Rule>, owner: string): void {
  if (!isPlainObject(options)) {
    const advice =
      options === undefined
        ? `, but are undefined. ${CYCLE_HINT}`
        : options instanceof Promise
          ? ", but are a promise. Await it"
          : "";
    throw new TypeError(
      `the options of ${owner} must be a plain object${advice}. Middleware goes in one as { use: … }`,
    );
  }
  for (const [key, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, key) ? rules[key as keyof typeof rules] : undefined;
    if (!rule)
      throw new TypeError(
        `${owner} has no option ${JSON.stringify(key)}. Its options: ${Object.keys(rules).join(", ")}`,
      );
    if (key === "use" && [value].flat().includes(undefined))
      throw new TypeError(
        `the option "use" of ${owner} must be ${rule[0]}, but has undefined. ${CYCLE_HINT}. For no middleware, write use: []`,
      );
    if (value !== undefined && !rule[1](value))
      throw new TypeError(`the option "${key}" of ${owner} must be ${rule[0]}`);
  }
}

export function checkServerOptions(options: ServerOptions, name: string): void {
  check(options, SERVER_RULES, `server function ${JSON.stringify(name)}`);
}

export function middlewareList(use: HandlerOptions["use"]): Middleware[] {
  return use ? [use].flat() : [];
}

/** Later options win, but middleware and `onCall` hooks add up: a host cannot drop the app's guard by accident. */
export function mergeOptions(base: HandlerOptions, more: HandlerOptions): HandlerOptions {
  check(base, HANDLER_RULES, "the handler");
  check(more, HANDLER_RULES, "the handler");
  const given = Object.fromEntries(Object.entries(more).filter(([, value]) => value !== undefined));
  const merged: HandlerOptions = {
    ...base,
    ...given,
    use: [...middlewareList(base.use), ...middlewareList(more.use)],
  };
  if (base.onCall && more.onCall) {
    const hooks = [more.onCall, base.onCall];
    merged.onCall = (event) => Promise.all(hooks.map(async (hook) => hook(event)));
  }
  return merged;
}

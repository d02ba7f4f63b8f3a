import type { ErrorCode } from "../../protocol/errors.ts";
import type { Cookies } from "./cookies.ts";

/**
 * What the host and middleware hand to functions. Add your own members:
 *
 * @example
 * declare module "pu-239/server" {
 *   interface Values { user: User }
 * }
 */
export interface Values {}

/** The `meta` option of server functions. Add members as for `Values` to have them typed. */
export interface Meta {
  [key: string]: unknown;
}

/** One call. */
export interface Context {
  readonly name: string;
  readonly meta: Meta;
  /** True if the function gives a stream. */
  readonly isStream: boolean;
  /** True if the call did not come over the wire, but from server code, such as a page that is being rendered. */
  readonly isDirect: boolean;
  /** The decoded arguments. */
  readonly args: readonly unknown[];
  /** The request's headers. On a socket, those of its handshake. */
  readonly headers: Headers;
  /** The URL of the request: the endpoint's, a route's, or that of the page which is being rendered. */
  readonly url: URL;
  /** The caller's address, if the host tells it. Behind a proxy it is the proxy's, unless `trustProxy` is set. */
  readonly ip: string | undefined;
  readonly cookies: Cookies;
  /** Changing these throws in a batch, on a socket, and once a stream has begun. */
  readonly responseHeaders: Headers;
  /** Aborts when the caller cancels, times out or disconnects. */
  readonly signal: AbortSignal;
  /** This call's own copy of the host's values, to which middleware can add. */
  readonly values: Partial<Values>;
}

/**
 * Runs around a call. Throw to refuse it. What it returns replaces the result, unless that is `undefined`
 * after `next` was called.
 *
 * @example
 * const signedIn: Middleware = (call, next) => {
 *   if (!call.meta.public && !call.values.user) throw new RpcError("unauthenticated", "Sign in first");
 *   return next();
 * };
 */
export interface Middleware {
  (context: Context, next: () => Promise<unknown>): unknown;
  /**
   * Hears how each call ended, once its result is encoded or its stream is over. That includes a call which was
   * refused before it came to this middleware.
   */
  onEnd?: ((end: CallEnd) => unknown) | undefined;
}

/** How a call ended. */
export interface CallEnd {
  /** Both are undefined if the request named no known function. */
  name: string | undefined;
  qualifiedName: string | undefined;
  outcome: "ok" | ErrorCode;
  durationMs: number;
  /** What was thrown, before any masking. */
  error: unknown;
  /** The id that the caller was given in place of an unexpected error. */
  reference: string | undefined;
  context: Context;
}

/** The part of Node's `AsyncLocalStorage` that is used. An app's browser code sees these types, and may not have Node's. */
export interface AsyncStorage<Store> {
  run<Args extends unknown[], R>(store: Store, work: (...args: Args) => R, ...args: Args): R;
  getStore(): Store | undefined;
  disable(): void;
}

interface Tracking {
  storage?: AsyncStorage<Context> | undefined;
  /** Where there is no async-local storage, the call whose synchronous part is running. */
  running?: Context | undefined;
  /** Set by a framework that can say which page it is rendering. */
  findPage?: () => Context | Promise<Context | undefined> | undefined;
}

// Shared by all copies of the package in a process: a built app and its host may each have one.
export const tracking: Tracking = /* @__PURE__ */ (() =>
  ((globalThis as { [key: symbol]: Tracking | undefined })[Symbol.for("pu-239.context.v1")] ??= {}))();

/** Next.js's Edge runtime has the class as a global, and throws if code asks for one of Node's modules. */
export function newStorage<Store>(): AsyncStorage<Store> | undefined {
  const host = globalThis as Partial<typeof globalThis> & {
    AsyncLocalStorage?: new <T>() => AsyncStorage<T>;
  };
  const Storage =
    host.AsyncLocalStorage ?? host.process?.getBuiltinModule?.("node:async_hooks")?.AsyncLocalStorage;
  return Storage && new Storage();
}

/** Starts following calls across `await`. On Node 20 that slows every promise, so it waits until an app could ask. */
export function trackContext(): void {
  tracking.storage ??= newStorage();
}

export function runIn<A, R>(call: Context, work: (argument: A) => R, argument: A): R {
  if (tracking.storage) return tracking.storage.run(call, work, argument);
  const outer = tracking.running;
  tracking.running = call;
  try {
    return work(argument);
  } finally {
    tracking.running = outer;
  }
}

export function currentContext(): Context | undefined {
  return tracking.storage?.getStore() ?? tracking.running;
}

/**
 * The call that is running. It is valid across `await`, in a server function and in all that it calls.
 *
 * @example
 * const session = context().cookies.get("session");
 */
export function context(): Context {
  const call = currentContext() ?? tracking.findPage?.();
  if (call instanceof Promise) call.catch(() => {});
  else if (call) return call;
  throw new Error(
    tracking.storage
      ? "context() was called outside a server function"
      : "context() was called outside a server function, or after an await on a runtime without AsyncLocalStorage. On Workers, set the nodejs_compat flag.",
  );
}

/** Translates between our redirects and a framework's own, and knows the framework's other ways to end a page. */
import { STATUS_BY_CODE, type ErrorCode } from "../../protocol/errors.ts";
import { isRedirect, redirect } from "../../protocol/redirect.ts";
import type { Context, Middleware } from "./context.ts";

/** The first two functions deal in the addresses that a browser sees, with any base path in them. */
export interface HostRedirects {
  /** Throws what makes the framework redirect the page that `call` belongs to. */
  redirectPage(location: string, call: Context): never | Promise<never>;
  /** The target of `thrown`, if that is the framework's own redirect. */
  locationOf(thrown: unknown): string | undefined;
  /** The HTTP status that `thrown` stands for, if it is the framework's own way to end a page, as a 404 is. */
  statusOf(thrown: unknown): number | undefined;
}

/** The status for a page that the framework has stopped, and will render again later. */
export const STOPPED = 499;

// Shared by all copies of the package in a process, as a framework's bundles may each have one.
const HOST: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.redirects.v1");
const shared = globalThis as { [HOST]?: HostRedirects };

export function translateRedirectsWith(host: HostRedirects): void {
  shared[HOST] = host;
}

/** The target of a `Response` that redirects, which is how React Router and Astro spell a redirect. */
export function responseLocation(thrown: unknown): string | undefined {
  const isRedirecting = thrown instanceof Response && thrown.status >= 300 && thrown.status < 400;
  return (isRedirecting && thrown.headers.get("location")) || undefined;
}

export function responseStatus(thrown: unknown): number | undefined {
  return thrown instanceof Response ? thrown.status : undefined;
}

/** The outermost middleware of a call that a page makes as it renders. */
export const redirectingPage: Middleware = async (call, next) => {
  const translate = (thrown: unknown): never | Promise<never> => {
    if (isRedirect(thrown) && shared[HOST]) return shared[HOST].redirectPage(thrown.data.location, call);
    throw thrown;
  };
  const result = await next().catch(translate);
  if (!call.isStream) return result;
  return (async function* () {
    try {
      yield* result as AsyncIterable<unknown>;
    } catch (thrown) {
      await translate(thrown);
    }
  })();
};

/** How a direct call has ended, if what it threw is one of the framework's signals and no fault of the server's. */
export function hostOutcome(thrown: unknown): ErrorCode | undefined {
  if (shared[HOST]?.locationOf(thrown) !== undefined) return "redirect";
  const status = shared[HOST]?.statusOf(thrown) ?? 500;
  if (status < 300 || status >= 500) return undefined;
  if (status < 400) return "redirect";
  if (status === STOPPED) return "cancelled";
  const [code = "invalid_argument"] = Object.entries(STATUS_BY_CODE).find(([, own]) => own === status) ?? [];
  return code as ErrorCode;
}

/** For a call from the browser: our redirect in place of the framework's. Anything else comes back as it is. */
export function ownRedirect(call: Context, thrown: unknown): unknown {
  const location = shared[HOST]?.locationOf(thrown);
  if (location === undefined) return thrown;
  try {
    // A session is often committed in the redirect's own headers.
    for (const cookie of thrown instanceof Response ? thrown.headers.getSetCookie() : [])
      call.responseHeaders.append("set-cookie", cookie);
    // Whether another site is allowed has been settled by the framework's own rules.
    return redirect(location, { external: true });
  } catch (outcome) {
    return outcome;
  }
}

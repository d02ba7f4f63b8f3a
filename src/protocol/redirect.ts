/** A redirect ends a call as an error does, so it needs nothing new from any transport, and older clients can read it. */
import { isRpcError, RpcError } from "./errors.ts";

/** What `redirect` throws. `location` is percent-encoded, so it can stand in a `Location` header as it is. */
export interface Redirect extends RpcError {
  readonly code: "redirect";
  readonly data: { readonly location: string };
}

export interface RedirectOptions {
  /** Lets the target be a whole `http:` or `https:` URL. Never set it for a target that a visitor can choose. */
  external?: boolean | undefined;
}

/** A path on this site, or a whole URL, in printable ASCII. Browsers take `//host` and `/\host` for another site. */
const LOCATION = /^(\/(?![/\\])|https?:\/\/)[ -~]*$/;

/** Stands in for the site's origin while a path is normalized. */
const ANY_ORIGIN = "http://site.invalid";

function locationOf(target: string, external: boolean): string {
  const refuse = (reason: string): never => {
    throw new TypeError(`cannot redirect to ${JSON.stringify(target.slice(0, 200))}: ${reason}`);
  };
  // Browsers drop tabs and line breaks from a URL, which would turn "/\t/host" into "//host".
  if (/\p{Cc}/u.test(target)) refuse("it has a control character");
  if (/^https?:\/\//i.test(target)) {
    if (!external)
      refuse("it is a whole URL. Give a path, or allow another site with redirect(url, { external: true })");
    return URL.canParse(target) ? new URL(target).href : refuse("it is not a valid URL");
  }
  if (target[0] !== "/")
    refuse(`expected a path that starts with "/"${external ? ", or an http(s) URL" : ""}`);
  const twoSlashes = "a path that starts with two slashes leads to another site";
  if (/^.[/\\]/.test(target)) refuse(twoSlashes);
  const path = new URL(target, ANY_ORIGIN).href.slice(ANY_ORIGIN.length);
  // "/.//host" has become "//host" by now.
  return path[1] === "/" ? refuse(twoSlashes) : path;
}

/**
 * Ends the call, and sends the caller's page to `target`, a path that starts with "/". It works in a server function
 * and in middleware. It throws by itself, so a forgotten `throw` cannot let a call past a guard.
 *
 * @example
 * if (!context().values.user) throw redirect("/sign-in");
 * throw redirect(checkout.url, { external: true });
 */
export function redirect(target: string | URL, options?: RedirectOptions): never {
  if (typeof target !== "string" && !(target instanceof URL))
    throw new TypeError(
      `redirect() takes a path such as "/sign-in", got ${target === null ? "null" : typeof target}`,
    );
  const location = locationOf(String(target), options?.external === true);
  throw new RpcError("redirect", `the server redirects to ${location}`, { location });
}

/**
 * True for what `redirect` throws, on the server and in the caller.
 *
 * @example
 * try { await save(note); } catch (error) { if (!isRedirect(error)) showError(error); }
 */
export function isRedirect(error: unknown): error is Redirect {
  if (!isRpcError(error) || error.code !== "redirect") return false;
  const location = (error.data as { location?: unknown } | null | undefined)?.location;
  return typeof location === "string" && LOCATION.test(location);
}

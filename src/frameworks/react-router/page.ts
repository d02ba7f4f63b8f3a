/** Runs in React Router's server, as the first middleware of the root route. */
import {
  responseLocation,
  responseStatus,
  translateRedirectsWith,
} from "../../server/core/host-redirects.ts";
import { withPage, withResponseHeaders } from "../../server/core/pages.ts";
import { addressOf } from "../../server/fetch/host.ts";

/** React Router puts its `basename` before a redirect's path, and ours have it already. */
export function translateRedirects(basename: string): void {
  const base = basename.replace(/\/$/, "");
  translateRedirectsWith({
    redirectPage(target, call) {
      const inApp = target.startsWith(`${base}/`) && target[base.length + 1] !== "/";
      const location = inApp ? target.slice(base.length) : new URL(target, call.url).href;
      throw new Response(null, { status: 303, headers: { location } });
    },
    locationOf: (thrown) => responseLocation(thrown)?.replace(/^\/(?![/\\])/, () => `${base}/`),
    statusOf(thrown) {
      // This is what React Router's `data(value, { status })` gives.
      const { type, init } = Object(thrown) as { type?: unknown; init?: ResponseInit | null };
      return type === "DataWithResponseInit" ? init?.status : responseStatus(thrown);
    },
  });
}

/** Gives the loaders, the actions and the rendering of a request that request as their `context()`. */
export async function aroundPage(
  { request, url, context }: { request: Request; url?: URL; context: unknown },
  next: () => Promise<Response>,
): Promise<Response> {
  const responseHeaders = new Headers();
  const { headers, signal } = request;
  // The request's own URL ends in ".data" when the browser asks only for a page's data.
  const page = {
    url: url ?? request.url,
    ip: addressOf(request),
    headers,
    signal,
    values: { context },
    responseHeaders,
  };
  return withResponseHeaders(await withPage(page, next), responseHeaders);
}

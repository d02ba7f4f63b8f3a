/** Runs in Astro's server, before the app's own middleware. */
import {
  responseLocation,
  responseStatus,
  translateRedirectsWith,
} from "../../server/core/host-redirects.ts";
import { withPage, withResponseHeaders } from "../../server/core/pages.ts";
import { addressOf, type Visit } from "./address.ts";

translateRedirectsWith({
  redirectPage(location) {
    throw new Response(null, { status: 303, headers: { location } });
  },
  locationOf: responseLocation,
  statusOf: responseStatus,
});

/** Astro's redirect and 404 are responses that a page returns. A function can only throw one, so it is caught here. */
function thrownResponse(error: unknown): Response {
  if (error instanceof Response) return error;
  throw error;
}

/** Gives all that Astro runs for a request that request as its `context()`. */
export async function onRequest(
  astro: Visit & { url: URL; isPrerendered: boolean },
  next: () => Promise<Response>,
): Promise<Response> {
  const { url } = astro;
  const values = { astro };
  const render = async (): Promise<Response> => next();
  // A prerendered page has no visitor, and no headers are kept with it.
  if (astro.isPrerendered) return withPage({ url, values }, render).catch(thrownResponse);
  const { headers, signal } = astro.request;
  const responseHeaders = new Headers();
  const page = { url, ip: addressOf(astro), headers, signal, values, responseHeaders };
  const response = await withPage(page, render).catch(thrownResponse);
  return withResponseHeaders(response, responseHeaders);
}

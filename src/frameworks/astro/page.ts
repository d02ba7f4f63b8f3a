/** Runs in Astro's server, before the app's own middleware. */
import { responseLocation, translateRedirectsWith } from "../../server/core/host-redirects.ts";
import { withPage, withResponseHeaders } from "../../server/core/pages.ts";

translateRedirectsWith({
  redirectPage(location) {
    throw new Response(null, { status: 303, headers: { location } });
  },
  locationOf: responseLocation,
});

/** Astro's redirect and 404 are responses that a page returns. A function can only throw one, so it is caught here. */
function thrownResponse(error: unknown): Response {
  if (error instanceof Response) return error;
  throw error;
}

/** Gives all that Astro runs for a request that request as its `context()`. */
export async function onRequest(
  astro: { request: Request; isPrerendered: boolean },
  next: () => Promise<Response>,
): Promise<Response> {
  const values = { astro };
  const render = async (): Promise<Response> => next();
  // A prerendered page has no visitor, and no headers are kept with it.
  if (astro.isPrerendered) return withPage({ values }, render).catch(thrownResponse);
  const { headers, signal } = astro.request;
  const responseHeaders = new Headers();
  const response = await withPage({ headers, signal, values, responseHeaders }, render).catch(thrownResponse);
  return withResponseHeaders(response, responseHeaders);
}

/** Runs in React Router's server, as the first middleware of the root route. */
import { withPage, withResponseHeaders } from "../../server/core/pages.ts";

/** Gives the loaders, the actions and the rendering of a request that request as their `context()`. */
export async function aroundPage(
  { request, context }: { request: Request; context: unknown },
  next: () => Promise<Response>,
): Promise<Response> {
  const responseHeaders = new Headers();
  const page = { headers: request.headers, signal: request.signal, values: { context }, responseHeaders };
  return withResponseHeaders(await withPage(page, next), responseHeaders);
}

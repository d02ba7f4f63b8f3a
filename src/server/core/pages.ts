/** Gives the calls that a framework's page makes as it renders that page's request, and the handler's middleware. */
import { Call } from "./call.ts";
import { currentContext, runIn, trackContext, tracking, type Context, type Middleware } from "./context.ts";
import type { Endpoint } from "./endpoint.ts";
import { redirectingPage } from "./host-redirects.ts";
import { mergeOptions, middlewareList } from "./options.ts";
import { plainPeer, sealHeaders, type CallSource } from "./peer.ts";

/** A request that is not itself a call, such as one for a page. */
export interface RequestSource extends CallSource {
  /** Collects the headers and cookies that calls set. Without it, setting one is an error. */
  responseHeaders?: Headers | undefined;
}

/** Marks a page's context. A framework's bundles may each have a copy of this module, so it is a registered symbol. */
const PAGE: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.page.v1");

export function requestContext(source: RequestSource): Context {
  const { responseHeaders } = source;
  const peer = plainPeer(source);
  if (responseHeaders) peer.responseHeaders = () => responseHeaders;
  return new Call(peer);
}

function pageContext(page: RequestSource): Context {
  return Object.assign(requestContext(page), { [PAGE]: true });
}

/** For a framework that lets an integration wrap the rendering of a page. All that `render` does belongs to `page`. */
export function withPage<Result>(page: RequestSource, render: () => Result): Result {
  trackContext();
  return runIn(pageContext(page), render, undefined);
}

/** For a framework that keeps track of the request itself. `find` gives undefined outside any request. */
export function findPagesWith(
  find: () => RequestSource | Promise<RequestSource | undefined> | undefined,
): void {
  tracking.findPage = () => {
    const page = find();
    return page instanceof Promise
      ? page.then((found) => found && pageContext(found))
      : page && pageContext(page);
  };
}

/** Response headers for a framework that has its own way to set them. `send` is given each name in lower case. */
export function forwardingHeaders(send: (name: string, value: string) => void): Headers {
  const headers = new Headers();
  const forward = (method: "set" | "append") => (name: string, value: string) => {
    send(name.toLowerCase(), value);
    Headers.prototype[method].call(headers, name, value);
  };
  return Object.assign(headers, { set: forward("set"), append: forward("append") });
}

/** A page's response, with the headers that its calls have set. Setting one later, as a streamed page could, is an error. */
export function withResponseHeaders(response: Response, headers: Headers): Response {
  sealHeaders(headers, "the page's response has begun.");
  const added = [...headers];
  if (added.length === 0) return response;
  // The headers of a response may be immutable, as those of a redirect are.
  const copy = new Response(response.body, response);
  for (const [name, value] of added) copy.headers[name === "set-cookie" ? "append" : "set"](name, value);
  return copy;
}

/**
 * The context that a direct call is made from, and the middleware that it passes. Only a call from inside another
 * call, or from `withContext`, skips the handler's middleware. So a page whose request cannot be found is still guarded.
 */
export async function callerInFramework(
  { loadHandler, use }: Endpoint,
  outer = currentContext(),
): Promise<{ outer: Context | undefined; use: readonly Middleware[] }> {
  if (outer && !(PAGE in outer)) return { outer, use };
  const page = outer ?? (await tracking.findPage?.());
  const handler = mergeOptions((await loadHandler!()).default, {});
  // The page's context was made before the handler's options were known.
  if (page) Object.defineProperty(page, "trustProxy", { value: handler.trustProxy, configurable: true });
  return { outer: page, use: [redirectingPage, ...middlewareList(handler.use), ...use] };
}

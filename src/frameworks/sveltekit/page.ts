/** Runs in SvelteKit's server, and gives direct calls the request that SvelteKit is answering. */
import { isHttpError, isRedirect, redirect } from "@sveltejs/kit";
import { getRequestEvent, type RequestEvent } from "$app/server";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { translateRedirectsWith } from "../../server/core/host-redirects.ts";
import { findPagesWith, forwardingHeaders } from "../../server/core/pages.ts";

/** SvelteKit would otherwise add these to a cookie that was set without them. */
const UNSET_ATTRIBUTES = { httpOnly: false, secure: false, sameSite: false };

function send({ cookies, setHeaders }: RequestEvent, header: string, text: string): void {
  if (header !== "set-cookie") return setHeaders({ [header]: text });
  const { name, value = "", ...attributes } = cookies.parse(text);
  cookies.set(name, value, { ...UNSET_ATTRIBUTES, ...attributes });
}

/** The calls of one request share their response's headers, so that one call sees a cookie that another has set. */
const responses = new WeakMap<Request, Headers>();

findPagesWith(() => {
  let event: RequestEvent;
  try {
    event = getRequestEvent();
  } catch {
    // There is no request, as when the server starts.
    return undefined;
  }
  const { request, locals } = event;
  return {
    url: event.url,
    get ip() {
      try {
        return event.getClientAddress();
      } catch {
        // The page is being prerendered, or the adapter does not tell it.
        return undefined;
      }
    },
    headers: request.headers,
    signal: request.signal,
    values: locals,
    responseHeaders: getOrCreate(responses, request, () =>
      forwardingHeaders((name, value) => send(event, name, value)),
    ),
  };
});

translateRedirectsWith({
  redirectPage: (location) => redirect(303, location, { external: true }),
  locationOf: (thrown) => (isRedirect(thrown) ? thrown.location : undefined),
  statusOf: (thrown) => (isHttpError(thrown) ? thrown.status : undefined),
});

/** Runs in Nitro, and gives direct calls the request that Nitro is answering. */
import {
  appendResponseHeader,
  createError,
  isError,
  sendRedirect,
  setResponseHeader,
  type H3Event,
} from "h3";
import { useEvent } from "nitropack/runtime";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { translateRedirectsWith } from "../../server/core/host-redirects.ts";
import { findPagesWith, forwardingHeaders, type RequestSource } from "../../server/core/pages.ts";
import { locationOf } from "../../server/node/location.ts";

/** Aborts if the client leaves before its answer is complete. */
export function signalOf({ node: { res } }: H3Event): AbortSignal {
  const controller = new AbortController();
  res.once("close", () => res.writableEnded || controller.abort());
  return controller.signal;
}

/** A serverless host's preset puts the address in the event's context. */
export function addressOf({ context, node }: H3Event): string | undefined {
  return (context as { clientAddress?: string }).clientAddress ?? node.req.socket.remoteAddress;
}

/** The calls of one request share their response's headers, so that one call sees a cookie that another has set. */
const requests = new WeakMap<H3Event, RequestSource>();

findPagesWith(() => {
  let event: H3Event;
  try {
    event = useEvent();
  } catch {
    // There is no request, as in a scheduled task.
    return undefined;
  }
  return getOrCreate(requests, event, () => ({
    get url() {
      return locationOf(event.node.req);
    },
    ip: addressOf(event),
    headers: event.headers,
    signal: signalOf(event),
    values: event.context,
    responseHeaders: forwardingHeaders((name, value) =>
      (name === "set-cookie" ? appendResponseHeader : setResponseHeader)(event, name, value),
    ),
  }));
});

translateRedirectsWith({
  async redirectPage(location) {
    await sendRedirect(useEvent(), location, 303);
    // The page has been answered. This only stops its code, and Nitro does not log an error of its own kind.
    throw createError({ statusCode: 303, statusMessage: "See Other" });
  },
  // h3's redirect is not thrown. `handler.ts` catches it as it is sent.
  locationOf: () => undefined,
  statusOf: (thrown) => (isError(thrown) ? thrown.statusCode : undefined),
});

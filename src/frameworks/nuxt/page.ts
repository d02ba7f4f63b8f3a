/** Runs in Nitro, and gives direct calls the request that Nitro is answering. */
import { appendResponseHeader, setResponseHeader, type H3Event } from "h3";
import { useEvent } from "nitropack/runtime";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { findPagesWith, forwardingHeaders, type RequestSource } from "../../server/core/pages.ts";

/** Aborts if the client leaves before its answer is complete. */
export function signalOf({ node: { res } }: H3Event): AbortSignal {
  const controller = new AbortController();
  res.once("close", () => res.writableEnded || controller.abort());
  return controller.signal;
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
    headers: event.headers,
    signal: signalOf(event),
    values: event.context,
    responseHeaders: forwardingHeaders((name, value) =>
      (name === "set-cookie" ? appendResponseHeader : setResponseHeader)(event, name, value),
    ),
  }));
});

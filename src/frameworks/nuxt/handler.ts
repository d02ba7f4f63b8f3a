/** Runs in Nitro, and answers the endpoint. */
import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { defineEventHandler, toWebRequest } from "h3";
import api from "pu-239/api";
import { redirect } from "../../protocol/redirect.ts";
import { serviceOf } from "../../server/core/api.ts";
import { currentContext } from "../../server/core/context.ts";
import { createHandler } from "../../server/fetch/handler.ts";
import { respond } from "../../server/http/respond.ts";
import { NodeExchange } from "../../server/node/exchange.ts";
import { addressOf, signalOf } from "./page.ts";

const service = serviceOf(api);
const webHandler = createHandler(api);

/** Where h3 keeps a body that middleware has read. */
const RAW_BODY = Symbol.for("h3RawBody");

/**
 * h3's `sendRedirect` sets the status and `Location`, and then ends the response. The browser's `fetch` would follow
 * that and find a page. So when a call sets those two, it throws our redirect at that point.
 */
function catchRedirects(response: ServerResponse): void {
  const setHeader = response.setHeader.bind(response);
  response.setHeader = (name, value) => {
    if (name !== "location" || Math.floor(response.statusCode / 100) !== 3 || !currentContext())
      return setHeader(name, value);
    response.statusCode = 200;
    return redirect(String(value), { external: true });
  };
}

export default defineEventHandler(async (event) => {
  const { req, res } = event.node;
  const host = { values: event.context, ip: addressOf(event) };
  catchRedirects(res);
  // On a serverless host, and in the server's own `$fetch`, Node's request and response are only stand-ins.
  if (!res.socket || "__unenv__" in req || RAW_BODY in req)
    return webHandler(new Request(toWebRequest(event), { signal: signalOf(event) }), host);
  // h3's own streams have no back pressure, so a large upload or a slow reader would fill the memory.
  const closed = once(res, "close");
  const exchange = new NodeExchange(req, res, host);
  exchange.send(await respond(service, exchange));
  await closed;
  return undefined;
});

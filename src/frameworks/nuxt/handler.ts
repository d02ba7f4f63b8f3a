/** Runs in Nitro, and answers the endpoint. */
import { once } from "node:events";
import { defineEventHandler, toWebRequest } from "h3";
import api from "pu-239/api";
import { serviceOf } from "../../server/core/api.ts";
import { createHandler } from "../../server/fetch/handler.ts";
import { respond } from "../../server/http/respond.ts";
import { NodeExchange } from "../../server/node/exchange.ts";
import { signalOf } from "./page.ts";

const service = serviceOf(api);
const webHandler = createHandler(api);

/** Where h3 keeps a body that middleware has read. */
const RAW_BODY = Symbol.for("h3RawBody");

export default defineEventHandler(async (event) => {
  const { req, res } = event.node;
  // On a serverless host, and in the server's own `$fetch`, Node's request and response are only stand-ins.
  if (!res.socket || "__unenv__" in req || RAW_BODY in req)
    return webHandler(new Request(toWebRequest(event), { signal: signalOf(event) }), {
      values: event.context,
    });
  // h3's own streams have no back pressure, so a large upload or a slow reader would fill the memory.
  const closed = once(res, "close");
  const exchange = new NodeExchange(req, res, { values: event.context });
  exchange.send(await respond(service, exchange));
  await closed;
  return undefined;
});

/** Plain calls in JSON, for `curl` and for languages without postcard. */
import { reachable, type Layout } from "../../postcard/layout/layout.ts";
import { MAX_DEPTH } from "../../postcard/wire/limits.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import { tooDeep } from "../../postcard/wire/nesting.ts";
import { Budget } from "../../protocol/budget/budget.ts";
import { chargeJsonText } from "../../protocol/budget/weigh-plain.ts";
import { RpcError } from "../../protocol/errors.ts";
import { fromJson } from "../../protocol/from-json.ts";
import { selectByName } from "../../protocol/names.ts";
import { spell } from "../../protocol/to-json.ts";
import { resultToJson } from "../core/encode-result.ts";
import { typesOf } from "../core/endpoint.ts";
import type { RequestBody } from "../core/request-body.ts";
import { malformed } from "../core/request-errors.ts";
import type { WireCall } from "../core/wire-call.ts";
import { queryOf, statusOf, type Exchange, type Reply } from "./exchange.ts";

export function isJson(exchange: Exchange): boolean {
  return /^application\/json\s*(;|$)/i.test(exchange.header("content-type") ?? "");
}

function jsonReply(status: number, json: unknown): Reply {
  return { status, type: "application/json", body: new TextEncoder().encode(`${JSON.stringify(json)}\n`) };
}

export function jsonFailure(error: RpcError): Reply {
  const { code, message, data } = error;
  return jsonReply(statusOf(error), { code, message, data: data === undefined ? undefined : spell(data) });
}

/** Refuses nesting that no value of the layout has. `fromJson` counts exactly, but only once the text is parsed. */
function checkDepth(depth: number, layout: Layout, maxDepth = MAX_DEPTH): void {
  // One level of a recursive type may pass through each of its parts, and a `Map` is two arrays deep.
  if (depth > maxDepth && depth > (maxDepth + 1) * 2 * reachable([layout]).size) tooDeep([], maxDepth);
}

/** `check` is given the text as UTF-8, before it is parsed. */
function parse(bytes: Uint8Array, check: (json: Uint8Array) => void): unknown {
  // JSON is UTF-8, but Windows tools write UTF-16 and say so with a byte-order mark. The decoder drops any mark.
  const mark = bytes.subarray(0, 2).join();
  const encoding = mark === "255,254" ? "utf-16le" : mark === "254,255" ? "utf-16be" : "utf-8";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new RpcError("invalid_argument", `the body is not valid ${encoding.toUpperCase()}`);
  }
  if (text.slice(0, 2).includes("\0"))
    throw new RpcError(
      "invalid_argument",
      "the body is not UTF-8. UTF-16 needs a byte-order mark, and UTF-32 is not read",
    );
  check(encoding === "utf-8" ? bytes : new TextEncoder().encode(text));
  try {
    return JSON.parse(text.trim() === "" ? "[]" : text);
  } catch (error) {
    throw new RpcError("invalid_argument", `the body is not JSON: ${JSON.stringify(explain(error))}`);
  }
}

export async function answerJson(call: WireCall, exchange: Exchange, body: RequestBody): Promise<Reply> {
  const { service } = call;
  if (!service.options.json) {
    const message =
      'this server does not take JSON. Turn it on with the handler option "json: true", or "pu-239 serve --json".';
    throw new RpcError("invalid_argument", message, { json: false });
  }
  const name = queryOf(exchange).get("fn");
  if (!name) throw new RpcError("invalid_argument", "a JSON call names its function in the URL: ?fn=NAME");
  const endpoint = selectByName(
    service.routes.map((route) => route.endpoint),
    name,
  );
  const route = service.routes.find((candidate) => candidate.endpoint === endpoint)!;
  const bytes = await body.whole(route.maxBodyBytes);
  call.select(route, bytes.length);
  if (endpoint.stream || endpoint.upload !== undefined) {
    throw new RpcError(
      "invalid_argument",
      `${endpoint.name} is ${endpoint.stream ? "a stream" : "an upload"}, and JSON carries only plain calls`,
    );
  }
  const types = typesOf(endpoint);
  try {
    const budget = new Budget(route.maxDecodedBytes);
    const json = parse(bytes, (text) => checkDepth(chargeJsonText(budget, text), types.args, route.maxDepth));
    call.accept(fromJson(types.args, json, types.conversions, route, budget) as unknown[]);
  } catch (error) {
    throw malformed(`the arguments of ${endpoint.name}`, error);
  }
  const result = await call.run(route.use);
  const reply = jsonReply(200, await resultToJson(call, result));
  call.responseBytes = (reply.body as Uint8Array).length;
  call.report("ok", result);
  return reply;
}

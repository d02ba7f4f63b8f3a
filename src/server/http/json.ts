/** Plain calls in JSON, for `curl` and for languages without postcard. */
import { reachable, type Layout } from "../../postcard/layout/layout.ts";
import { MAX_DEPTH } from "../../postcard/wire/limits.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import { tooDeep } from "../../postcard/wire/nesting.ts";
import { Budget } from "../../protocol/budget/budget.ts";
import { chargeJsonText } from "../../protocol/budget/weigh-plain.ts";
import { RpcError } from "../../protocol/errors.ts";
import { fromJson } from "../../protocol/from-json.ts";
import { argumentsFrom, parametersObject } from "../../protocol/named-calls.ts";
import { selectByName } from "../../protocol/names.ts";
import { spell } from "../../protocol/to-json.ts";
import { resultToJson } from "../core/encode-result.ts";
import { typesOf } from "../core/endpoint.ts";
import type { RequestBody } from "../core/request-body.ts";
import { badArguments } from "../core/request-errors.ts";
import type { Route, Service } from "../core/service.ts";
import type { WireCall } from "../core/wire-call.ts";
import { queryOf, statusOf, type Exchange, type Reply } from "./exchange.ts";
import { nameInPath, pathNamesFunction, routeNamed } from "./named-path.ts";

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

/** `check` is given the text as UTF-8, before it is parsed. An empty body stands for `empty`. */
function parse(bytes: Uint8Array, empty: string, check: (json: Uint8Array) => void): unknown {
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
    return JSON.parse(text.trim() === "" ? empty : text);
  } catch (error) {
    throw new RpcError("invalid_argument", `the body is not JSON: ${JSON.stringify(explain(error))}`);
  }
}

/** The function of a call, which is `named` if it has the form `/fn/NAME` and so takes an object. */
function findRoute(service: Service, exchange: Exchange): { route: Route; named: boolean } {
  const inPath = nameInPath(exchange);
  const inQuery = queryOf(exchange).get("fn");
  if (inPath !== undefined && (!inQuery || pathNamesFunction(service, exchange)))
    return { route: routeNamed(service, inPath), named: true };
  if (!inQuery)
    throw new RpcError(
      "invalid_argument",
      "a JSON call names its function in the URL: ?fn=NAME, or /fn/NAME",
    );
  const endpoint = selectByName(
    service.routes.map((route) => route.endpoint),
    inQuery,
  );
  return { route: service.routes.find((candidate) => candidate.endpoint === endpoint)!, named: false };
}

function readArguments(route: Route, bytes: Uint8Array, named: boolean): unknown[] {
  const { args, conversions } = typesOf(route.endpoint);
  const layout = named ? parametersObject(args) : args;
  if (!layout) throw new Error("two parameters have one name. Use ?fn=NAME, which takes an array");
  const budget = new Budget(route.maxDecodedBytes);
  const check = (text: Uint8Array): void => checkDepth(chargeJsonText(budget, text), layout, route.maxDepth);
  const value = fromJson(layout, parse(bytes, named ? "{}" : "[]", check), conversions, route, budget);
  return named ? argumentsFrom(args, value as object) : (value as unknown[]);
}

export async function answerJson(call: WireCall, exchange: Exchange, body: RequestBody): Promise<Reply> {
  const { service } = call;
  if (!service.options.json) {
    const message =
      'this server does not take JSON. Turn it on with the handler option "json: true", or "pu-239 serve --json".';
    throw new RpcError("invalid_argument", message, { json: false });
  }
  const { route, named } = findRoute(service, exchange);
  const { endpoint } = route;
  const bytes = await body.whole(route.maxBodyBytes);
  call.select(route, bytes.length);
  if (endpoint.stream || endpoint.upload !== undefined) {
    throw new RpcError(
      "invalid_argument",
      `${endpoint.name} is ${endpoint.stream ? "a stream" : "an upload"}, and JSON carries only plain calls`,
    );
  }
  try {
    call.accept(readArguments(route, bytes, named));
  } catch (error) {
    throw badArguments(endpoint, error);
  }
  const result = await call.run(route.use);
  const reply = jsonReply(200, await resultToJson(call, result));
  call.responseBytes = (reply.body as Uint8Array).length;
  call.report("ok", result);
  return reply;
}

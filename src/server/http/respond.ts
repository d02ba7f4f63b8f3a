/** From an HTTP request to its reply, whatever the host. */
import { RpcError } from "../../protocol/errors.ts";
import { BATCH_ID, FRAMES_TYPE, POSTCARD_TYPE } from "../../protocol/wire.ts";
import { finish, openStream, pumpStream } from "../core/answer.ts";
import { startBatch } from "../core/batch.ts";
import { decodeCall } from "../core/decode-call.ts";
import { crossSiteRefusal, listedOrigin } from "./origin.ts";
import { Outbox } from "../core/outbox.ts";
import { sealHeaders } from "../core/peer.ts";
import { decodeUpload, isUpload, limitOf, RequestBody, type ReadChunk } from "../core/request-body.ts";
import type { Service } from "../core/service.ts";
import { WireCall } from "../core/wire-call.ts";
import { cachedReply, decodeGet } from "./cache.ts";
import { compressBatch, compressReply } from "./compression/index.ts";
import { bodyAlreadyRead, queryOf, statusOf, type Chunks, type Exchange, type Reply } from "./exchange.ts";
import { answerForm, formFailure, isFormPost } from "./form/post.ts";
import { answerJson, isJson, jsonFailure } from "./json.ts";
import { pathNamesFunction } from "./named-path.ts";

/** Refuses a cross-site request, and gives a listed origin its CORS headers. */
export function guardOrigin({ options }: Service, exchange: Exchange): void {
  const header = (name: string): string | undefined => exchange.header(name);
  if (options.origins) exchange.responseHeaders().append("vary", "Origin");
  const refusal = crossSiteRefusal(header, options);
  if (refusal) throw refusal;
  const origin = listedOrigin(header, options);
  if (!origin) return;
  exchange.responseHeaders().set("access-control-allow-origin", origin);
  exchange.responseHeaders().set("access-control-allow-credentials", "true");
}

function preflight(exchange: Exchange): Reply {
  const headers = exchange.responseHeaders();
  headers.set("access-control-allow-methods", "GET, POST");
  headers.set(
    "access-control-allow-headers",
    exchange.header("access-control-request-headers") ?? "content-type",
  );
  headers.set("access-control-max-age", "7200");
  return { status: 204, type: undefined, body: undefined };
}

/** It never throws: no caller is left who could answer. */
export function failureReply(call: WireCall, exchange: Exchange, thrown: unknown): Reply {
  try {
    const { error, body } = call.fail(thrown);
    if (exchange.method !== "POST") exchange.responseHeaders().set("cache-control", "no-store");
    if (isJson(exchange) || pathNamesFunction(call.service, exchange)) return jsonFailure(error);
    if (isFormPost(exchange)) return formFailure(call, exchange, error);
    return { status: statusOf(error), type: POSTCARD_TYPE, body };
  } catch (error) {
    console.error("pu-239: cannot report a failure:", error);
    return { status: 500, type: undefined, body: undefined };
  }
}

/** An `invalid_argument` for which HTTP has a more exact status than 400. */
function refusalReply(call: WireCall, exchange: Exchange, status: number, message: string): Reply {
  return { ...failureReply(call, exchange, new RpcError("invalid_argument", message)), status };
}

function framesReply(exchange: Exchange, body: Chunks, done: Promise<unknown>): Reply {
  // Without these, nginx and compressing middleware hold frames back until a buffer fills.
  const headers = exchange.responseHeaders();
  headers.set("x-accel-buffering", "no");
  headers.set("cache-control", "no-store, no-transform");
  return { status: 200, type: FRAMES_TYPE, body, done };
}

function batchReply(service: Service, exchange: Exchange, request: Uint8Array): Reply {
  const { outbox, done } = startBatch(service, exchange, request);
  return framesReply(exchange, service.options.compress ? compressBatch(exchange, outbox) : outbox, done);
}

async function streamReply(call: WireCall, exchange: Exchange): Promise<Reply> {
  const iterator = await openStream(call);
  const outbox = new Outbox();
  if (exchange.gone()) outbox.end();
  exchange.signal().addEventListener("abort", () => outbox.end());
  outbox.beatEvery(call.service.heartbeatMs);
  const carrier = queryOf(exchange).has("subscribe") ? "subscription" : "request";
  const done = pumpStream({ call, outbox, number: 0, carrier }, iterator).then(() => outbox.end());
  return framesReply(exchange, outbox, done);
}

/** To be called by the host when it has copied the response headers of a reply that goes on. */
export function headersSent(exchange: Exchange): void {
  sealHeaders(
    exchange.responseHeaders(),
    "the stream has begun. Set headers before its first yield, with batch: false if the client uses a socket.",
  );
}

async function answer(call: WireCall, exchange: Exchange, read: ReadChunk): Promise<Reply> {
  const { service } = call;
  const { method } = exchange;
  guardOrigin(service, exchange);
  if (method === "OPTIONS") return preflight(exchange);
  if (pathNamesFunction(service, exchange) && !(method === "POST" && isJson(exchange))) {
    if (method !== "POST") exchange.responseHeaders().set("allow", "POST");
    const message = 'a call to /fn/NAME is a POST request with "content-type: application/json".';
    return refusalReply(call, exchange, method === "POST" ? 415 : 405, message);
  }
  if (method !== "POST" && !((method === "GET" || method === "HEAD") && decodeGet(call, exchange))) {
    exchange.responseHeaders().set("allow", "POST");
    const message = 'calls are POST requests. GET is only for functions with the "cache" option.';
    return refusalReply(call, exchange, 405, message);
  }
  if (method === "POST") {
    const coding = exchange.header("content-encoding");
    if (coding && coding.toLowerCase() !== "identity") {
      exchange.responseHeaders().set("accept-encoding", "identity");
      const message = `the request has the Content-Encoding ${JSON.stringify(coding.slice(0, 50))}. Send it uncompressed.`;
      return refusalReply(call, exchange, 415, message);
    }
    if (exchange.bodyUsed) throw bodyAlreadyRead();
    const declared = exchange.header("content-length");
    const body = new RequestBody(read, declared === undefined ? undefined : Number(declared));
    if (isJson(exchange)) return answerJson(call, exchange, body);
    if (isFormPost(exchange)) return answerForm(call, exchange, body);
    const head = await body.head(service);
    if (isUpload(head)) await decodeUpload(call, body, head);
    else {
      const request = await body.whole(limitOf(service, head));
      if (head[0] === BATCH_ID) return batchReply(service, exchange, request);
      decodeCall(call, request);
    }
  }
  return answerDecoded(call, exchange);
}

export async function answerDecoded(call: WireCall, exchange: Exchange): Promise<Reply> {
  const { endpoint, use } = call.route!;
  if (endpoint.stream) return streamReply(call, exchange);
  const body = await finish(call, await call.run(use));
  if (exchange.method !== "POST") return cachedReply(exchange, endpoint.options.cache!, body);
  return { status: 200, type: POSTCARD_TYPE, body };
}

/** It never rejects. */
export function respond(
  service: Service,
  exchange: Exchange,
  read: ReadChunk = () => exchange.read(),
): Promise<Reply> {
  const call = new WireCall(service, exchange);
  return answer(call, exchange, read).then(
    (reply) => (service.options.compress ? compressReply(exchange, reply) : reply),
    (thrown: unknown) => failureReply(call, exchange, thrown),
  );
}

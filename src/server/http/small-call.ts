/**
 * The short way for the commonest request: a small plain call. It does what `respond` does with one promise
 * in place of a dozen, which matters most when async-local storage watches each.
 */
import type { Bytes } from "../../postcard/wire/writer.ts";
import { BATCH_ID, POSTCARD_TYPE } from "../../protocol/wire.ts";
import { finish } from "../core/answer.ts";
import { decodeCall } from "../core/decode-call.ts";
import { isUpload, oneChunk } from "../core/request-body.ts";
import type { Service } from "../core/service.ts";
import { WireCall } from "../core/wire-call.ts";
import { compressReply } from "./compression/index.ts";
import { MIN_COMPRESSED_BYTES } from "./compression/worthwhile.ts";
import { bodyCut, type Exchange, type Reply } from "./exchange.ts";
import { isFormPost } from "./form/post.ts";
import { isJson } from "./json.ts";
import { pathNamesFunction } from "./named-path.ts";
import { answerDecoded, failureReply, guardOrigin, respond } from "./respond.ts";

/** A body up to this size is read before it is checked against any limit. Sockets buffer more than that anyway. */
const SMALL_BODY_BYTES = 4096;

/** The length of a request's body if the request may take the short way, and otherwise 0. */
export function smallBodyLength(exchange: Exchange): number {
  if (exchange.method !== "POST" || exchange.bodyUsed || exchange.header("content-encoding")) return 0;
  const length = Number(exchange.header("content-length"));
  return length <= SMALL_BODY_BYTES &&
    (exchange.header("content-type") === POSTCARD_TYPE || !(isJson(exchange) || isFormPost(exchange)))
    ? length
    : 0;
}

export function respondToWhole(
  service: Service,
  exchange: Exchange,
  request: Uint8Array | undefined,
  send: (reply: Reply) => void,
): void {
  if (!request) return send(failureReply(new WireCall(service, exchange), exchange, bodyCut()));
  if (request[0] === BATCH_ID || isUpload(request) || pathNamesFunction(service, exchange)) {
    return void respond(service, exchange, oneChunk(request)).then(send);
  }
  const call = new WireCall(service, exchange);
  const fail = (thrown: unknown): void => send(failureReply(call, exchange, thrown));
  const sendBody = (body: Bytes): void => {
    const reply = { status: 200, type: POSTCARD_TYPE, body };
    if (body.length < MIN_COMPRESSED_BYTES || !service.options.compress) send(reply);
    else void compressReply(exchange, reply).then(send);
  };
  const succeed = (result: unknown): void => {
    try {
      const body = finish(call, result);
      if (body instanceof Promise) body.then(sendBody, fail);
      else sendBody(body);
    } catch (thrown) {
      fail(thrown);
    }
  };
  try {
    guardOrigin(service, exchange);
    decodeCall(call, request);
    if (call.endpoint!.stream) answerDecoded(call, exchange).then(send, fail);
    else Promise.resolve(call.run(call.route!.use)).then(succeed, fail);
  } catch (thrown) {
    fail(thrown);
  }
}

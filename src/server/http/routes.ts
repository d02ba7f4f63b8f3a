/** Answers a request that is not a call with the config's `routes` module, whatever the host. */
import { describe } from "../../postcard/wire/misfit.ts";
import { isRedirect } from "../../protocol/redirect.ts";
import type { AppRoutes } from "../core/app-routes.ts";
import { runIn } from "../core/context.ts";
import { mask } from "../core/masking.ts";
import { sealHeaders } from "../core/peer.ts";
import type { Service } from "../core/service.ts";
import { tooLarge } from "../core/request-errors.ts";
import { WireCall } from "../core/wire-call.ts";
import { bodyAlreadyRead, type Exchange } from "./exchange.ts";
import { jsonFailure } from "./json.ts";

/** A route's context. Its errors are masked and reported as a call's are, but `onCall` does not hear of it. */
class RouteCall extends WireCall {
  /** Node stops passing an abort on to a request's signal once nothing holds the request. */
  request: Request | undefined;
  #name = "";

  override get name(): string {
    return this.#name;
  }

  override report(): void {}

  open(exchange: Exchange, limit: number): Request {
    const { method } = exchange;
    this.#name = `${method} ${this.url.pathname}`;
    const init = { method, headers: this.headers, signal: this.signal, duplex: "half" };
    const body = method === "GET" || method === "HEAD" ? null : bodyOf(exchange, limit);
    return (this.request = new Request(this.url, { ...init, body }));
  }
}

/** Nothing is read until the route asks for it. */
function bodyOf(exchange: Exchange, limit: number): ReadableStream<Uint8Array> | null {
  const declared = exchange.header("content-length");
  if (declared === "0") return null;
  if (Number(declared) > limit) throw tooLarge(limit);
  if (exchange.bodyUsed) throw bodyAlreadyRead();
  let size = 0;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const chunk = await exchange.read();
    if (!chunk) return controller.close();
    if ((size += chunk.length) > limit) throw tooLarge(limit);
    controller.enqueue(chunk);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

/** A response's body, with each step run in the route's context, and with a failure reported as a stream's is. */
function watchedBody(call: RouteCall, body: ReadableStream<unknown>): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  let cancelled = false;
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      try {
        const { done, value } = await runIn(call, () => reader.read(), undefined);
        if (cancelled) return;
        if (done) controller.close();
        else if (value instanceof Uint8Array) controller.enqueue(value);
        else if (typeof value === "string") controller.enqueue(new TextEncoder().encode(value));
        else throw new TypeError(`the body of ${call.name} must give bytes or text, got ${describe(value)}`);
      } catch (thrown) {
        const { error } = call.fail(thrown);
        // The status has been sent, so even an `RpcError` cannot reach the caller.
        controller.error(error === thrown ? mask(call, call.service.options, thrown) : error);
        reader.cancel(thrown).catch(() => {});
      }
    },
    cancel(reason) {
      cancelled = true;
      return runIn(call, () => reader.cancel(reason), undefined).catch((thrown) => void call.fail(thrown));
    },
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}

/** The response's own headers, and those that were set through `context()`. */
function headersOf(response: Response, added: Headers | undefined): Headers {
  const headers = new Headers(response.headers);
  // A response that came from `fetch` has been unpacked, and its headers are about another connection.
  if (response.url) {
    if (headers.has("content-encoding")) headers.delete("content-length");
    for (const name of ["content-encoding", "transfer-encoding", "connection", "keep-alive"])
      headers.delete(name);
  }
  for (const [name, value] of added ?? [])
    headers[name === "set-cookie" || name === "vary" ? "append" : "set"](name, value);
  return headers;
}

function withContextOf(call: RouteCall, exchange: Exchange, response: Response): Response {
  const { status, statusText, body } = response;
  const headers = headersOf(response, exchange.madeHeaders);
  return new Response(body && watchedBody(call, body), { status, statusText, headers });
}

async function run(call: RouteCall, exchange: Exchange, routes: AppRoutes): Promise<Response> {
  // The standard `Request` cannot have these methods.
  if (/^(TRACE|TRACK|CONNECT)$/.test(exchange.method)) return new Response(null, { status: 501 });
  const request = call.open(exchange, routes.maxBodyBytes ?? call.service.maxBodyBytes);
  const response = (await runIn(call, (given) => routes.fetch(given), request)) as Response | undefined;
  // Some servers replace the global class, so `instanceof` would refuse a real one.
  if (typeof response?.arrayBuffer !== "function" || typeof response.status !== "number")
    throw new TypeError(
      `the routes must return a Response, but gave ${describe(response)} for ${call.name}. For a path that they do not know, return one with status 404.`,
    );
  return withContextOf(call, exchange, response);
}

function failureResponse(call: RouteCall, exchange: Exchange, thrown: unknown): Response {
  const { error } = call.fail(thrown);
  const headers = new Headers(exchange.madeHeaders);
  headers.set("cache-control", "no-store");
  if (isRedirect(error)) {
    headers.set("location", error.data.location);
    return new Response(null, { status: 303, headers });
  }
  const { status, type, body } = jsonFailure(error);
  headers.set("content-type", type!);
  return new Response(body as Uint8Array<ArrayBuffer>, { status, headers });
}

/** An app with no `routes` answers 404. */
export async function answerRoute(service: Service, exchange: Exchange): Promise<Response> {
  if (!service.appRoutes) return new Response("Not found\n", { status: 404 });
  const call = new RouteCall(service, exchange);
  const response = await run(call, exchange, service.appRoutes).catch((thrown: unknown) =>
    failureResponse(call, exchange, thrown),
  );
  sealHeaders(exchange.responseHeaders(), "the route has returned its response.");
  if (exchange.method !== "HEAD" || !response.body) return response;
  void response.body.cancel();
  return new Response(null, response);
}

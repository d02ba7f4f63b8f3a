/** Calls through the real codecs, middleware and limits, with no socket. */
import { http } from "./client/transports/http.ts";
import { layoutCodecs } from "./client/layout-codecs.ts";
import { sendCached, sendUpload, writeUploadArguments } from "./client/sends.ts";
import { codecStreamStub } from "./client/stream-stub.ts";
import { codecStub } from "./client/stub.ts";
import type { Transport } from "./client/transport.ts";
import { closureCodec } from "./postcard/codegen/closures.ts";
import { layoutToJson } from "./postcard/layout/layout-json.ts";
import type { Layout } from "./postcard/layout/layout.ts";
import type { AnyServerFunction, ServerFunction } from "./protocol/calls.ts";
import { formatCodec, formatPrefix } from "./protocol/format.ts";
import { selectByName } from "./protocol/names.ts";
import { idBytes } from "./protocol/wire.ts";
import { contentsOf, createApi, type Api } from "./server/core/api.ts";
import { endpointOf, typesOf, type Endpoint } from "./server/core/endpoint.ts";
import { CookieJar } from "./server/http/cookie-jar.ts";
import { createHandler, type Handler, type HandlerOptions, type Values } from "./server/index.ts";

export interface TestClientOptions extends HandlerOptions {
  /** Sent with every call. */
  headers?: HeadersInit | undefined;
  /** What a host would give as `context().values`. */
  values?: Partial<Values> | undefined;
  /** The address that calls and requests come from. Default `127.0.0.1`. */
  ip?: string | undefined;
}

export interface TestClient {
  /** The function as a browser would call it. It may be given by name. */
  call<Args extends readonly unknown[], Result>(
    this: void,
    fn: ServerFunction<Args, Result>,
  ): ServerFunction<Args, Result>;
  call(this: void, name: string): ServerFunction<unknown[], unknown>;
  /** Asks the config's `routes`, with the cookies that calls use. Redirects are not followed. */
  fetch(this: void, path: string, init?: RequestInit): Promise<Response>;
  /** The cookies that functions have set, or a test has. As in a browser, one is sent back only if its path covers the endpoint. */
  readonly cookies: Map<string, string>;
  /** The headers of the last response. */
  readonly responseHeaders: Headers;
  /** For `configure`, to point compiled client code at this server. */
  readonly transport: Transport;
}

function stubOf(endpoint: Endpoint, transport: Transport): AnyServerFunction {
  const { id, name, upload, format } = endpoint;
  const { args, result, conversions } = typesOf(endpoint);
  const codecOf = (layout: Layout): ReturnType<typeof closureCodec> =>
    format
      ? formatCodec(layoutToJson(layout), () => [format.module(), conversions])
      : closureCodec(layout, conversions);
  const start = format ? formatPrefix(idBytes(id), format.name) : idBytes(id);
  const { write: writeArguments, read } = layoutCodecs(args, result, conversions, codecOf);
  const write = upload === undefined ? writeArguments : writeUploadArguments(writeArguments, upload);
  // The entry lists the parameters, on which the path of an issue depends.
  const argsCodec = { write, entry: closureCodec(args, conversions).entry };
  if (endpoint.stream)
    return codecStreamStub(start, name, argsCodec, { read }, undefined, { upload }, transport);
  return codecStub(
    start,
    name,
    argsCodec,
    { read },
    undefined,
    upload !== undefined ? sendUpload(upload) : endpoint.options.cache && sendCached,
    transport,
  );
}

/**
 * A client for tests. Give it `api`, which brings the config's handler options, or a list of functions.
 * Unexpected errors are not masked, unless `exposeErrors` is false.
 *
 * @example
 * const client = createTestClient(api);
 * await client.call(signIn)("demo", "secret");
 * expect(await client.call(listNotes)()).toEqual([]);
 */
export function createTestClient(
  functions: Api | readonly unknown[],
  { headers, values, ip = "127.0.0.1", ...options }: TestClientOptions = {},
): TestClient {
  const api = "dispatch" in functions ? functions : createApi(functions);
  // No network stands between the two sides, so nothing would undo a compression.
  const handler = createHandler(api, { exposeErrors: true, ...options, compress: false });
  const { path = "/api" } = contentsOf(api);
  const jar = new CookieJar(path);
  let responseHeaders = new Headers();
  const send = async (answer: Handler["routes"], request: Request): Promise<Response> => {
    const { pathname } = new URL(request.url);
    const stored = jar.pairs(pathname);
    if (stored.length > 0)
      request.headers.set("cookie", [...stored, request.headers.get("cookie") ?? []].flat().join("; "));
    const response = await answer(request, { values, ip });
    responseHeaders = response.headers;
    jar.store(responseHeaders.getSetCookie(), pathname);
    return response;
  };
  const transport = http({
    url: `http://localhost${path}`,
    headers,
    fetch: (url, init) => send(handler, new Request(url, init)),
  });
  const call = (fn: unknown): AnyServerFunction =>
    stubOf(typeof fn === "string" ? selectByName(contentsOf(api).endpoints, fn) : endpointOf(fn), transport);
  return {
    call: call as TestClient["call"],
    fetch(target, init) {
      const request = new Request(new URL(target, "http://localhost"), init);
      for (const [name, value] of new Headers(headers))
        if (!request.headers.has(name)) request.headers.set(name, value);
      return send(handler.routes, request);
    },
    cookies: jar.values,
    transport,
    get responseHeaders() {
      return responseHeaders;
    },
  };
}

import { decodeError } from "../../protocol/error-body.ts";
import { RpcError } from "../../protocol/errors.ts";
import { POSTCARD_TYPE } from "../../protocol/wire.ts";
import { settings, type CallInfo, type RichCall, type RichTransport, type Transport } from "../transport.ts";

export interface HttpOptions {
  /** Default: the config's `endpoint`, which is `/api` unless set. */
  url?: string | URL | undefined;
  /** Sent with every request. A function is asked before each. */
  headers?: HeadersInit | (() => HeadersInit | Promise<HeadersInit>) | undefined;
  fetch?: ((url: string, init: RequestInit) => Response | Promise<Response>) | undefined;
  /** `"include"` sends cookies to another origin. */
  credentials?: RequestCredentials | undefined;
}

/** The content type without its parameters, such as a `charset` that a proxy has added. */
export function mediaType({ headers }: Response): string {
  return (headers.get("content-type") ?? "").toLowerCase().split(/[ ;]/)[0]!;
}

function strayAnswer({ name }: CallInfo, response: Response, text: string): RpcError {
  const { status } = response;
  const quoted = JSON.stringify(text.slice(0, 200));
  return new RpcError(
    "transport",
    `${name} was answered with HTTP ${status} ${mediaType(response)} ${quoted}`,
    {
      status,
    },
  );
}

export async function bodyOf(response: Response): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await response.arrayBuffer());
}

/** The result of a call that has an HTTP request of its own. */
export async function exchangeResult(
  transport: RichTransport,
  body: BodyInit | null,
  call: CallInfo,
  query?: string,
): Promise<Uint8Array> {
  const response = await transport.exchange!(body, call, query);
  const bytes = await bodyOf(response);
  // No bytes are the result of a void function, so only the type tells that from a proxy's empty answer.
  if (bytes.length > 0 || call.foreign || mediaType(response) === POSTCARD_TYPE) return bytes;
  throw strayAnswer(call, response, "");
}

/**
 * One HTTP request a call. This is the transport unless `configure` sets another.
 *
 * @example
 * configure({ transport: http({ headers: () => ({ authorization: token }) }) });
 */
export function http(options: HttpOptions = {}): Transport {
  const transport: RichTransport = (request, call: RichCall) =>
    (call.carry ?? exchangeResult)(transport, request, call);
  transport.exchange = async (body, call: CallInfo, query = "") => {
    const { url = settings.url, headers: given, fetch: send = fetch, credentials } = options;
    const headers = new Headers(typeof given === "function" ? await given() : given);
    new Headers(call.headers).forEach((value, name) => headers.set(name, value));
    if (body) headers.set("content-type", POSTCARD_TYPE);
    const response = await send(
      `${String(url)}${String(url).includes("?") ? "&" : "?"}fn=${encodeURIComponent(call.name)}${query}`,
      {
        method: body ? "POST" : "GET",
        body,
        headers,
        credentials,
        signal: call.signal,
        duplex: "half",
      } as RequestInit,
    );
    const type = mediaType(response);
    // Other servers name postcard as they like, or not at all. A page or JSON, though, is never a result.
    if (response.status === 200 && !/^text|json|xml/.test(type)) return response;
    if (type === POSTCARD_TYPE) throw decodeError(await bodyOf(response));
    throw strayAnswer(call, response, await response.text());
  };
  return transport;
}

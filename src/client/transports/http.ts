import { decodeError } from "../../protocol/error-body.ts";
import { RpcError } from "../../protocol/errors.ts";
import { POSTCARD_TYPE } from "../../protocol/wire.ts";
import { settings, type CallInfo, type RichTransport, type Transport } from "../transport.ts";

export interface HttpOptions {
  /** Default: the config's `endpoint`, which is `/api` unless set. */
  url?: string | URL | undefined;
  /** Sent with every request. A function is asked before each. */
  headers?: HeadersInit | (() => HeadersInit | Promise<HeadersInit>) | undefined;
  fetch?: ((url: string, init: RequestInit) => Response | Promise<Response>) | undefined;
  /** `"include"` sends cookies to another origin. */
  credentials?: RequestCredentials | undefined;
}

export async function bodyOf(response: Response | Promise<Response>): Promise<Uint8Array> {
  return new Uint8Array(await (await response).arrayBuffer());
}

/**
 * One HTTP request a call. This is the transport unless `configure` sets another.
 *
 * @example
 * configure({ transport: http({ headers: () => ({ authorization: token }) }) });
 */
export function http(options: HttpOptions = {}): Transport {
  const transport: RichTransport = (request, call) => bodyOf(transport.exchange!(request, call));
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
    const { status } = response;
    const type = response.headers.get("content-type") ?? "";
    // Other servers name postcard as they like, or not at all. A page or JSON, though, is never a result.
    if (status === 200 && !/^text|json|xml/i.test(type)) return response;
    if (type === POSTCARD_TYPE) throw decodeError(await bodyOf(response));
    const text = JSON.stringify((await response.text()).slice(0, 200));
    throw new RpcError("transport", `${call.name} was answered with HTTP ${status} ${type} ${text}`, {
      status,
    });
  };
  return transport;
}

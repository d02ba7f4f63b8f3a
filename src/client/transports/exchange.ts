/** A call's own HTTP request, and how its answer is told from a proxy's. */
import { decodeError } from "../../protocol/error-body.ts";
import { RpcError } from "../../protocol/errors.ts";
import { POSTCARD_TYPE } from "../../protocol/wire.ts";
import { settings, type CallInfo, type RichTransport } from "../transport.ts";

/** The content type without its parameters, such as a `charset` that a proxy has added. */
export function mediaType({ headers }: Response): string {
  return (headers.get("content-type") ?? "").toLowerCase().split(/[ ;]/)[0]!;
}

function strayAnswer(call: CallInfo, response: Response, text: string): RpcError {
  return new RpcError(
    "transport",
    `${call.name} was answered with HTTP ${response.status} ${mediaType(response)} ${JSON.stringify(text.slice(0, 200))}`,
    { status: response.status },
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

/** Makes a call's request, a GET if it has no body. It resolves only with a successful response. */
export async function exchange(
  body: BodyInit | null,
  call: CallInfo,
  query = "",
  url = settings.url,
  send: (url: string, init: RequestInit) => Promise<Response> = fetch,
): Promise<Response> {
  const headers = new Headers(call.headers);
  if (body) headers.set("content-type", POSTCARD_TYPE);
  const response = await send(
    `${url}${url.includes("?") ? "&" : "?"}fn=${encodeURIComponent(call.name)}${query}`,
    {
      method: body ? "POST" : "GET",
      body,
      headers,
      signal: call.signal,
      duplex: "half",
    } as RequestInit,
  );
  const type = mediaType(response);
  // Other servers name postcard as they like, or not at all. A page or JSON, though, is never a result.
  if (response.status === 200 && !/^text|json|xml/.test(type)) return response;
  if (type === POSTCARD_TYPE) throw decodeError(await bodyOf(response));
  throw strayAnswer(call, response, await response.text());
}

/** The default transport. It is `http()` without the code for its options, which most apps then need not load. */
export const plainHttp: RichTransport = (request, call) => exchangeResult(plainHttp, request, call);
plainHttp.exchange = exchange;

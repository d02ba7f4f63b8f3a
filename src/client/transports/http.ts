import type { RichCall, RichTransport, Transport } from "../transport.ts";
import { exchange, exchangeResult } from "./exchange.ts";

export interface HttpOptions {
  /** Default: the config's `endpoint`, which is `/api` unless set. */
  url?: string | URL | undefined;
  /** Sent with every request. A function is asked before each. */
  headers?: HeadersInit | (() => HeadersInit | Promise<HeadersInit>) | undefined;
  fetch?: ((url: string, init: RequestInit) => Response | Promise<Response>) | undefined;
  /** `"include"` sends cookies to another origin. */
  credentials?: RequestCredentials | undefined;
}

/**
 * One HTTP request a call. This is the transport unless `configure` sets another.
 *
 * @example
 * configure({ transport: http({ headers: () => ({ authorization: token }) }) });
 */
export function http(options: HttpOptions = {}): Transport {
  async function sendWithOptions(url: string, init: RequestInit): Promise<Response> {
    const { headers: given, fetch: send = fetch, credentials } = options;
    const headers = new Headers(typeof given === "function" ? await given() : given);
    new Headers(init.headers).forEach((value, name) => headers.set(name, value));
    return send(url, { ...init, headers, credentials } as RequestInit);
  }
  const transport: RichTransport = (request, call: RichCall) =>
    (call.carry ?? exchangeResult)(transport, request, call);
  transport.exchange = (body, call, query) =>
    exchange(body, call, query, options.url?.toString(), sendWithOptions);
  return transport;
}

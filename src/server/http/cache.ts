/** GET and HEAD, for the functions that opt in with `cache`. */
import type { Bytes } from "../../postcard/wire/writer.ts";
import { fromBase64, toBase64Url } from "../../protocol/base64.ts";
import { RpcError } from "../../protocol/errors.ts";
import { POSTCARD_TYPE } from "../../protocol/wire.ts";
import { decodeCall } from "../core/decode-call.ts";
import type { CacheOptions } from "../core/options.ts";
import type { WireCall } from "../core/wire-call.ts";
import { listsTag } from "./entity-tags.ts";
import { queryOf, type Exchange, type Reply } from "./exchange.ts";

/** Decodes a GET. False unless it is a call of a `cache` function: GET runs nothing else. */
export function decodeGet(call: WireCall, exchange: Exchange): boolean {
  const text = queryOf(exchange).get("q");
  if (text === null) return false;
  const request = fromBase64(text);
  if (!request) throw new RpcError("invalid_argument", 'cannot decode the request: "q" is not base64url');
  decodeCall(call, request);
  return call.endpoint!.options.cache !== undefined && !call.endpoint!.stream;
}

/** A `Cache-Control` value for a response that sets a cookie, which a shared cache would hand to the next user. */
export function unshared(cacheControl: string): string {
  if (/(^|,)\s*(private|no-store)\s*(,|$)/i.test(cacheControl)) return cacheControl;
  const directives = cacheControl.split(",").map((directive) => directive.trim());
  return ["private", ...directives.filter((directive) => !/^(public|s-maxage)\b/i.test(directive))].join(
    ", ",
  );
}

export async function cachedReply(exchange: Exchange, cache: CacheOptions, body: Bytes): Promise<Reply> {
  const headers = exchange.responseHeaders();
  const stale = cache.staleWhileRevalidate ? `, stale-while-revalidate=${cache.staleWhileRevalidate}` : "";
  const control =
    headers.get("cache-control") ?? `${cache.public ? "public" : "private"}, max-age=${cache.maxAge}${stale}`;
  headers.set("cache-control", headers.has("set-cookie") ? unshared(control) : control);
  // The browser's own cache outlives a sign-out.
  if (!cache.public) headers.append("vary", "Cookie, Authorization");
  const tag = `"${toBase64Url(new Uint8Array(await crypto.subtle.digest("SHA-256", body), 0, 18))}"`;
  headers.set("etag", tag);
  headers.set("x-content-type-options", "nosniff");
  if (listsTag(exchange.header("if-none-match") ?? "", tag, "weak"))
    return { status: 304, type: undefined, body: undefined, unchanged: body };
  return { status: 200, type: POSTCARD_TYPE, body };
}

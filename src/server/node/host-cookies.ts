import type { ServerResponse } from "node:http";
import { unshared } from "../http/cache.ts";

/**
 * Keeps a cached result from being public if the host sends a cookie with it. Session middleware sets its cookie
 * late, from inside `writeHead`, so the response is watched until its headers are fixed.
 */
export function keepCookiesPrivate(
  response: ServerResponse & { _storeHeader?: (...given: unknown[]) => void },
  cacheControl: string,
): void {
  const setHeader = response.setHeader.bind(response);
  const check = (): ServerResponse =>
    response.hasHeader("set-cookie") ? setHeader("cache-control", unshared(cacheControl)) : response;
  check();
  response.setHeader = (name, value) => (setHeader(name, value), check());
  // `cookie-session` goes round the response's own `setHeader`. Node has no public hook that comes after it, but
  // on HTTP/1 it calls this method to turn the headers into text.
  const storeHeader = response._storeHeader?.bind(response);
  if (storeHeader) response._storeHeader = (...given) => (check(), storeHeader(...given));
}

/** Works out `context().url` and `.ip`, from what the host knows and from what trusted proxies add. */
import { RpcError } from "../../protocol/errors.ts";
import type { Peer } from "./peer.ts";

/** How many proxies stand in front of the server. `true` is one. */
export type TrustProxy = boolean | number | undefined;

/**
 * What the outermost trusted proxy has put in a header. Each proxy adds its entry at the right, so the entries
 * further left are the caller's own words: with one proxy, `"6.6.6.6, 203.0.113.7"` gives `203.0.113.7`.
 */
function forwarded(peer: Peer, name: string, trustProxy: TrustProxy): string | undefined {
  const entries = trustProxy ? peer.header(name)?.split(",") : undefined;
  return entries?.[Math.max(entries.length - Number(trustProxy), 0)]!.trim();
}

const IPV4 = /^(?:::ffff:)?((?:\d{1,3}\.){3}\d{1,3})(?::\d+)?$/i;
const IPV6 = /^(?:\[(.*)\](?::\d+)?|(.*))$/;

/** An address without the port that some proxies add, and with IPv4 in its usual form. Undefined if it is no address. */
function plainAddress(text: string): string | undefined {
  const four = IPV4.exec(text)?.[1];
  if (four) return four.split(".").every((part) => Number(part) < 256) ? four : undefined;
  const [, bracketed, bare] = IPV6.exec(text) ?? [];
  const six = (bracketed ?? bare ?? "").replace(/%.*/, "");
  const url = `http://[${six}]`;
  return /^[\da-f:.]+$/i.test(six) && URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : undefined;
}

export function ipOf(peer: Peer, trustProxy: TrustProxy): string | undefined {
  const address = forwarded(peer, "x-forwarded-for", trustProxy) ?? peer.address();
  return address === undefined ? undefined : plainAddress(address);
}

/** Refuses a host such as `a.example/b?`, which would change the path if it were put in a URL. */
export function joinUrl(scheme: string, host: string, path: string): string {
  const url = `${scheme}://${host}${path}`;
  if (/^[^\s/\\?#@]+$/.test(host) && URL.canParse(url)) return url;
  const message = `the request's host, ${JSON.stringify(host.slice(0, 200))}, is not a host name`;
  throw new RpcError("invalid_argument", message);
}

export function urlOf(peer: Peer, trustProxy: TrustProxy): URL {
  const given = peer.location();
  if (given === undefined)
    throw new Error(
      "context().url is unknown, since this call came with no request. Give withContext or api.dispatch a url.",
    );
  const url = new URL(given);
  if (!trustProxy) return url;
  const scheme = forwarded(peer, "x-forwarded-proto", trustProxy) || url.protocol;
  const host = forwarded(peer, "x-forwarded-host", trustProxy) || url.host;
  // Traefik says "wss" for a socket's handshake.
  return new URL(joinUrl(/^(https|wss)/i.test(scheme) ? "https" : "http", host, url.pathname + url.search));
}

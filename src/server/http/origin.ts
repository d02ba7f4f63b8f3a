/** Keeps other sites' pages from calling with a visitor's cookies. */
import { RpcError } from "../../protocol/errors.ts";
import type { HandlerOptions } from "../core/options.ts";

type Header = (name: string) => string | undefined;

export function isOwnHost(origin: string, host: string | undefined): boolean {
  if (!host || !URL.canParse(origin)) return false;
  const url = new URL(origin);
  const given = host.split(",")[0]!.trim().toLowerCase();
  // Proxies often drop the port, so a host without one stands for any port.
  return (
    given === url.hostname ||
    given === `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`
  );
}

/** The request's origin if it is on the allow-list, and so is due CORS headers. */
export function listedOrigin(header: Header, { origins }: HandlerOptions): string | undefined {
  const origin = origins && header("origin");
  return origin && origins.includes(origin) ? origin : undefined;
}

/** The refusal of a cross-site request. One with neither header is not from a browser, and passes. */
export function crossSiteRefusal(header: Header, options: HandlerOptions): RpcError | undefined {
  const site = header("sec-fetch-site");
  const origin = header("origin");
  const own =
    site === undefined
      ? origin === undefined ||
        isOwnHost(origin, header("host")) ||
        isOwnHost(origin, header("x-forwarded-host"))
      : site === "same-origin" || site === "none";
  if (own || listedOrigin(header, options)) return undefined;
  const from = origin === undefined ? "another site" : JSON.stringify(origin.slice(0, 200));
  return new RpcError(
    "forbidden",
    `refused a cross-site request from ${from}. To allow it, add it to the handler's "origins".`,
  );
}

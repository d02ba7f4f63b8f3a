/** Where the browser goes after a form's post. */
import type { Service } from "../../core/service.ts";
import type { Exchange, Reply } from "../exchange.ts";
import { isOwnHost, listedOrigin } from "../origin.ts";

/** The path and query of the page that has the form, or "/" if the request does not name a page of the posting site. */
function pagePath(exchange: Exchange): string {
  const referer = exchange.header("referer") ?? "";
  if (!/^https?:/i.test(referer) || !URL.canParse(referer)) return "/";
  const { origin, pathname, search } = new URL(referer);
  // The origin check has accepted the Origin header. Behind a proxy, it may be all that knows the public host.
  const poster = exchange.header("origin");
  if (poster === undefined ? !isOwnHost(origin, exchange.header("host")) : poster !== origin) return "/";
  // As a location, the path "//example.com" would be another site.
  return pathname.replace(/^\/+/, "/") + search;
}

/** A 303, so that a reload does not post again. Without a redirect's `target`, it leads back to the page. */
export function seeOther({ options }: Service, exchange: Exchange, target = pagePath(exchange)): Reply {
  // For a page on one of the handler's `origins`, a path is a path of that site, as it is for a stub there.
  const site = target[0] === "/" ? listedOrigin((name) => exchange.header(name), options) : undefined;
  exchange.responseHeaders().set("location", (site ?? "") + target);
  return { status: 303, type: undefined, body: new Uint8Array() };
}

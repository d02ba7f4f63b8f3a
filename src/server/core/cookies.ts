import { cookieValue, needsSecure, readSetCookie, writeSetCookie, type CookieOptions } from "./set-cookie.ts";

/** The request's cookies, and a way to set the response's. Values are percent-encoded on the wire. */
export interface Cookies {
  /** What this request has set or deleted counts over what the browser sent. */
  get(name: string): string | undefined;
  /** Throws, with the reason, if no browser would keep the cookie. */
  set(name: string, value: string, options?: CookieOptions): void;
  /** `path` and `domain` must be those that the cookie was set with. It may be partitioned or not. */
  delete(name: string, options?: CookieOptions): void;
}

type Header = (name: string) => string | undefined;

function readCookie(header: string, name: string): string | undefined {
  for (let start = 0, end; start < header.length; start = end + 1) {
    end = header.indexOf(";", start);
    if (end < 0) end = header.length;
    const pair = header.slice(start, end);
    const equals = pair.indexOf("=");
    if (equals < 0 || pair.slice(0, equals).trim() !== name) continue;
    return cookieValue(pair.slice(equals + 1).trim());
  }
  return undefined;
}

/** Why the browser that sent this request will ignore a cookie that is valid in itself, as far as its headers tell. */
function whyIgnored(header: Header, { sameSite, secure, domain }: CookieOptions): string | undefined {
  const site = header("sec-fetch-site");
  if (site === "cross-site" && header("sec-fetch-mode") !== "navigate" && sameSite !== "none")
    return 'the call came from another site. Give it sameSite: "none"';
  const origin = header("origin") ?? "";
  if (!URL.canParse(origin)) return undefined;
  const { protocol, host, hostname } = new URL(origin);
  // Only a page that calls its own origin tells us under which URL the browser knows the server.
  if (site ? site !== "same-origin" : host !== (header("x-forwarded-host") ?? header("host")))
    return undefined;
  if (secure && protocol === "http:" && !/(^|\.)localhost$|^127\.|^\[::1\]$/.test(hostname))
    return "it is secure, and the page is on plain http";
  if (domain && !`.${hostname}`.endsWith(`.${domain.replace(/^\./, "").toLowerCase()}`))
    return `the page's host is not within its domain, ${domain}`;
  return undefined;
}

/** Each warning is given once. Names may come from callers, so there is a limit to how many are remembered. */
const warnings = new Set<string>();
const MAX_WARNINGS = 100;

function warnOnce(message: string): void {
  if (warnings.has(message) || warnings.size >= MAX_WARNINGS) return;
  warnings.add(message);
  console.warn(message);
}

/** `response` gives the response's headers to add to. `written` gives them only if they may hold a cookie already. */
export function createCookies(
  header: Header,
  response: () => Headers,
  written: () => Headers | undefined,
): Cookies {
  const isSecure = (name: string, options: CookieOptions): boolean =>
    options.secure ??
    (needsSecure(name, options) !== undefined ||
      (header("origin") ?? header("x-forwarded-proto") ?? "").startsWith("https"));
  const append = (name: string, value: string, options: CookieOptions): void =>
    response().append("set-cookie", writeSetCookie(name, value, options));

  return {
    get(name) {
      const changes = written()
        ?.getSetCookie()
        .map((line) => readSetCookie(line))
        .filter((cookie) => cookie.name === name);
      if (!changes?.length) return readCookie(header("cookie") ?? "", name);
      const latest = new Map(changes.map((cookie) => [cookie.key, cookie]));
      return changes.findLast((cookie) => latest.get(cookie.key) === cookie && cookie.expiresAt > Date.now())
        ?.value;
    },

    set(name, value, given = {}) {
      const options = { ...given, secure: isSecure(name, given) };
      append(name, value, options);
      // No error, since the same code may be right for the app's other callers.
      const reason = whyIgnored(header, options);
      if (reason) warnOnce(`pu-239: the browser will ignore the cookie ${JSON.stringify(name)}: ${reason}.`);
    },

    delete(name, given = {}) {
      // A browser keeps a partitioned cookie apart from a plain one of its name, and does not say which it sent.
      const kinds =
        given.partitioned === undefined && given.secure !== false ? [false, true] : [given.partitioned];
      for (const partitioned of kinds) {
        const options = { ...given, partitioned: partitioned === true, maxAge: 0 };
        const secure = isSecure(name, options);
        // In a frame on another site, a browser ignores even a deletion unless it is SameSite=None.
        append(name, "", { ...options, secure, sameSite: given.sameSite ?? (secure ? "none" : "lax") });
      }
    },
  };
}

/** The `Set-Cookie` header, written and read by RFC 6265bis. */

export interface CookieOptions {
  /** In seconds. Without this or `expires`, the cookie ends with the browser's session. */
  maxAge?: number;
  expires?: Date;
  domain?: string;
  /** Default `/`. */
  path?: string;
  /** Default true. */
  httpOnly?: boolean;
  /** Default: whether the request came from an https page or through an https proxy. */
  secure?: boolean;
  /** Default `lax`. */
  sameSite?: "strict" | "lax" | "none";
  partitioned?: boolean;
}

/** Browsers ignore a cookie whose name and value come to more than this. */
const MAX_COOKIE_BYTES = 4096;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
/** Browsers ignore a path that does not start with a slash, or has over 1,024 bytes. */
const PATH = /^(\/[ -:<-~]{0,1023})?$/;
const DOMAIN = /^([\w.-]{0,254}|\[[\da-f:]+\])$/i;
const SAME_SITE = new Map([
  ["strict", "Strict"],
  ["lax", "Lax"],
  ["none", "None"],
]);

/** What makes browsers ignore this cookie unless it is `Secure`, if anything does. */
export function needsSecure(name: string, { sameSite, partitioned }: CookieOptions): string | undefined {
  const prefix = /^__(Host|Secure|Http)-/i.exec(name)?.[0];
  if (prefix) return `a name that starts with ${prefix}`;
  return sameSite === "none" ? 'sameSite: "none"' : partitioned ? "partitioned: true" : undefined;
}

/** Why the cookie cannot be written, or why every browser would ignore it or one of its attributes. */
function flawOf(name: string, encoded: string, options: CookieOptions): string | undefined {
  const { maxAge = 0, expires, domain, path = "/", httpOnly = true, secure, sameSite = "lax" } = options;
  const invalid = (what: string, given: unknown): string =>
    `${JSON.stringify(String(given).slice(0, 100))} is not a valid ${what}`;
  if (!TOKEN.test(name)) return invalid("name", name);
  if (!PATH.test(path)) return invalid('path (it starts with "/", in ASCII, up to 1,024 bytes)', path);
  if (!DOMAIN.test(domain ?? "")) return invalid("domain (a host name in ASCII, with no port)", domain);
  if (!Number.isSafeInteger(maxAge ?? 0)) return invalid("maxAge (whole seconds)", maxAge);
  const year = expires?.getUTCFullYear() ?? 2000;
  if (!(year >= 1601 && year <= 9999)) return invalid("expires (the years 1601 to 9999)", expires);
  if (!SAME_SITE.has(sameSite)) return invalid("sameSite", sameSite);

  const size = name.length + encoded.length;
  if (size > MAX_COOKIE_BYTES)
    return `its name and percent-encoded value come to ${size} bytes, and browsers ignore a cookie of over ${MAX_COOKIE_BYTES}`;
  const reason = secure ? undefined : needsSecure(name, options);
  if (reason) return `browsers ignore a cookie with ${reason} unless it is secure. Remove secure: false`;
  if (/^__Host-/i.test(name) && (domain || path !== "/"))
    return 'browsers ignore a __Host- cookie that has a domain, or a path other than "/". Remove that option, or use the prefix __Secure-';
  if (/^__(Host-)?Http-/i.test(name) && !httpOnly)
    return "browsers ignore an __Http- or __Host-Http- cookie that scripts can read. Remove httpOnly: false";
  return undefined;
}

/** Throws if the cookie would not be kept as it is described. */
export function writeSetCookie(name: string, value: string, options: CookieOptions): string {
  const refuse = (reason: string): never => {
    throw new TypeError(`cannot set the cookie ${JSON.stringify(name)}: ${reason}`);
  };
  if (/\p{Surrogate}/u.test(value)) refuse("its value holds half of a surrogate pair, which has no UTF-8");
  const encoded = encodeURIComponent(value);
  const flaw = flawOf(name, encoded, options);
  if (flaw) refuse(flaw);
  const { maxAge, expires, domain, path = "/", httpOnly = true, secure, sameSite = "lax" } = options;
  const attributes = [
    `${name}=${encoded}`,
    maxAge !== undefined && `Max-Age=${maxAge}`,
    expires && `Expires=${expires.toUTCString()}`,
    domain && `Domain=${domain}`,
    `Path=${path}`,
    httpOnly && "HttpOnly",
    secure && "Secure",
    `SameSite=${SAME_SITE.get(sameSite)}`,
    options.partitioned && "Partitioned",
  ];
  return attributes.filter(Boolean).join("; ");
}

export function cookieValue(sent: string): string {
  try {
    return sent.includes("%") ? decodeURIComponent(sent) : sent;
  } catch {
    // Another program set it, and did not percent-encode it.
    return sent;
  }
}

/** A cookie as a browser keeps it. */
export interface StoredCookie {
  /** A cookie replaces the one with the same key: its name, domain, path and partitioning. */
  key: string;
  name: string;
  value: string;
  path: string;
  /** As `Date.now()` counts. A time that has passed deletes the cookie. */
  expiresAt: number;
}

/** `defaultPath` is for a cookie that names no path. */
export function readSetCookie(line: string, defaultPath = "/"): StoredCookie {
  const [[name, value] = ["", ""], ...rest] = line.split(";").map((part): [string, string] => {
    const [before, ...after] = part.split("=");
    return [before!.trim(), after.join("=").trim()];
  });
  const attributes = new Map(rest.map(([attribute, text]) => [attribute.toLowerCase(), text]));
  const path = attributes.get("path")?.startsWith("/") ? attributes.get("path")! : defaultPath;
  const domain = attributes.get("domain")?.replace(/^\./, "").toLowerCase();
  const maxAge = attributes.get("max-age") ?? "";
  const time = /^-?\d+$/.test(maxAge)
    ? Number(maxAge) > 0
      ? Date.now() + Number(maxAge) * 1000
      : 0
    : Date.parse(attributes.get("expires") ?? "");
  return {
    key: [name, domain, path, attributes.has("partitioned")].join(";"),
    name,
    value: cookieValue(value),
    path,
    expiresAt: Number.isNaN(time) ? Infinity : time,
  };
}

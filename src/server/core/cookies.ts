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

/** The request's cookies, and a way to set the response's. Values are percent-encoded on the wire. */
export interface Cookies {
  get(name: string): string | undefined;
  set(name: string, value: string, options?: CookieOptions): void;
  /** `path` and `domain` must be those that the cookie was set with. */
  delete(name: string, options?: CookieOptions): void;
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const ATTRIBUTE_VALUE = /^[ -:<-~]*$/;
const SAME_SITE = new Map([
  ["strict", "Strict"],
  ["lax", "Lax"],
  ["none", "None"],
]);

export function cookieValue(sent: string): string {
  try {
    return sent.includes("%") ? decodeURIComponent(sent) : sent;
  } catch {
    // Another program set it, and did not percent-encode it.
    return sent;
  }
}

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

function setCookieHeader(name: string, value: string, options: CookieOptions): string {
  const {
    maxAge,
    expires,
    domain,
    path = "/",
    httpOnly = true,
    secure,
    sameSite = "lax",
    partitioned,
  } = options;
  const refuse = (what: string, given: unknown): never => {
    throw new TypeError(
      `cannot set the cookie ${JSON.stringify(name)}: ${JSON.stringify(given)} is not a valid ${what}`,
    );
  };
  if (!TOKEN.test(name)) refuse("name", name);
  if (!ATTRIBUTE_VALUE.test(path)) refuse("path", path);
  if (!ATTRIBUTE_VALUE.test(domain ?? "")) refuse("domain", domain);
  if (!Number.isInteger(maxAge ?? 0)) refuse("maxAge (whole seconds)", String(maxAge));
  if (Number.isNaN(expires?.getTime())) refuse("expires", String(expires));
  const attributes = [
    `${name}=${encodeURIComponent(value)}`,
    maxAge !== undefined && `Max-Age=${maxAge}`,
    expires && `Expires=${expires.toUTCString()}`,
    domain && `Domain=${domain}`,
    `Path=${path}`,
    httpOnly && "HttpOnly",
    secure && "Secure",
    `SameSite=${SAME_SITE.get(sameSite) ?? refuse("sameSite", sameSite)}`,
    partitioned && "Partitioned",
  ];
  return attributes.filter(Boolean).join("; ");
}

export function createCookies(
  header: (name: string) => string | undefined,
  response: () => Headers,
): Cookies {
  const set: Cookies["set"] = (name, value, options = {}) => {
    // Browsers drop these kinds of cookie unless they are marked as secure.
    const mustBeSecure =
      options.sameSite === "none" || options.partitioned === true || /^__(Host|Secure)-/.test(name);
    const overHttps = (header("origin") ?? header("x-forwarded-proto") ?? "").startsWith("https");
    const secure = options.secure ?? (mustBeSecure || overHttps);
    response().append("set-cookie", setCookieHeader(name, value, { ...options, secure }));
  };
  return {
    get: (name) => readCookie(header("cookie") ?? "", name),
    set,
    delete: (name, options) => set(name, "", { ...options, maxAge: 0 }),
  };
}

import { readSetCookie, type StoredCookie } from "../core/set-cookie.ts";

/** True if a browser sends a cookie that has `path` with a request for `target`. `/api` covers `/api/x`, and not `/apis`. */
function covers(path: string, target: string): boolean {
  return path === target || target.startsWith(path.endsWith("/") ? path : `${path}/`);
}

/** The test client's cookies, kept as a browser that calls one endpoint would keep them. */
export class CookieJar {
  /** One value for each name. A test may change it, and its change replaces every cookie of that name. */
  readonly values = new Map<string, string>();
  /** What `values` held when the jar last filled it. */
  #shown = new Map<string, string>();
  readonly #cookies = new Map<string, StoredCookie>();
  readonly #endpoint: string;

  constructor(endpoint: string) {
    this.#endpoint = endpoint;
  }

  /** The `name=value` pairs for a request's `Cookie` header. */
  pairs(target: string): string[] {
    this.store([], target);
    return this.#sent(target).map(({ name, value }) => `${name}=${encodeURIComponent(value)}`);
  }

  /** Takes in the test's own changes, and then a response's `Set-Cookie` lines. */
  store(lines: string[], target: string): void {
    const isEdited = (name: string): boolean => this.values.get(name) !== this.#shown.get(name);
    for (const { key, name } of this.#cookies.values()) if (isEdited(name)) this.#cookies.delete(key);
    const edits = [...this.values].filter(([name]) => isEdited(name));
    const folder = target.slice(0, target.lastIndexOf("/")) || "/";
    for (const cookie of [
      ...edits.map(([name, value]) => readSetCookie(`${name}=${encodeURIComponent(value)}`)),
      ...lines.map((line) => readSetCookie(line, folder)),
    ])
      this.#cookies.set(cookie.key, cookie);
    for (const { key, expiresAt } of this.#cookies.values())
      if (expiresAt <= Date.now()) this.#cookies.delete(key);

    // Of several cookies with one name, the one that the server will read is written last.
    this.values.clear();
    for (const { name, value } of [...this.#cookies.values(), ...this.#sent(this.#endpoint).toReversed()])
      this.values.set(name, value);
    this.#shown = new Map(this.values);
  }

  /** The longest paths come first, as in a browser. */
  #sent(target: string): StoredCookie[] {
    return [...this.#cookies.values()]
      .filter(({ path }) => covers(path, target))
      .toSorted((a, b) => b.path.length - a.path.length);
  }
}

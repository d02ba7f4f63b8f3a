/** test/full/cookies.test.ts holds these rules against Chromium. */
import { context, withContext, type Cookies } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { buildBoth, type Built } from "../support/compile.ts";
import { IGNORED_COOKIES } from "./ignored-cookies.ts";

function request(headers: Record<string, string> = {}): { cookies: Cookies; lines: () => string[] } {
  const responseHeaders = new Headers();
  const { cookies } = withContext({ headers, responseHeaders }, context);
  return { cookies, lines: () => responseHeaders.getSetCookie() };
}

test.each([
  ...IGNORED_COOKIES,
  ["a", { value: "é".repeat(700) }, "come to 4201 bytes"],
  ["a", { value: "\ud83d" }, "surrogate"],
  ["a", { path: "admin" }, 'starts with "/"'],
  ["a", { path: `/${"x".repeat(1024)}` }, "up to 1,024 bytes"],
  ["a", { maxAge: 1e21 }, "maxAge"],
  ["a", { expires: new Date(8e15) }, "the years 1601 to 9999"],
  ["a", { expires: new Date(NaN) }, "expires"],
])(
  "a cookie that browsers would ignore is an error: %# %s",
  (name, { value = "1", ...options }: any, why) => {
    const { cookies, lines } = request();
    expect(() => cookies.set(name, value, options)).toThrow(why);
    expect([lines(), cookies.get(name)]).toEqual([[], undefined]);
  },
);

test("get sees what the request has set and deleted", () => {
  const { cookies } = request({ cookie: "a=old; b=old; c=old" });
  cookies.set("a", "1; é");
  cookies.delete("b");
  cookies.set("d", "1");
  cookies.delete("d", { path: "/moved-from" });
  cookies.set("e", "1");
  cookies.set("e", "2", { expires: new Date(0) });
  expect(["a", "b", "c", "d", "e"].map((name) => cookies.get(name))).toEqual([
    "1; é",
    undefined,
    "old",
    "1",
    undefined,
  ]);
  cookies.set("b", "again");
  expect(cookies.get("b")).toBe("again");
});

test("delete removes a plain cookie and a partitioned one, unless it is told which", () => {
  const { cookies, lines } = request();
  cookies.delete("a");
  cookies.delete("b", { partitioned: false });
  expect(lines()).toEqual([
    "a=; Max-Age=0; Path=/; HttpOnly; SameSite=Lax",
    "a=; Max-Age=0; Path=/; HttpOnly; Secure; SameSite=None; Partitioned",
    "b=; Max-Age=0; Path=/; HttpOnly; SameSite=Lax",
  ]);
});

test.each([
  [{ "sec-fetch-site": "cross-site" }, {}, "came from another site"],
  [{ "sec-fetch-site": "cross-site" }, { sameSite: "none" }, undefined],
  [{ origin: "http://app.example", host: "app.example" }, { secure: true }, "plain http"],
  [{ origin: "http://localhost:5173", host: "localhost:5173" }, { secure: true }, undefined],
  [{ origin: "https://myapp.example", "sec-fetch-site": "same-origin" }, { domain: "app.example" }, "domain"],
  [
    { origin: "https://www.app.example", "sec-fetch-site": "same-origin" },
    { domain: ".App.example" },
    undefined,
  ],
  [
    { origin: "https://www.app.example", "sec-fetch-site": "same-site" },
    { domain: "api.app.example" },
    undefined,
  ],
])("after a request with %j, a cookie with %j warns once of: %s", (headers: any, options: any, why) => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { cookies, lines } = request(headers);
  cookies.set("a", "1", options);
  cookies.set("a", "2", options);
  expect([lines().length, warn.mock.calls]).toEqual([2, why ? [[expect.stringContaining(why)]] : []]);
});

describe("in the test client", () => {
  let app: Built;
  beforeAll(async () => {
    app = await buildBoth({
      "pu-239.config.ts": 'export default { endpoint: "/v1/rpc" };',
      "src/main.ts": `
        import { server } from "pu-239";
        import { context } from "pu-239/server";
        const read = server(async (name: string) => context().cookies.get(name));
        export const set = server(async (name: string, value: string, path: string, maxAge?: number) => {
          context().cookies.set(name, value, { path, maxAge });
          return [context().cookies.get(name), await read(name)];
        });
        export const remove = server(async (name: string, path: string) => context().cookies.delete(name, { path }));
        export const sent = server(async () => context().headers.get("cookie"));`,
    });
  });

  test("a call and its direct calls get the cookie that it has set", async () => {
    expect(await createTestClient(app.api).call("set")("a", "1", "/")).toEqual(["1", "1"]);
  });

  test("only cookies whose path covers the endpoint are sent, the longest path first", async () => {
    const { call, cookies } = createTestClient(app.api);
    for (const [i, path] of ["/", "/v1", "/v1/", "/v1/rpc", "/v", "/v1/rpc/x", "/admin"].entries())
      await call("set")("a", String(i), path);
    expect([await call("sent")(), cookies.get("a")]).toEqual(["a=3; a=2; a=1; a=0", "3"]);
    await call("remove")("a", "/v1/rpc");
    expect([await call("sent")(), cookies.get("a")]).toEqual(["a=2; a=1; a=0", "2"]);
  });

  test("a test can change the cookies, and they expire", async () => {
    const { call, cookies } = createTestClient(app.api);
    await call("set")("a", "1", "/v1");
    await call("set")("b", "1", "/");
    await call("set")("c", "1", "/", 60);
    cookies.set("a", "é").delete("b");
    expect(await call("sent")()).toBe("c=1; a=%C3%A9");
    vi.setSystemTime(Date.now() + 61_000);
    onTestFinished(() => void vi.useRealTimers());
    expect(await call("sent")()).toBe("a=%C3%A9");
  });
});

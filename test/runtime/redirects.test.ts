import { isRedirect, redirect, RpcError } from "pu-239";
import { configure, http, remote } from "pu-239/client";
import { tuple, unit } from "pu-239/postcard";
import { createTestClient } from "pu-239/testing";
import { afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { buildBoth, type Built } from "../support/compile.ts";
import { collect, failureOf, serveApi, TRANSPORTS, visit } from "./app.ts";

function thrownBy(work: () => unknown): any {
  try {
    return { returned: work() };
  } catch (error) {
    return error;
  }
}

describe("the target", () => {
  test.each([
    ["/", "/"],
    ["/notes/7?tab=a%20b&next=//x#top", "/notes/7?tab=a%20b&next=//x#top"],
    ["/grüße 🌍", "/gr%C3%BC%C3%9Fe%20%F0%9F%8C%8D"],
    ["/a/../b", "/b"],
    ["/%2Fhost", "/%2Fhost"],
    ["/@ada", "/@ada"],
  ])("%j is %j", (target, location) => {
    const error = thrownBy(() => redirect(target));
    expect([isRedirect(error), error.data]).toEqual([true, { location }]);
  });

  test("may be on another site only if that is asked for", () => {
    for (const target of ["HTTPS://pay.example/é", new URL("https://pay.example/é")]) {
      expect(thrownBy(() => redirect(target)).message).toContain("{ external: true }");
      expect(thrownBy(() => redirect(target, { external: true })).data.location).toBe(
        "https://pay.example/%C3%A9",
      );
    }
  });

  test.each([
    ["//host", "two slashes"],
    ["/\\host", "two slashes"],
    ["/.//host", "two slashes"],
    ["/a/%2e%2e/\\host", "two slashes"],
    ["/\t/host", "control character"],
    ["/a\r\nset-cookie: a=b", "control character"],
    ["\\\\host", 'starts with "/"'],
    [" /a", 'starts with "/"'],
    ["", 'starts with "/"'],
    ["notes", 'starts with "/"'],
    ["https:host", 'starts with "/"'],
    ["javascript:alert(1)", 'starts with "/"'],
    ["data:text/html,a", 'starts with "/"'],
    [undefined, "got undefined"],
  ])("%j is never allowed", (target, reason) => {
    for (const external of [false, true]) {
      expect(thrownBy(() => redirect(target!, { external }))).toMatchObject({
        name: "TypeError",
        message: expect.stringContaining(reason),
      });
    }
  });
});

let app: Built;
let fn: any;
let url: string;
const onServer = { errors: [] as unknown[], outcomes: [] as string[] };

beforeAll(async () => {
  app = await buildBoth({
    "src/main.ts": `
      import { redirect, RpcError, server, type Upload } from "pu-239";
      import { context } from "pu-239/server";
      export const go = server(async (to: string): Promise<number> => { throw redirect(to, { external: true }); });
      export const guarded = server(async () => 1, { use: () => redirect("/sign-in") });
      export const cached = server(async (): Promise<void> => redirect("/cached"), { cache: { maxAge: 60 } });
      export const upload = server(async (file: Upload): Promise<void> => redirect("/" + file.name));
      export const feed = server(async function* () { yield 1; throw redirect("/later"); });
      export const signIn = server(async (): Promise<void> => {
        context().cookies.set("user", "ada");
        throw redirect("/home");
      }, { batch: false, id: 300n });
      export const user = server(async () => context().cookies.get("user"));
      export const forged = server(async (): Promise<void> => {
        throw new RpcError("redirect", "", { location: "javascript:alert(1)" });
      });
      export const refuse = server(async (): Promise<void> => { throw new RpcError("conflict", "No"); });
      export const breaks = server(async function* () { yield 1; throw new RpcError("conflict", "No"); });`,
  });
  fn = app.client;
  url = await serveApi(app.api, {
    json: true,
    onError: (error) => onServer.errors.push(error),
    onCall: ({ outcome }) => onServer.outcomes.push(outcome),
  });
});

afterEach(() => {
  configure({ onError: undefined, onRedirect: undefined });
  Object.assign(onServer, { errors: [], outcomes: [] });
});

function listen(): string[] {
  const heard: string[] = [];
  configure({
    onRedirect: (path) => heard.push(path),
    onError: ({ code }, { name }) => heard.push(`${name}: ${code}`),
  });
  return heard;
}

describe.each(TRANSPORTS)("over %s", (name) => {
  test("every kind of call is redirected, and neither side's onError hears of it", async () => {
    visit(name, url);
    const heard = listen();
    const items: number[] = [];
    const calls = [
      () => fn.go("/there"),
      fn.guarded,
      fn.cached,
      () => fn.upload(new File(["a"], "a.txt")),
      () => collect(fn.feed(), items),
    ];
    for (const call of calls) expect(isRedirect(await failureOf(call()))).toBe(true);
    expect([heard, items]).toEqual([["/there", "/sign-in", "/cached", "/a.txt", "/later"], [1]]);
    expect(onServer).toEqual({ errors: [], outcomes: Array(5).fill("redirect") });
  });

  test("a cookie that was set before it arrives", async () => {
    visit(name, url);
    expect(await fn.user()).toBeUndefined();
    await failureOf(fn.signIn());
    expect(await fn.user()).toBe("ada");
  });

  test("onError hears of each failure once, and not of a cancelled call", async () => {
    visit(name, url);
    const heard = listen();
    await failureOf(fn.refuse());
    await failureOf(collect(fn.breaks()));
    await failureOf(fn.go(7));
    await failureOf(fn.user.with({ signal: AbortSignal.abort() })());
    await failureOf(collect(fn.feed.with({ signal: AbortSignal.abort() })()));
    expect(heard).toEqual(["refuse: conflict", "breaks: conflict", "go: invalid_argument"]);
  });
});

test("calls wait for the router, and those with one target share its navigation", async () => {
  configure({ transport: () => Promise.reject(thrownBy(() => redirect("/there"))) });
  const events: string[] = [];
  configure({
    async onRedirect(path) {
      events.push(path);
      await new Promise(setImmediate);
      events.push("arrived");
    },
  });
  await Promise.all([fn.user(), fn.user()].map((call) => call.catch(() => events.push("rejected"))));
  expect(events).toEqual(["/there", "arrived", "rejected", "rejected"]);
});

test("a hook that throws is logged, and the caller gets the call's own outcome", async () => {
  visit("http", url);
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  configure({ onError: () => Promise.reject(new Error("a")), onRedirect: () => JSON.parse("") });
  expect([(await failureOf(fn.refuse())).code, (await failureOf(fn.guarded())).code]).toEqual([
    "conflict",
    "redirect",
  ]);
  expect(logged.mock.calls.map(([text]) => text)).toEqual([
    "pu-239: the onError hook failed:",
    "pu-239: the onRedirect hook failed:",
  ]);
});

test("the router gets neither a whole URL nor another server's path", async () => {
  visit("http", url);
  const heard = listen();
  expect((await failureOf(fn.go("https://pay.example/"))).data.location).toBe("https://pay.example/");
  expect(isRedirect(await failureOf(remote(300n, tuple(), unit(), { transport: http({ url }) })()))).toBe(
    true,
  );
  expect(heard).toEqual([]);
});

test("a bad target is the function's own failure, however it was made", async () => {
  visit("http", url);
  for (const call of [() => fn.go("//host"), fn.forged])
    expect((await failureOf(call())).code).toBe("internal");
  expect(onServer.errors).toEqual([expect.any(TypeError), expect.any(RpcError)]);
});

test("a cached function's redirect is not cached", async () => {
  const { requests } = visit("http", url);
  await failureOf(fn.cached());
  expect([requests[0]!.method, requests[0]!.response.headers.get("cache-control")]).toEqual([
    "GET",
    "no-store",
  ]);
});

test("JSON, the test client and the command line report it, and do not follow it", async () => {
  const response = await fetch(`${url}?fn=guarded`, {
    method: "POST",
    headers: { "content-type": "application/json" },
  });
  expect([response.status, await response.json()]).toEqual([
    300,
    { code: "redirect", message: "the server redirects to /sign-in", data: { location: "/sign-in" } },
  ]);
  const client = createTestClient(app.api);
  expect((await failureOf(client.call("signIn")())).data).toEqual({ location: "/home" });
  expect(client.cookies.get("user")).toBe("ada");
  expect(await app.project.cli("call", "guarded", "--url", url)).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("guarded gave no result: it redirects to /sign-in"),
  });
});

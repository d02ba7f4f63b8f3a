/** The config's `routes` in a server of the user's own. `test/parity/route-cases.ts` has it under ours. */
import { once } from "node:events";
import { createServer, get } from "node:http";
import { gzipSync } from "node:zlib";
import express from "express";
import { configure, subscribe, websocket } from "pu-239/client";
import { createApi } from "pu-239/internal/v1";
import { createNodeHandler } from "pu-239/node";
import { context, createHandler, withContext, type HandlerOptions, type Routes } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { createAppServer } from "../../dist/server/node/app-server.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";
import { collect, listen, TRANSPORTS, visit } from "./app.ts";

const apiOf = (routes: unknown, options: HandlerOptions = {}) => createApi([], { routes, options });
const originOf = async (listener) => (await listen(createServer(listener))).replace("/api", "");

let app: Built;

beforeAll(async () => {
  const project = createProject({
    "pu-239.config.ts": `export default { routes: "./src/routes.server.ts" };`,
    "src/main.ts": `import { server } from "pu-239"; import { context } from "pu-239/server";
      export const whoAmI = server(async () => context().cookies.get("user") ?? "nobody");
      export const place = server(async () => [context().url.href, context().ip]);
      export const watch = server(async function* () {
        yield context().cookies.get("user") ?? "nobody";
        await new Promise((resolve) => context().signal.addEventListener("abort", resolve));
      });
      export const placeLater = server(async function* () { yield 1; yield context().ip; });`,
    "src/routes.server.ts": `import { whoAmI } from "./main.ts";
      export default async (request: Request) => {
        if (request.method === "GET") return new Response(await whoAmI());
        return new Response(null, { headers: { "set-cookie": "user=" + (await request.text()) + "; Path=/" } });
      };`,
  });
  app = await buildBoth(project);
});

function serveApp(options?: HandlerOptions): Promise<string> {
  const handler = createNodeHandler(app.api, options);
  const server = createServer((request, response) =>
    (request.url!.startsWith("/api") ? handler : handler.routes)(request, response),
  );
  return listen(server.on("upgrade", handler.upgrade));
}

describe.each([
  [
    "createHandler",
    async (api) => (path: string, init?: RequestInit) =>
      createHandler(api).routes(new Request(`http://app.example${path}`, init)),
  ],
  [
    "createNodeHandler",
    async (api) => {
      const origin = await originOf(createNodeHandler(api).routes);
      return (path: string, init?: RequestInit) => fetch(origin + path, init);
    },
  ],
])("the routes of %s", (_, serve) => {
  async function open(routes: Routes, options?: HandlerOptions) {
    const onError = vi.fn();
    const onCall = vi.fn();
    return { onError, onCall, ask: await serve(apiOf(routes, { onError, onCall, ...options })) };
  }

  test("a body with no length is refused once it passes the limit, and onCall hears of no route", async () => {
    const { ask, onCall } = await open(async (request) => new Response(await request.text()), {
      maxBodyBytes: 4,
    });
    const post = (text: string) =>
      ask("/", { method: "POST", body: new Response(text).body, duplex: "half" } as RequestInit);
    expect([await (await post("four")).text(), (await post("five!")).status]).toEqual(["four", 413]);
    expect(onCall).not.toHaveBeenCalled();
  });

  test("a streamed body has the context, and its failure is reported and is no clean end", async () => {
    let fail!: () => void;
    const failing = new Promise<void>((resolve) => (fail = resolve));
    async function* rows() {
      yield context().url.search;
      await failing;
      context().cookies.set("late", "1");
    }
    const { ask, onError } = await open(() => new Response((ReadableStream as any).from(rows())));
    const reader = (await ask("/rows?page=2")).body!.getReader();
    expect(new TextDecoder().decode((await reader.read()).value)).toBe("?page=2");
    fail();
    await expect(reader.read()).rejects.toThrow(/terminated|Internal error/);
    expect(onError.mock.calls).toMatchObject([
      [{ message: expect.stringContaining("the route has returned its response") }, { name: "GET /rows" }],
    ]);
  });

  test("HEAD gets the headers, and the body is cancelled", async () => {
    const cancel = vi.fn();
    const { ask } = await open(
      () => new Response(new ReadableStream({ cancel }), { headers: { "x-a": "1" } }),
    );
    const response = await ask("/", { method: "HEAD" });
    expect([response.headers.get("x-a"), await response.text(), cancel.mock.calls.length]).toEqual([
      "1",
      "",
      1,
    ]);
  });

  test("a compressed response that came from fetch is passed on whole", async () => {
    const upstream = await originOf((_request, response) =>
      response.setHeader("content-encoding", "gzip").end(gzipSync("a".repeat(500))),
    );
    const response = await (await open(() => fetch(upstream))).ask("/");
    expect([response.headers.get("content-encoding"), await response.text()]).toEqual([
      null,
      "a".repeat(500),
    ]);
  });

  test("a route that returns no Response is a masked error, which says what to return", async () => {
    const { ask, onError } = await open((() => undefined) as never);
    expect((await ask("/nothing")).status).toBe(500);
    expect(onError.mock.calls[0][0].message).toContain("gave undefined for GET /nothing");
  });
});

test("under Express, the routes see the whole path, keep the host's cookie, and pass a navigation on", async () => {
  const routes = ({ url }: Request) =>
    new Response(new URL(url).pathname, {
      status: url.endsWith("known") ? 200 : 404,
      headers: { "set-cookie": "b=2" },
    });
  const host = express()
    .use((_request, response, next) => (response.cookie("a", "1"), next()))
    .use("/none", createNodeHandler(createApi([])).routes)
    .use("/shop", createNodeHandler(apiOf(routes)).routes)
    .use((_request, response) => void response.send("page"));
  const origin = await originOf(host);
  const text = async (path: string, accept = "*/*") =>
    (await fetch(origin + path, { headers: { accept } })).text();
  const known = await fetch(`${origin}/shop/known`);
  expect([known.headers.getSetCookie(), known.headers.get("content-length")]).toEqual([
    ["a=1; Path=/", "b=2"],
    "11",
  ]);
  expect([await text("/shop/x"), await text("/shop/x", "text/html"), await text("/none")]).toEqual([
    "/shop/x",
    "page",
    "page",
  ]);
});

test.each([[undefined], [{}], ["text"], [{ fetch: () => {}, maxBodyBytes: "1mb" }]])(
  "routes of %j keep the server from starting",
  (routes) => expect(() => apiOf(routes)).toThrow('the config\'s "routes" module must be'),
);

test.each([
  [{}, {}, "route"],
  [{ json: true }, {}, "unknown_function"],
  [{}, { json: true }, "unknown_function"],
])("under serve, /api/fn/ is the routes' unless json is on (%j, %j)", async (built, handler, answer) => {
  const folders = { serverFolder: app.project.path("none"), clientFolder: app.project.path("none") };
  const api = apiOf(() => new Response("route"), built);
  const url = await listen(createAppServer(api, { ...folders, keepAliveSeconds: 1, handler }).server);
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
  expect(await (await fetch(`${url}/fn/other`, init)).text()).toContain(answer);
});

test("the test client's routes and calls share cookies, and a route calls a function directly", async () => {
  const client = createTestClient(app.api, { ip: "192.0.2.1" });
  await client.fetch("/sign-in", { method: "POST", body: "ann" });
  expect([await client.call("whoAmI")(), await (await client.fetch("/me")).text()]).toEqual(["ann", "ann"]);
  expect(await client.call("place")()).toEqual(["http://localhost/api?fn=place", "192.0.2.1"]);
});

test("after a sign-in through a route, renew() moves later calls to a new socket, and close() subscriptions too", async () => {
  const url = await serveApp();
  let cookie = "";
  const signIn = async (body: string) =>
    (cookie = (await fetch(new URL("/sign-in", url), { method: "POST", body })).headers.get("set-cookie")!);
  class WithCookie extends WebSocket {
    constructor(target: string) {
      super(target, { headers: { cookie } });
    }
  }
  const socket = websocket({ url, WebSocket: WithCookie as never });
  configure({ transport: socket });
  const seen = new EventTarget();
  const nextItem = async () => (await once(seen, "item"))[0].user;
  const onData = (user: unknown) => seen.dispatchEvent(Object.assign(new Event("item"), { user }));
  const stop = subscribe(() => app.client.watch(), { onData, onError: () => {} });
  onTestFinished(() => (stop(), socket.close()));
  expect(await nextItem()).toBe("nobody");

  await signIn("ann");
  expect(await app.client.whoAmI()).toBe("nobody");
  socket.renew();
  expect(await app.client.whoAmI()).toBe("ann");

  await signIn("bob");
  socket.close();
  expect([await nextItem(), await app.client.whoAmI()]).toEqual(["bob", "bob"]);
});

describe("context().url and .ip", () => {
  const DIRECT = "http://inner:3000/a?b";
  test.each<[HandlerOptions["trustProxy"], Record<string, string>, string, string | undefined]>([
    [undefined, { for: "6.6.6.6", proto: "https", host: "forged.example" }, DIRECT, "10.0.0.1"],
    [0, { for: "6.6.6.6" }, DIRECT, "10.0.0.1"],
    [true, {}, DIRECT, "10.0.0.1"],
    [true, { for: "6.6.6.6, 203.0.113.7", proto: "https" }, "https://inner:3000/a?b", "203.0.113.7"],
    [true, { host: "forged.example, app.example", proto: "wss" }, "https://app.example/a?b", "10.0.0.1"],
    [2, { for: "6.6.6.6, 203.0.113.7, 10.0.0.2", proto: "https" }, "https://inner:3000/a?b", "203.0.113.7"],
    [2, { for: "203.0.113.7" }, DIRECT, "203.0.113.7"],
    [true, { for: "203.0.113.7:51234" }, DIRECT, "203.0.113.7"],
    [true, { for: "[2001:DB8:0::1]:443" }, DIRECT, "2001:db8::1"],
    [true, { for: "6.6.6.6, unknown" }, DIRECT, undefined],
    [true, { for: "6.6.6.6," }, DIRECT, undefined],
    [true, { for: "999.1.1.1" }, DIRECT, undefined],
  ])("with trustProxy %s and X-Forwarded %j", async (trustProxy, given, url, ip) => {
    const { routes } = createHandler(
      apiOf((request: Request) => Response.json({ url: request.url, ip: context().ip }), { trustProxy }),
    );
    const headers = Object.entries(given).map(([name, value]): [string, string] => [
      `x-forwarded-${name}`,
      value,
    ]);
    const response = await routes(new Request(DIRECT, { headers }), { ip: "::ffff:10.0.0.1" });
    expect(await response.json()).toEqual({ url, ip });
  });

  test.each(TRANSPORTS)("trustProxy applies over %s", async (name) => {
    const url = await serveApp({ trustProxy: true });
    const headers = { "x-forwarded-for": "6.6.6.6, 203.0.113.7", "x-forwarded-proto": "https" };
    class Forwarded extends WebSocket {
      constructor(target: string) {
        super(target, { headers });
      }
    }
    visit(name, url, { headers, WebSocket: Forwarded });
    for (const [href, ip] of await Promise.all([app.client.place(), app.client.place()]))
      expect([href.split("?")[0], ip]).toEqual([url.replace("http", "https"), "203.0.113.7"]);
    expect(await collect(app.client.placeLater())).toEqual([1, "203.0.113.7"]);
  });

  test("neither a path nor a Host header can change the other's part of the URL", async () => {
    const origin = await originOf(createNodeHandler(apiOf(({ url }: Request) => new Response(url))).routes);
    expect(await (await fetch(`${origin}//other.example/a`)).text()).toBe(`${origin}//other.example/a`);
    const [response] = await once(get(origin, { headers: { host: "app.example/admin?" } }), "response");
    expect(response.resume().statusCode).toBe(400);
  });

  test("with no request, the URL is what was given, and asking for one that was not says so", async () => {
    const given = { url: "https://app.example/page", ip: "192.0.2.1" };
    expect(withContext(given, () => [context().url.href, context().ip])).toEqual([given.url, given.ip]);
    expect(() => withContext({}, () => context().url)).toThrow("Give withContext or api.dispatch a url");
    configure({ transport: (request) => app.api.dispatch(request, given) });
    expect(await app.client.place()).toEqual([given.url, given.ip]);
  });
});

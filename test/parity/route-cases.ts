/** The rows for the config's `routes` module. The app's base is `/app/`, and its routes get whole paths. */
import { createHash } from "node:crypto";
import type { Files } from "../support/project.ts";
import type { Case } from "./cases.ts";

/** The module's name does not say that it is for the server, and `/app/health` is a name of one of its imports. */
export const ROUTE_FILES: Files = {
  "src/health.ts": `export const health = "fine"; export const key = "SECRET health";`,
  "src/visits.ts": `export const state = { visits: [] as string[], errors: [] as unknown[], isSetUp: false };`,
  "src/routes.ts": `import { createHash } from "node:crypto";
    import { Hono } from "hono";
    import { redirect, RpcError, server } from "pu-239";
    import { context } from "pu-239/server";
    import { health } from "./health.ts";
    import { state } from "./visits.ts";

    server.setup(async () => {
      await new Promise((resolve) => setTimeout(resolve, 20));
      state.isSetUp = true;
    });
    const left = new EventTarget();
    let gone: Promise<unknown>;

    const app = new Hono()
      .onError((error) => { throw error; })
      .notFound((c) => c.text("no such route", 404))
      .on("GET", ["/health", "/app/health", "/app/export.csv", "/app/@ann"], (c) => c.json([health, state.isSetUp]))
      .all("/api/auth/*", (c) => {
        context().cookies.set("c", context().cookies.get("old") + "!");
        c.header("set-cookie", "a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT", { append: true });
        c.header("set-cookie", "b=2", { append: true });
        return c.json([c.req.method, c.req.url === context().url.href, context().url.search, context().ip]);
      })
      .on("POST", ["/hook", "/app/", "/app/robots.txt"], async (c) =>
        c.text(createHash("sha256").update(new Uint8Array(await c.req.arrayBuffer())).digest("hex")))
      .get("/visit", (c) => c.json(state.visits.push("route")))
      .get("/refuse", () => { throw new RpcError("forbidden", "not you", { at: new Date(0) }); })
      .get("/away", () => { context().cookies.set("seen", "1"); throw redirect("/app/sign-in"); })
      .get("/crash", () => { throw new Error("SECRET crash"); })
      .get("/errors", (c) => c.json(state.errors))
      .get("/events", () => {
        gone = new Promise((resolve) => context().signal.addEventListener("abort", () => resolve("aborted")));
        const start = (stream: ReadableStreamDefaultController) =>
          left.addEventListener("say", () => stream.enqueue(new TextEncoder().encode("data: hi\\n\\n")), { once: true });
        return new Response(new ReadableStream({ start }), { headers: { "content-type": "text/event-stream" } });
      })
      .get("/say", (c) => c.json(left.dispatchEvent(new Event("say"))))
      .get("/gone", async (c) => c.json(await gone))
      .options("/partner", (c) => c.body(null, 204, { "access-control-allow-origin": "https://only.example" }));
    export default { fetch: app.fetch, maxBodyBytes: 300_000 };`,
};

const HTML = { accept: "text/html" };

async function seen(url: string, init?: RequestInit): Promise<[number, string]> {
  const response = await fetch(url, init);
  const text = await response.text();
  return [response.status, /<title>(.*?)</.exec(text)?.[1] ?? text.trim()];
}

const BYTES = Uint8Array.from({ length: 200_000 }, (_, i) => i % 251);
const DIGEST = createHash("sha256").update(BYTES).digest("hex");

export const ROUTE_CASES: Case[] = [
  {
    name: "a route answers after set-up and without the handler's middleware, whatever its path looks like",
    ask: (url) =>
      Promise.all(
        ["/health", "/app/health", "/app/export.csv", "/app/@ann"].flatMap((path) => [
          seen(url + path, { headers: { "x-stranger": "1" } }),
          seen(url + path, { headers: HTML }),
        ]),
      ),
    answer: Array.from({ length: 8 }, () => [200, '["fine",true]']),
  },
  {
    name: "a route under the endpoint has its context, and sets several cookies",
    ask: async (url) => {
      const headers = { cookie: "old=x", "x-forwarded-for": "203.0.113.9" };
      const response = await fetch(`${url}/api/auth/session?a=1`, { method: "PUT", headers });
      return [await response.json(), response.headers.getSetCookie().map((line) => line.split(";")[0])];
    },
    answer: [
      ["PUT", true, "?a=1", "127.0.0.1"],
      ["a=1", "b=2", "c=x!"],
    ],
  },
  {
    name: "a route gets the exact bytes of a post from another site, even at a file's path, up to its limit",
    ask: async (url) => {
      const headers = { origin: "https://payments.example", "content-type": "application/json" };
      const post = (path: string, body: BodyInit) => seen(url + path, { method: "POST", headers, body });
      return [
        ...(await Promise.all(["/hook", "/app/", "/app/robots.txt"].map((path) => post(path, BYTES)))),
        (await post("/hook", new Uint8Array(300_001)))[0],
      ];
    },
    answer: [[200, DIGEST], [200, DIGEST], [200, DIGEST], 413],
  },
  {
    name: "routes and functions share a module",
    module: `import { state } from "./visits.ts"; export const run = server(async () => [...state.visits, "function"]);`,
    ask: async (url, call) => [await seen(`${url}/visit`), await call()],
    answer: [
      [200, "1"],
      ["route", "function"],
    ],
  },
  {
    name: "a route's RpcError gives its status, its redirect a 303, and any other error is masked and reported",
    ask: async (url) => {
      const away = await fetch(`${url}/away`, { redirect: "manual" });
      const [status, text] = await seen(`${url}/crash`);
      return [
        await seen(`${url}/refuse`),
        [away.status, away.headers.get("location"), away.headers.has("set-cookie")],
        [status, text.replace(/[\da-f-]{36}/g, "ID")],
        await seen(`${url}/errors`),
      ];
    },
    answer: [
      [403, '{"code":"forbidden","message":"not you","data":{"at":"1970-01-01T00:00:00.000Z"}}'],
      [303, "/app/sign-in", true],
      [500, '{"code":"internal","message":"Internal error (reference ID)","data":{"reference":"ID"}}'],
      [200, '[["GET /crash","SECRET crash"]]'],
    ],
  },
  {
    name: "a route's stream opens before its first chunk, is not held back, and hears its caller leave",
    ask: async (url) => {
      const reader = (await fetch(`${url}/events`)).body!.getReader();
      await seen(`${url}/say`);
      const first = new TextDecoder().decode((await reader.read()).value);
      await reader.cancel();
      return [first, await seen(`${url}/gone`)];
    },
    answer: ["data: hi\n\n", [200, '"aborted"']],
  },
  {
    name: "the routes' 404 stands, except for a navigation to what may be a page",
    needsClient: true,
    ask: async (url) => [
      await seen(`${url}/app/notes/7`, { headers: HTML }),
      await seen(`${url}/app/users/ann@example.com`, { headers: HTML }),
      await seen(`${url}/app/`),
      await seen(`${url}/app/notes/7`),
      await seen(`${url}/app/missing.png`, { headers: HTML }),
      await seen(`${url}/app/notes/7`, { method: "POST", headers: HTML }),
    ],
    answer: [
      ...Array.from({ length: 3 }, () => [200, "home"]),
      ...Array.from({ length: 3 }, () => [404, "no such route"]),
    ],
  },
  {
    name: "a route, and not Vite, answers its preflight",
    ask: async (url) => {
      const headers = { origin: "http://localhost:1", "access-control-request-method": "PUT" };
      const response = await fetch(`${url}/partner`, { method: "OPTIONS", headers });
      return [response.status, response.headers.get("access-control-allow-origin")];
    },
    answer: [204, "https://only.example"],
  },
];

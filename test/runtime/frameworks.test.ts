/** test/full/frameworks.test.ts runs the whole contract in each. */
import { createServer, OutgoingMessage } from "node:http";
import express from "express";
import { Hono } from "hono";
import { createNodeHandler } from "pu-239/node";
import { createHandler } from "pu-239/server";
import { beforeAll, expect, test } from "vitest";
import type { Built } from "../support/compile.ts";
import { buildApp, collect, failureOf, listen, visit } from "./app.ts";
import { FRAMEWORKS } from "./frameworks.ts";
import { STAND_INS } from "./stand-ins.ts";

let app: Built;
beforeAll(async () => void (app = await buildApp()));

test.each(Object.entries(FRAMEWORKS))(
  "%s serves calls, streams and uploads, and passes values",
  async (host, mount) => {
    visit("batch", await mount(app.api));
    expect(await app.client.who(0)).toMatchObject({ host, tag: "visitor" });
    expect(await collect(app.client.count(3))).toEqual([0, 1, 2]);
    expect(await app.client.upload("", new File(["abc"], "a"))).toMatchObject({ bytes: 3 });
  },
);

test.each(Object.entries(STAND_INS))("%s takes 5 kB, and answers with exact bytes", async (_, mount) => {
  visit("http", "http://app.example/api", { send: await mount(app.api) });
  expect(await app.client.size(new Uint8Array(5000))).toBe(5000);
  expect(await app.client.shout("😀")).toBe("😀");
  expect(await collect(app.client.count(3))).toEqual([0, 1, 2]);
  expect((await failureOf(app.client.members())).code).toBe("unauthenticated");
});

test.each([
  ["no cookie", () => {}, "public"],
  ["a cookie beforehand", (response) => response.cookie("host", "1"), "private"],
  [
    "a cookie as the headers are written, as session middleware does",
    (response) => {
      const writeHead = response.writeHead.bind(response);
      response.writeHead = (...given) => (response.cookie("host", "1"), writeHead(...given));
    },
    "private",
  ],
  [
    "a cookie then, and past the response's own methods, as cookie-session does",
    (response) => {
      const writeHead = response.writeHead.bind(response);
      response.writeHead = (...given) => {
        OutgoingMessage.prototype.setHeader.call(response, "Set-Cookie", ["host=1"]);
        return writeHead(...given);
      };
    },
    "private",
  ],
])("if Express sets %s, a public result is marked to match", async (_, prepare, scope) => {
  const host = express().use((_request, response, next) => (prepare(response), next()));
  const url = await listen(createServer(host.use("/api", createNodeHandler(app.api))));
  const { requests } = visit("http", url);
  await app.client.news(false);
  const { headers } = requests[0].response;
  const again = await fetch(requests[0].url, { headers: { "if-none-match": headers.get("etag")! } });
  const expected = `${scope}, max-age=5, stale-while-revalidate=30`;
  expect([headers.get("cache-control"), again.status, again.headers.get("cache-control")]).toEqual([
    expected,
    304,
    expected,
  ]);
});

test("as Express middleware, it keeps the cookies that the host has set", async () => {
  const host = express().use((_request, response, next) => (response.cookie("host", "1"), next()));
  const { requests } = visit(
    "http",
    await listen(createServer(host.use("/api", createNodeHandler(app.api)))),
  );
  await app.client.signIn("sam");
  expect(requests[0].response.headers.getSetCookie().map((line) => line.split(";")[0])).toEqual([
    "host=1",
    "user=sam",
  ]);
});

test("a body that a parser has already read gets a message that says so", async () => {
  const parsing = express().use(express.raw({ type: "*/*" }), createNodeHandler(app.api));
  const hono = new Hono().post("/api", async (c) => (await c.req.text(), createHandler(app.api)(c.req.raw)));
  const url = await listen(createServer(parsing));
  for (const options of [{}, { fetch: hono.request }]) {
    visit("http", url, options);
    expect((await failureOf(app.client.add(1, 2))).message).toContain(
      "already read, most likely by a body parser",
    );
  }
});

test("createHandler reads a refused body to its end only if the connection is to close", async () => {
  const sent: number[] = [];
  for (const connection of ["keep-alive", "close"]) {
    let chunks = 0;
    const pull = (source) => (chunks++ < 50 ? source.enqueue(new Uint8Array(10)) : source.close());
    const body = new ReadableStream({ pull }, { highWaterMark: 0 });
    const init = {
      method: "POST",
      body,
      duplex: "half",
      headers: { connection, origin: "https://other.example" },
    };
    expect((await createHandler(app.api)(new Request("http://app.example/api", init))).status).toBe(403);
    sent.push(chunks);
  }
  expect(sent).toEqual([0, 51]);
});

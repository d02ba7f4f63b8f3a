/** The handler option `compress`. `test/full/hosts.test.ts` runs its contract on the other runtimes. */
import { randomBytes } from "node:crypto";
import { createServer, type Server } from "node:http";
import * as zlib from "node:zlib";
import { createAdaptorServer } from "@hono/node-server";
import { Hono } from "hono";
import { compress } from "hono/compress";
import { createNodeHandler } from "pu-239/node";
import { createHandler, type HandlerOptions } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, describe, expect, test } from "vitest";
import { preferredCoding } from "../../dist/server/http/compression/accept-encoding.js";
import { Compressor } from "../../dist/server/http/compression/compressor.js";
import { gzipStream } from "../../dist/server/http/compression/gzip-stream.js";
import { ownServerOptions } from "../../dist/server/node/app-server.js";
import { createApi } from "../../dist/server/core/api.js";
import type { Built } from "../support/compile.ts";
import { buildApp, listen, newKey, serveApi, visit } from "./app.ts";
import { askRaw, compressionContract, GZIP, pageCall, pageResult } from "./compression.ts";

let app: Built;
beforeAll(async () => void (app = await buildApp()));

const LARGE = pageCall("row ", 5000);
const PRESENT = { gone: () => false } as any;

const OPTIONS: HandlerOptions = {
  compress: true,
  json: true,
  use({ headers, responseHeaders }, next) {
    if (headers.has("x-secret")) responseHeaders.set("cache-control", "no-transform");
    return next();
  },
};

function serveInHono(hono: Hono): Promise<string> {
  const handler = createHandler(app.api, OPTIONS);
  hono.all("/api", (c) => handler(c.req.raw));
  return listen(createAdaptorServer({ fetch: hono.fetch }) as Server);
}

describe.each(["node", "fetch"])("the %s handler", (kind) => {
  let url: string;
  beforeAll(
    async () => void (url = await (kind === "node" ? serveApi(app.api, OPTIONS) : serveInHono(new Hono()))),
  );

  compressionContract(() => url);

  test("HEAD has the headers of GET", async () => {
    const target = `${url}?q=${Buffer.from(LARGE).toString("base64url")}`;
    const [get, head] = await Promise.all(
      ["GET", "HEAD"].map((method) => askRaw(target, undefined, GZIP, method)),
    );
    expect([head.coding, head.headers.etag, head.headers["content-length"], head.wire.length]).toEqual([
      "gzip",
      get.headers.etag,
      String(get.wire.length),
      0,
    ]);
  });

  test("a JSON call's result is compressed, and its error is not", async () => {
    const call = (args: unknown[]) =>
      askRaw(`${url}?fn=page`, Buffer.from(JSON.stringify(args)), {
        ...GZIP,
        "content-type": "application/json",
      });
    const { coding, body } = await call(["row ", 5000, ""]);
    expect([coding, JSON.parse(String(body))]).toEqual(["gzip", "row ".repeat(5000)]);
    expect(await call([1])).toMatchObject({ status: 400, coding: undefined });
  });

  test("no-transform keeps one call's result as it is", async () => {
    expect(await askRaw(url, LARGE, { ...GZIP, "x-secret": "1" })).toMatchObject({
      status: 200,
      coding: undefined,
    });
  });

  test("the client reads a batch whose large answer comes late", async () => {
    const { requests } = visit("batch", url);
    const key = newKey();
    const [late, early] = [app.client.wait(key), app.client.zeros(100_000)];
    expect(await early).toHaveLength(100_000);
    await app.client.release(key);
    await late;
    expect(requests[0].response.headers.get("content-encoding")).toBe("gzip");
  });
});

test("a handler does not compress unless asked, and our own servers do unless told not to", async () => {
  expect(await askRaw(await serveApi(app.api), LARGE, GZIP)).toMatchObject({
    status: 200,
    coding: undefined,
  });
  expect(ownServerOptions(createApi([]))).toEqual({ compress: true });
  expect(ownServerOptions(createApi([], { options: { compress: false } }))).toEqual({ compress: false });
});

test("a host that compresses too does not encode a result twice", async () => {
  const hono = await serveInHono(new Hono().use(compress()));
  const json = { ...GZIP, "content-type": "application/json" };
  const { body } = await askRaw(`${hono}?fn=page`, Buffer.from('["row ", 5000, ""]'), json);
  expect(JSON.parse(String(body))).toBe("row ".repeat(5000));

  const handler = createNodeHandler(app.api, OPTIONS);
  const server = createServer((request, response) => {
    const [writeHead, end] = [response.writeHead.bind(response), response.end.bind(response)];
    response.setHeader("content-encoding", "gzip");
    response.writeHead = (status: number) => (response.removeHeader("content-length"), writeHead(status));
    response.end = (bytes: any) => end(zlib.gzipSync(bytes));
    handler(request, response);
  });
  expect((await askRaw(await listen(server), LARGE, GZIP)).body.equals(pageResult("row ", 5000))).toBe(true);
});

test("the test client gets plain bytes, whatever headers it forwards", async () => {
  visit("http", await serveApi(app.api));
  const client = createTestClient(app.api, { compress: true, headers: GZIP });
  await app.client.shareServerHalves();
  expect(await client.call((globalThis as any).serverHalves.page)("row ", 5000, "")).toBe(
    "row ".repeat(5000),
  );
});

test.each([
  ["gzip, br", "br"],
  ["br;q=0.5, GZIP", "gzip"],
  ["gzip ; Q=0.001", "gzip"],
  ["br;q=0, gzip;q=0.0", undefined],
  ["*", "br"],
  ["*, br;q=0", "gzip"],
  ["*;q=0, identity", undefined],
  ["identity, gzip;q=0.5", undefined],
  ["identity;q=0.5, gzip", "gzip"],
  ["deflate, zstd", undefined],
  ["br;q=high, gzip;q=2", undefined],
  ["", undefined],
])("Accept-Encoding: %s prefers %s", (header, coding) => {
  expect(preferredCoding(header, ["br", "gzip"])).toBe(coding);
});

test("a batch's stream holds chunks that do not compress, of any length", async () => {
  const pack = gzipStream(new Compressor(zlib), PRESENT);
  const chunks = [0, 1, 65_535, 65_536, 200_000].flatMap((length) => [
    randomBytes(length),
    Buffer.alloc(length),
  ]);
  const parts: Uint8Array[] = [];
  for (const chunk of chunks) parts.push(await pack(chunk, false));
  parts.push(await pack(new Uint8Array(), true));
  expect(zlib.gunzipSync(Buffer.concat(parts)).equals(Buffer.concat(chunks))).toBe(true);
});

test("two results are compressed at a time, 8 MiB may wait, and a caller that has gone costs nothing", async () => {
  let [started, running, most] = [0, 0, 0];
  const gzip = (bytes, options, done) => {
    started++;
    most = Math.max(most, ++running);
    zlib.gzip(bytes, options, (...outcome) => (running--, done(...outcome)));
  };
  const compressor = new Compressor({ ...zlib, gzip } as any);
  const bytes = new Uint8Array(2 * 2 ** 20);
  const callers = [PRESENT, PRESENT, { gone: () => true }, PRESENT, PRESENT, PRESENT, PRESENT];
  const results = await Promise.all(callers.map((caller) => compressor.compress(bytes, "gzip", caller)));
  expect(results.map(Boolean)).toEqual([true, true, false, true, true, true, false]);
  expect([started, most]).toEqual([5, 2]);
  expect(await compressor.compress(bytes, "gzip", PRESENT)).toBeDefined();
});

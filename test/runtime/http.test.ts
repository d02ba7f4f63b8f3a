/** The guards and the cache, as seen on the wire. Each test runs on both handlers. */
import { gzipSync } from "node:zlib";
import { createHandler, type HandlerOptions } from "pu-239/server";
import { beforeAll, describe, expect, test } from "vitest";
import type { Built } from "../support/compile.ts";
import { buildApp, eventually, failureOf, newKey, serveApi, visit } from "./app.ts";
import {
  batchOf,
  bytesIn,
  decodeError,
  decodeFrames,
  ERROR,
  HEARTBEAT,
  outcomeOf,
  request,
  RESULT,
  varint,
} from "./wire.ts";

let app: Built;
beforeAll(async () => void (app = await buildApp()));

const FRIEND = "https://friend.example";
const ADD = request("add", 1, 2);
const query = (bytes: Uint8Array) => `?q=${Buffer.from(bytes).toString("base64url")}`;

describe.each(["node", "fetch"])("the %s handler", (kind) => {
  async function mount(options?: HandlerOptions) {
    const handler = createHandler(app.api, options);
    const url = kind === "node" ? await serveApi(app.api, options) : "http://app.example:8080/api";
    const send = (target: string, init?: any) =>
      kind === "node" ? fetch(target, init) : handler(new Request(target, init));
    return {
      url,
      send,
      post: (body: BodyInit, headers = {}) => send(url, { method: "POST", body, headers, duplex: "half" }),
      visit: () => visit("http", url, kind === "node" ? {} : { fetch: send }),
    };
  }
  let host: Awaited<ReturnType<typeof mount>>;
  beforeAll(async () => void (host = await mount()));

  test.each([
    [{}, "200"],
    [{ "sec-fetch-site": "same-origin", origin: "https://as-a-proxy-shows-it.example" }, "200"],
    [{ "sec-fetch-site": "none" }, "200"],
    [{ origin: "OWN" }, "200"],
    [{ origin: "https://public.example", "x-forwarded-host": "public.example" }, "200"],
    [{ "sec-fetch-site": "cross-site", origin: FRIEND }, "200"],
    [{ "sec-fetch-site": "cross-site" }, "403 forbidden"],
    [{ "sec-fetch-site": "same-site", origin: "OWN" }, "403 forbidden"],
    [{ origin: "https://other.example" }, "403 forbidden"],
    [{ origin: "OWN1" }, "403 forbidden"],
    [{ origin: `${FRIEND}.other.example` }, "403 forbidden"],
    [{ origin: "null" }, "403 forbidden"],
  ])("a request with %j gets %s", async (headers: any, outcome) => {
    const origin = headers.origin?.replace("OWN", new URL(host.url).origin);
    expect(await outcomeOf(host.post(ADD, { ...headers, ...(origin && { origin }) }))).toBe(outcome);
  });

  test("only a listed origin gets CORS headers, on failures too", async () => {
    const preflight = (origin: string) =>
      host.send(host.url, {
        method: "OPTIONS",
        headers: { origin, "access-control-request-headers": "x-tag" },
      });
    const allowed = await preflight(FRIEND);
    expect([allowed.status, allowed.headers.get("access-control-allow-headers")]).toEqual([204, "x-tag"]);
    for (const { headers } of [
      allowed,
      await host.post(ADD, { origin: FRIEND }),
      await host.post("", { origin: FRIEND }),
    ]) {
      expect(Object.fromEntries(headers)).toMatchObject({
        "access-control-allow-origin": FRIEND,
        "access-control-allow-credentials": "true",
        vary: "Origin",
      });
    }
    const refused = await preflight("https://other.example");
    expect([refused.status, refused.headers.get("access-control-allow-origin")]).toEqual([403, null]);
  });

  test("a few bytes that declare four billion elements are refused by their length", async () => {
    const response = await host.post(request("total", 4e9));
    expect(response.status).toBe(400);
    expect(decodeError(await bytesIn(response)).message).toContain(
      "a length that fits the input, got 4000000000",
    );
  });

  test("a chunked body is counted as it is read, and refused before its end", async () => {
    const start = Uint8Array.from([...request("small", 5000), ...new Uint8Array(200)]);
    let source!: ReadableStreamDefaultController;
    const body = new ReadableStream({ start: (controller) => (source = controller).enqueue(start) });
    expect(await outcomeOf(host.post(body))).toBe("413 too_large");
    source.close();
  });

  test("a body that comes a byte at a time is put together", async () => {
    const bytes = request("size", "x".repeat(3000));
    let sent = 0;
    const pull = (source) =>
      sent < bytes.length ? source.enqueue(bytes.slice(sent, ++sent)) : source.close();
    expect([...(await bytesIn(await host.post(new ReadableStream({ pull }))))]).toEqual([
      ...new Uint8Array(Float64Array.of(3000).buffer),
    ]);
  });

  test("a body may have 16 MiB, unless the function allows more", async () => {
    host.visit();
    const bytes = new Uint8Array(2 ** 24);
    expect(await failureOf(app.client.size(bytes))).toMatchObject({
      code: "too_large",
      data: { limit: 2 ** 24 },
    });
    expect(await app.client.large(bytes)).toBe(2 ** 24);
  });

  test("the handler's limits apply to functions with none of their own", async () => {
    const { post, visit } = await mount({ maxBodyBytes: 50, maxDepth: 2, maxCalls: 2 });
    visit();
    expect((await failureOf(app.client.shout("x".repeat(60)))).code).toBe("too_large");
    expect((await failureOf(app.client.echo([[[1]]]))).code).toBe("invalid_argument");
    expect([await app.client.small("x".repeat(60)), await app.client.shallow([[1]])]).toEqual([60, "object"]);
    expect(await outcomeOf(post(batchOf([ADD, ADD, ADD])))).toBe("413 too_large");
  });

  test("a batch may have 256 calls, and none runs if it is too long or malformed", async () => {
    const key = newKey();
    const answers = await bytesIn(
      await host.post(batchOf([...Array(255).fill(ADD), Uint8Array.of(255, 127)])),
    );
    const kinds = Array.from(decodeFrames(answers), (frame) => frame.kind);
    expect(kinds.toSorted((a, b) => a - b)).toEqual([...Array(255).fill(RESULT), ERROR]);
    expect(await outcomeOf(host.post(batchOf(Array(257).fill(request("wait", key)))))).toBe("413 too_large");
    expect(await outcomeOf(host.post(batchOf([request("wait", key), ADD]).subarray(0, -1)))).toBe(
      "400 invalid_argument",
    );
    host.visit();
    expect(await app.client.seen(key)).toEqual([]);
  });

  test("an id from another build is unknown_function", async () => {
    expect(await outcomeOf(host.post(Uint8Array.from(varint(2 ** 28 + 200))))).toBe("404 unknown_function");
  });

  test("JSON sent without its content type gets a hint", async () => {
    expect(decodeError(await bytesIn(await host.post("[1, 2]"))).message).toContain("looks like JSON");
  });

  test("each code has its status, and the client's own codes are masked", async () => {
    const statuses: number[] = [];
    const noting = async (...call: [string, any]) => {
      const response = await host.send(...call);
      statuses.push(response.status);
      return response;
    };
    visit("http", host.url, { fetch: noting });
    const codes = [
      "invalid_argument",
      "unauthenticated",
      "forbidden",
      "not_found",
      "conflict",
      "too_large",
      "rate_limited",
      "internal",
    ];
    for (const code of codes)
      expect(await failureOf(app.client.refuse(code))).toMatchObject({ code, message: "Refused" });
    for (const code of ["transport", "cancelled", "toString"])
      expect((await failureOf(app.client.refuse(code))).message).toMatch(/^Internal error/);
    expect(statuses).toEqual([400, 401, 403, 404, 409, 413, 429, 500, 500, 500, 500]);
  });

  test("a quiet stream sends heartbeats, and asks proxies not to hold them", async () => {
    const response = await (await mount({ heartbeatMs: 5 })).post(request("paced", newKey()));
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "x-accel-buffering": "no",
      "cache-control": "no-store, no-transform",
    });
    let beats = 0;
    for await (const chunk of response.body!) {
      beats += [...decodeFrames(chunk)].filter((frame) => frame.kind === HEARTBEAT).length;
      if (beats >= 2) break;
    }
    expect(beats).toBeGreaterThanOrEqual(2);
  });

  test("leaving a batch aborts the calls that have not ended, and only those", async () => {
    const [ended, waiting] = [newKey(), newKey()];
    host.visit();
    await app.client.release(ended);
    const reader = (
      await host.post(batchOf([request("wait", ended), request("wait", waiting)]))
    ).body!.getReader();
    await reader.read();
    await reader.cancel();
    await eventually(() => app.client.seen(waiting)).toEqual(["started", "aborted"]);
    expect(await app.client.seen(ended)).toEqual(["started"]);
  });

  test("a cached function answers a GET, and then 304 to its ETag", async () => {
    const get = (word: string, headers = {}) =>
      host.send(host.url + query(request("lookUp", word)), { headers });
    const { headers, status } = await get("word");
    expect([status, headers.get("cache-control"), headers.get("vary")]).toEqual([
      200,
      "private, max-age=60",
      "Origin, Cookie, Authorization",
    ]);
    const known = { "if-none-match": `"other", W/${headers.get("etag")}` };
    expect([await outcomeOf(get("word", known)), await outcomeOf(get("longer", known))]).toEqual([
      "304",
      "200",
    ]);
  });

  test("HEAD on a cached function is answered as GET is, with no body", async () => {
    const target = host.url + query(request("lookUp", "word"));
    const [get, head] = [await host.send(target), await host.send(target, { method: "HEAD" })];
    const summary = ({ status, headers }: Response) => [
      status,
      ...["etag", "cache-control", "content-type"].map((name) => headers.get(name)),
    ];
    expect(summary(head)).toEqual(summary(get));
    expect([head.headers.get("content-length"), await head.text()]).toEqual([
      String((await bytesIn(get)).length),
      "",
    ]);
  });

  test("a function's own Cache-Control is not public either if it sets a cookie", async () => {
    const use = (call, next) => {
      call.responseHeaders.set("cache-control", "public, s-maxage=60, max-age=1");
      call.cookies.set("a", "1");
      return next();
    };
    const { send, url } = await mount({ use });
    const { headers } = await send(url + query(request("lookUp", "word")));
    expect(headers.get("cache-control")).toBe("private, max-age=1");
  });

  test("a compressed request gets 415, and is told to come uncompressed", async () => {
    const response = await host.post(gzipSync(ADD), { "content-encoding": "gzip" });
    expect([response.headers.get("accept-encoding"), await outcomeOf(response)]).toEqual([
      "identity",
      "415 invalid_argument",
    ]);
    expect(await outcomeOf(host.post(ADD, { "content-encoding": "identity" }))).toBe("200");
  });

  test("the client uses GET until the URL is long, and a result with a cookie is never public", async () => {
    const seen: unknown[] = [];
    const noting = async (url: string, init: any) => {
      const response = await host.send(url, init);
      seen.push([init.method, url.length < 2048, response.headers.get("cache-control")]);
      return response;
    };
    visit("batch", host.url, { fetch: noting });
    await app.client.lookUp("w".repeat(1270));
    await app.client.lookUp("w".repeat(1290));
    await app.client.news(false);
    await app.client.news(true);
    expect(seen).toEqual([
      ["GET", true, "private, max-age=60"],
      ["POST", true, null],
      ["GET", true, "public, max-age=5, stale-while-revalidate=30"],
      ["GET", true, "private, max-age=5, stale-while-revalidate=30"],
    ]);
  });

  test("GET and other methods run nothing else, and their failures are not cached", async () => {
    const key = newKey();
    const wait = request("wait", key);
    const responses = await Promise.all([
      ...["", query(wait), query(request("flood", key, 1)), query(batchOf([wait])), "?q=%25"].map((search) =>
        host.send(host.url + search),
      ),
      host.send(host.url, { method: "PUT", body: wait }),
      host.send(host.url + query(wait), { method: "HEAD" }),
    ]);
    expect(responses.map(({ status }) => status)).toEqual([405, 405, 405, 404, 400, 405, 405]);
    expect(responses.map(({ headers }) => headers.get("cache-control"))).toEqual(Array(7).fill("no-store"));
    host.visit();
    expect([await app.client.seen(key), await app.client.made(key)]).toEqual([[], 0]);
  });
});

test("a request's signal is ignored once it has been answered", async () => {
  const [key, controller, handler] = [newKey(), new AbortController(), createHandler(app.api)];
  visit("http", "http://app.example/api", {
    fetch: (url, init) => handler(new Request(url, { ...init, signal: controller.signal })),
  });
  await app.client.release(key);
  await app.client.wait(key);
  controller.abort();
  expect(await app.client.seen(key)).toEqual(["started"]);
});

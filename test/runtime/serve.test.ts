import { once } from "node:events";
import { rmSync, truncateSync, utimesSync } from "node:fs";
import { createServer, get, type IncomingMessage } from "node:http";
import { connect } from "node:net";
import { buffer, text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { staticFiles } from "../../dist/server/node/static-files.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";
import { buildApp, collect, eventually, failureOf, listen, newKey, visit } from "./app.ts";
import { askRaw, GZIP } from "./compression.ts";
import { rawConnection, rawPost, request } from "./wire.ts";

let app: Built;
let url: string;

beforeAll(async () => {
  app = await buildApp();
  app.project.write({
    "dist/client/index.html": "<p>page",
    "dist/client/assets/app-AbCd1234.js": "0123456789",
    "dist/client/style.css": "plain",
    "dist/client/style.css.gz": gzipSync("packed"),
    "dist/client/style.css.br": "brotli",
    "dist/client/backup.tar.gz": "archive",
    "dist/client/favicon.ico": "icon",
    "dist/client/about.html": "about",
    "dist/client/docs/index.html": "docs",
    "dist/client/é #?%.txt": "odd name",
    "dist/client/large.bin": "0123456789".repeat(10_000),
    "dist/client/.env": "SECRET",
    "dist/client/.well-known/security.txt": "contact",
    "dist/client-old/page.txt": "SECRET",
  });
  url = (await app.project.serve()).url;
});

/** Unlike `fetch`, this sends the path as it is written. */
async function page(path: string, headers = {}, method = "GET") {
  const [response] = (await once(get(url, { path, headers, method }), "response")) as [IncomingMessage];
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

describe("a request that offers to upgrade to HTTP/2", () => {
  const OFFER = "connection: Upgrade, HTTP2-Settings\r\nupgrade: h2c\r\nhttp2-settings: AA\r\n";
  const offering = (a: number, more = "") =>
    Buffer.from(
      rawPost(request("add", a, 0))
        .toString("latin1")
        .replace("host:", `${OFFER}${more}host:`),
      "latin1",
    );
  const results = (text: string) =>
    Array.from(text.matchAll(/200 OK[^]*?\r\n\r\n(.)/g), ([, result]) => result).join("");

  test("is served as a plain one, whole, in pieces or pipelined", async () => {
    const socket = await rawConnection(url);
    socket.write(offering(65));
    await eventually(() => results(socket.text())).toBe("A");
    socket.write(offering(66).subarray(0, -2));
    expect((await page("/", { connection: "Upgrade", upgrade: "h2c" })).body).toBe("<p>page");
    socket.write(offering(66).subarray(-2));
    await eventually(() => results(socket.text())).toBe("AB");
    socket.write(
      Buffer.concat([
        rawPost(request("add", 67, 0)),
        rawPost(request("add", 68, 0)),
        offering(69),
        offering(70),
      ]),
    );
    await eventually(() => results(socket.text())).toBe("ABCDEF");
  });

  test("is refused if Node may have dropped some of its headers", async () => {
    const socket = await rawConnection(url);
    socket.write(offering(65, "a:b\r\n".repeat(1100)));
    await eventually(socket.text).toMatch(/^HTTP\/1.1 4/);
  });
});

describe("files", () => {
  test("hashed assets are cached for good, and the rest is checked each time", async () => {
    expect((await page("/assets/app-AbCd1234.js")).headers).toMatchObject({
      "content-type": "text/javascript",
      "cache-control": "public, max-age=31536000, immutable",
    });
    const { body, headers } = await page("/");
    expect([body, headers["cache-control"]]).toEqual(["<p>page", "no-cache"]);
    expect((await page("/", { "if-none-match": headers.etag })).status).toBe(304);
    const packed = await fetch(`${url}/style.css`, { headers: { "accept-encoding": "gzip" } });
    expect([(await page("/style.css")).body, await packed.text()]).toEqual(["plain", "packed"]);
    expect((await page("/.well-known/security.txt")).body).toBe("contact");
  });

  test("an app's routes get the page, but missing files and other methods do not", async () => {
    expect((await page("/notes/7?tab=a.b")).body).toBe("<p>page");
    for (const path of ["/missing.js", "/assets/é-AbCd1234.js"])
      expect((await fetch(url + path)).status).toBe(404);
    expect((await fetch(`${url}/notes`, { method: "POST" })).status).toBe(404);
  });

  test.each([
    ["/logo@2x.png", "image/*,*/*", "Not found\n"],
    ["/logo@2x.png", "text/html", "Not found\n"],
    ["/résumé (1).pdf", "text/html", "Not found\n"],
    ["/users/ann@example.com", "text/html", "<p>page"],
    ["/users/ann@example.com", "*/*", "Not found\n"],
    ["/v1.2/notes", "*/*", "<p>page"],
    ["/about", "*/*", "about"],
    ["/docs", "*/*", "docs"],
    ["/docs/", "*/*", "docs"],
    ["/favicon.ico/x.js", "*/*", "Not found\n"],
    [`/${"long".repeat(100)}.js`, "*/*", "Not found\n"],
    ["/é #?%.txt", "*/*", "odd name"],
  ])("%s, asked for as %s, gets %j", async (path, accept, body) => {
    expect((await page(path.split("/").map(encodeURIComponent).join("/"), { accept })).body).toBe(body);
  });

  test.each([
    ["/backup.tar.gz", "application/gzip"],
    ["/favicon.ico", "image/vnd.microsoft.icon"],
    ["/about", "text/html; charset=utf-8"],
    ["/large.bin", "application/octet-stream"],
  ])("%s is sent as it is, as %s", async (path, type) => {
    const { headers } = await page(path, { "accept-encoding": "gzip, br" });
    expect([headers["content-type"], headers["content-encoding"]]).toEqual([type, undefined]);
  });

  test.each([
    ["gzip, deflate, br", "br"],
    ["gzip, br;q=0", "gzip"],
    ["br;q=0", undefined],
    ["br;q=0.5, GZIP", "gzip"],
    ["*", "br"],
    ["*;q=0", undefined],
    ["", undefined],
  ])("Accept-Encoding: %s gets the coding %s", async (accepted, coding) => {
    const { headers } = await page("/style.css", { "accept-encoding": accepted });
    expect([headers["content-encoding"], headers["content-type"], headers.vary]).toEqual([
      coding,
      "text/css",
      "Accept-Encoding",
    ]);
  });

  test.each(["/assets/app-AbCd1234.js", "/large.bin"])("%s answers conditions and HEAD", async (path) => {
    const { headers } = await page(path);
    const { etag, "last-modified": now, "cache-control": caching, vary } = headers;
    const before = new Date(0).toUTCString();
    expect(await page(path, { "if-none-match": `"other", W/${etag}` })).toMatchObject({
      status: 304,
      headers: { etag, vary, "cache-control": caching },
    });
    const range = "bytes=2-4";
    for (const [conditions, status] of [
      [{ "if-modified-since": now }, 304],
      [{ "if-modified-since": before }, 200],
      [{ "if-modified-since": now, "if-none-match": '"other"' }, 200],
      [{ "if-match": etag }, 200],
      [{ "if-match": `W/${etag}` }, 412],
      [{ "if-unmodified-since": before }, 412],
      [{ range, "if-range": now }, 206],
      [{ range, "if-range": `W/${etag}` }, 200],
    ] as const)
      expect([conditions, (await page(path, conditions)).status]).toEqual([conditions, status]);
    expect(await page(path, { range, "if-range": etag })).toMatchObject({ status: 206, body: "234" });
    expect(await page(path, { range }, "HEAD")).toMatchObject({
      status: 200,
      body: "",
      headers: { etag, "content-length": headers["content-length"] },
    });
    expect(await page(path, {}, "PUT")).toMatchObject({ status: 405, headers: { allow: "GET, HEAD" } });
  });

  test("a page that a deploy replaces has a new tag, even with the same size and time", async () => {
    const tags = new Set();
    for (const content of ["first", "other"]) {
      utimesSync(app.project.write({ "dist/client/same.html": content }).path("dist/client/same.html"), 1, 1);
      tags.add((await page("/same.html")).headers.etag);
    }
    expect(tags.size).toBe(2);
  });

  test("they can be served from another folder and under a base, which a proxy may take off", async () => {
    const folder = app.project.path("dist/client/docs");
    const server = createServer(staticFiles({ folder, base: "/my%20app/", isHashed: () => false }));
    const { origin } = new URL(await listen(server));
    for (const path of ["/my app", "/my app/", "/my app/index.html", "/my app/notes/7", "/index.html"])
      expect(await (await fetch(origin + path)).text()).toBe("docs");
    expect((await fetch(`${origin}/my app/assets/gone`)).status).toBe(404);
  });

  test.each([
    "/server/api.js",
    "/../server/api.js",
    "/../server/manifest.json",
    "/%2e%2e/server/api.js",
    "/..%2fserver%2fapi.js",
    "/assets/..\\..\\server\\api.js",
    "/.well-known/../../server/api.js",
    "/../client-old/page.txt",
    "/.env",
    "/%2eenv",
    "/index.html%00.js",
    "/%",
  ])("%s is not found", async (path) => {
    expect(await page(path)).toMatchObject({ status: 404, body: "Not found\n" });
  });

  test.each([
    ["bytes=2-4", 206, "234"],
    ["bytes=8-", 206, "89"],
    ["bytes=50-", 416, ""],
    ["bytes=5-2", 200, "0123456789"],
    ["bytes=-3", 206, "789"],
    ["bytes=-50", 206, "0123456789"],
    ["bytes=-0", 416, ""],
    ["bytes=0-0", 206, "0"],
    ["bytes=7-99", 206, "789"],
    ["bytes=0-1,4-5", 200, "0123456789"],
    ["lines=0-1", 200, "0123456789"],
  ])("the range %s gets %i", async (range, status, body) => {
    expect(await page("/assets/app-AbCd1234.js", { range })).toMatchObject({ status, body });
  });

  test("a deploy may add, replace and remove files while it runs", async () => {
    for (const content of ["first", "a longer second", "3"]) {
      app.project.write({ "dist/client/new.txt": content });
      expect((await page("/new.txt")).body).toBe(content);
    }
    rmSync(app.project.path("dist/client/new.txt"));
    expect([(await page("/new.txt")).status, (await page("/")).status]).toEqual([404, 200]);
  });

  test("an empty file is served", async () => {
    app.project.write({ "dist/client/empty.txt": "" });
    expect(await page("/empty.txt")).toMatchObject({ status: 200, body: "" });
  });

  describe("a file that changes while it is being sent", () => {
    // More than the sockets between the two can hold, so the server is still reading when the change comes.
    const SIZE = 48 * 2 ** 20;

    async function resizeMidway(size: number) {
      const path = app.project.write({ "dist/client/film.bin": "" }).path("dist/client/film.bin");
      truncateSync(path, SIZE);
      const socket = connect(Number(new URL(url).port), "127.0.0.1");
      socket.write(
        "GET /film.bin HTTP/1.1\r\nhost: a\r\n\r\nGET / HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n",
      );
      await once(socket, "readable");
      truncateSync(path, size);
      const received = await buffer(socket);
      return received.subarray(received.indexOf("\r\n\r\n") + 4);
    }

    test("does not run on into the next response if it grows", async () => {
      expect((await resizeMidway(SIZE + 100)).subarray(SIZE).toString()).toMatch(
        /^HTTP\/1.1 200[^]*<p>page$/,
      );
    });

    test("ends the connection if it shrinks", async () => {
      const rest = await resizeMidway(SIZE - 100);
      expect([rest.length < SIZE, rest.includes("HTTP")]).toEqual([true, false]);
    });
  });
});

describe("the config's handler options", () => {
  test("those of a module apply, and errors are masked", async () => {
    visit("websocket", `${url}/api`);
    expect((await failureOf(app.client.members())).code).toBe("unauthenticated");
    expect((await failureOf(app.client.crash())).message).toMatch(/^Internal error/);
  });

  test("inline ones apply, and a direct call's middleware sees the request in an app with no context()", async () => {
    const { project, client } = await buildBoth(
      createProject({
        "pu-239.config.ts": 'export default { endpoint: "/rpc", handler: { maxBodyBytes: 50 } };',
        "src/main.ts": `
          import { server } from "pu-239";
          const tag = server(async (): Promise<string> => "", { use: (call) => String(call.headers.get("x-tag")) });
          export const greet = server(async (text: string) => { await 0; return text + (await tag()); });`,
      }),
    );
    rmSync(project.path("dist/client"), { recursive: true });
    const running = await project.serve();
    visit("http", `${running.url}/rpc`);
    expect(await client.greet("hello ")).toBe("hello visitor");
    expect((await failureOf(client.greet("x".repeat(60)))).code).toBe("too_large");
    expect((await fetch(running.url)).status).toBe(404);
  });
});

test("a large result is compressed, unless --no-compress is given", async () => {
  const codingAt = async (base: string) =>
    (await askRaw(`${base}/api`, request("zeros", 10_000), GZIP)).coding;
  const plain = await app.project.serve("--no-compress");
  expect([await codingAt(url), await codingAt(plain.url)]).toEqual(["gzip", undefined]);
});

test("--keep-alive sets how long an idle connection stays open", async () => {
  expect((await page("/")).headers["keep-alive"]).toBe("timeout=75");
  const running = await app.project.serve("--keep-alive", "620");
  expect((await fetch(running.url)).headers.get("keep-alive")).toBe("timeout=620");
});

describe("SIGTERM", () => {
  test("calls, batches, streams and socket calls in flight finish, and new connections are refused", async () => {
    const running = await app.project.serve("--grace", "600");
    const key = newKey();
    const inFlight: Promise<unknown>[] = [];
    for (const name of ["http", "batch", "websocket"] as const) {
      visit(name, `${running.url}/api`);
      const stream = app.client.paced(key);
      await stream.next();
      inFlight.push(app.client.wait(key), collect(stream));
    }
    await eventually(() => app.client.seen(key)).toHaveLength(3);
    // An upload in flight is the one way left to reach the server, and its end opens the gate.
    let source!: ReadableStreamDefaultController;
    const stream = () =>
      new ReadableStream({ start: (controller) => (source = controller).enqueue(Uint8Array.of(1)) });
    const uploaded = app.client.releaseAfter(key, { name: "", type: "", size: 1, stream });
    await eventually(() => app.client.seen(key)).toHaveLength(4);
    await rawConnection(running.url);

    const exited = running.stop();
    await eventually(() =>
      rawConnection(running.url).then(
        () => "open",
        (error) => error.code,
      ),
    ).toBe("ECONNREFUSED");
    void running.stop();
    source.close();
    await uploaded;
    expect(await Promise.all(inFlight)).toEqual([key, ["paced 2"], key, ["paced 2"], key, ["paced 2"]]);
    expect([await exited, running.output()]).toEqual([0, `Serving at ${running.url}/\n`]);
  });

  test("streams that outlast the grace period are cut, as errors", async () => {
    const running = await app.project.serve("--grace", "0");
    const failures: Promise<unknown>[] = [];
    for (const name of ["http", "websocket"] as const) {
      visit(name, `${running.url}/api`);
      const stream = app.client.paced(newKey());
      await stream.next();
      failures.push(failureOf(stream.next()));
    }
    expect(await running.stop()).toBe(0);
    expect(await Promise.all(failures)).toMatchObject([{ code: "transport" }, { code: "transport" }]);
    expect(running.output()).toContain("still open after 0 s");
  });
});

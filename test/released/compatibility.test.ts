/**
 * An app that the released commit built must keep working. `fixtures/app` is its source, and `fixtures/built` is
 * what 4e9a0a6 made of it. Here every client of it, old or new, calls every server of it.
 */
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { redirect } from "pu-239";
import { createNodeHandler } from "pu-239/node";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { collect, listen, serveApi, TRANSPORTS } from "../runtime/app.ts";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject, type Project } from "../support/project.ts";

const CLIENTS = ["the released client", "the released stubs on today's package", "today's client"];
const SERVERS = ["the released server", "the released api.js on today's package", "today's server"];

let released: Project;
let today: Built;
let clients: any[];
let urls: string[];

function projectFrom(fixture: string, packages: string[] = []): Project {
  const project = createProject({}, packages);
  cpSync(new URL(`fixtures/${fixture}`, import.meta.url), project.root, { recursive: true });
  return project;
}

beforeAll(async () => {
  released = projectFrom("built", ["ws"]);
  today = await buildBoth(projectFrom("app"));
  clients = [await released.import("client.js"), await released.import("stubs.js"), today.client];
  const handlers = [
    (await released.import("server.js")).default,
    createNodeHandler((await released.import("api.js")).default),
  ];
  urls = await Promise.all([
    ...handlers.map((handler) => listen(createServer(handler).on("upgrade", handler.upgrade))),
    serveApi(today.api),
  ]);
});

const NOTE = {
  id: 7,
  title: "Grüße 🌍",
  slug: "note-7",
  state: "published",
  stars: 5,
  editor: null,
  created: new Date("2026-01-05T09:30:00Z"),
  views: -(2n ** 60n),
  tags: new Set(["a", "b"]),
  scores: [0.5, -1],
  links: new Map([["home", new URL("https://example.com/")]]),
  counts: { read: 3 },
  place: [1.5, 2],
  samples: Float32Array.of(0.25, 8),
  thumbnail: Uint8Array.of(1, 2, 3),
  body: { kind: "list", items: ["x", "y"] },
  extra: { list: [1, "two", null, 3n], when: new Date(0) },
};

const leaf = (name: string) => ({ name, children: [] });

describe.each(CLIENTS.flatMap((client) => SERVERS.map((server) => [client, server])))(
  "%s calls %s",
  (clientName, serverName) => {
    function connect(transportName: string) {
      const app = clients[CLIENTS.indexOf(clientName)];
      const requests: { method: string; cacheControl: string | null }[] = [];
      const transport = app[transportName]({
        url: urls[SERVERS.indexOf(serverName)],
        WebSocket,
        async fetch(url: string, init: RequestInit) {
          const response = await fetch(url, init);
          requests.push({ method: init.method!, cacheControl: response.headers.get("cache-control") });
          return response;
        },
      });
      onTestFinished(() => transport.close?.());
      app.configure({ transport });
      return { app, requests };
    }

    test.each(TRANSPORTS)("values, errors and streams over %s", async (transportName) => {
      const { app, requests } = connect(transportName);
      const tree = { name: "root", children: [leaf("a"), { name: "b", children: [leaf("c"), leaf("d")] }] };
      const results = await Promise.all([
        app.add(2, 3),
        app.echoNote(NOTE),
        app.countRows([{}, { label: "x" }]),
        app.double(new app.Money(21n)),
        app.mirror(tree),
      ]);
      expect(results).toStrictEqual([
        5,
        NOTE,
        2,
        new app.Money(42n),
        { name: "root", children: [{ name: "b", children: [leaf("d"), leaf("c")] }, leaf("a")] },
      ]);
      expect(requests).toHaveLength({ http: 5, batch: 1, websocket: 0 }[transportName]);
      expect(await app.readFile(new File(["hello"], "a.txt"))).toBe("a.txt: hello");

      const error = await app.findNote(9).catch((thrown: unknown) => thrown);
      expect(error).toBeInstanceOf(app.RpcError);
      expect([error.code, error.message, error.data]).toEqual([
        "not_found",
        "No such note",
        { id: 9, since: new Date(5), tried: [1n, "cache"] },
      ]);

      // More items than a socket's stream may send before the client asks for more.
      expect(await collect(app.countTo(600, false))).toEqual(Array.from({ length: 600 }, (_, i) => i + 1));
      const items: number[] = [];
      await expect(collect(app.countTo(2, true), items)).rejects.toMatchObject({
        code: "conflict",
        data: { last: 2 },
      });
      expect(items).toEqual([1, 2]);
    });

    test("middleware, an upload and a cached call", async () => {
      const { app, requests } = connect("http");
      await expect(app.whoAmI()).rejects.toMatchObject({ code: "unauthenticated" });
      expect(await app.whoAmI.with({ headers: { "x-user": "reader" } })()).toBe("reader");
      expect(await app.save("docs", new File(["hello"], "a.txt"))).toEqual({
        path: "docs/a.txt",
        size: 5,
        text: "hello",
      });
      expect(await app.lookUp("word")).toBe(4);
      expect(requests.at(-1)).toEqual({ method: "GET", cacheControl: "private, max-age=60" });
    });
  },
);

test.each(TRANSPORTS)("a released client gets a redirect over %s as an error that names it", async (name) => {
  const [app] = clients;
  const transport = app[name]({
    url: await serveApi(today.api, { use: () => redirect("/sign-in") }),
    WebSocket,
  });
  onTestFinished(() => transport.close?.());
  app.configure({ transport });
  const calls = [
    app.add(2, 3),
    app.lookUp("word"),
    app.save("docs", new File([], "a")),
    collect(app.countTo(1, false)),
  ];
  for (const error of await Promise.all(calls.map((call) => call.catch((thrown: unknown) => thrown))))
    expect(error).toMatchObject({ code: "redirect", message: "the server redirects to /sign-in" });
});

test("the released api.js has the decoding budget of today's package", async () => {
  const { default: api } = await released.import("api.js");
  // The id of countRows, a length of 2^22, and that many rows with no label.
  const request = Buffer.concat([Buffer.of(200, 1, 128, 128, 128, 2), Buffer.alloc(2 ** 22)]);
  await expect(api.dispatch(request)).rejects.toMatchObject({
    code: "too_large",
    message: expect.stringContaining("maxDecodedBytes"),
  });
});

test("today's manifest holds all that the released one does", () => {
  expect(today.manifest).toMatchObject(JSON.parse(released.read("manifest.json")));
});

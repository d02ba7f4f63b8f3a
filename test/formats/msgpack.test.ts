import { Packr } from "msgpackr";
import { batch, configure, http, websocket } from "pu-239/client";
import { createNodeHandler } from "pu-239/node";
import { beforeAll, describe, expect, test } from "vitest";
import { WebSocket } from "ws";
import { formatPrefix } from "../../dist/protocol/format.js";
import { idBytes } from "../../dist/protocol/wire.js";
import { blocks } from "../protocol/examples.ts";
import { buildBoth, buildError, type Built } from "../support/compile.ts";
import { createProject, onCleanup } from "../support/project.ts";
import { APP, listen } from "./app.ts";

const packr = new Packr({ moreTypes: true });

let packed: Built;
let plain: Built;
const urls = new Map<Built, string>();

beforeAll(async () => {
  // The format's module is the one that the docs show.
  const project = createProject({ ...APP, "msgpack.ts": blocks("ts")[1] }, ["msgpackr"]);
  packed = await buildBoth(project, { plugin: { types: "src/types.ts", format: "msgpack.ts" } });
  plain = await buildBoth(APP, { plugin: { types: "src/types.ts" } });
  for (const built of [packed, plain])
    urls.set(built, await listen(createNodeHandler(built.api, { json: true })));
});

const TRANSPORTS = {
  dispatch: (server: Built) => server.api.dispatch,
  http: (server: Built) => http({ url: urls.get(server) }),
  batch: (server: Built) => batch({ url: urls.get(server) }),
  websocket(server: Built) {
    const transport = websocket({ url: urls.get(server), WebSocket: WebSocket as never });
    onCleanup(() => transport.close());
    return transport;
  },
};

async function itemsOf(stream: AsyncIterable<unknown>): Promise<unknown[]> {
  const items: unknown[] = [];
  for await (const item of stream) items.push(item);
  return items;
}

describe.each(Object.entries(TRANSPORTS))("over %s", (_, transportTo) => {
  test("values, streams, uploads, GET and errors arrive", async () => {
    configure({ transport: transportTo(packed) });
    const { client } = packed;
    const value = {
      big: 2n ** 64n - 1n,
      at: new Date(-5),
      bytes: new Uint8Array(20_000).fill(7),
      note: null,
      map: new Map([["a", 1]]),
      set: new Set([0n, -(2n ** 100n)]),
      counts: { a: NaN },
      price: new client.Price("1.50"),
      any: [undefined, { b: 1n }],
      shapes: [{ kind: "dot" }],
    };
    expect(await Promise.all([client.echo(value), client.greet("Ann"), client.cached(1)])).toStrictEqual([
      value,
      "Hello, Ann",
      2,
    ]);
    expect(await itemsOf(client.count(2))).toEqual([1, 2].map((n) => ({ n, at: new Date(n) })));
    expect(await client.save("d", new File(["hi"], "a.txt"))).toBe("d,a.txt,2,hi");
    await expect(client.refuse()).rejects.toMatchObject({ code: "conflict", data: { n: 5n } });
  });

  test("a client and a server that disagree are told so", async () => {
    for (const [{ client }, server, sent, taken] of [
      [packed, plain, "msgpack", "postcard"],
      [plain, packed, "postcard", "msgpack"],
    ] as const) {
      configure({ transport: transportTo(server) });
      const message = expect.stringContaining(`sends the format "${sent}", but the server takes "${taken}"`);
      const calls = [
        client.greet("Ann"),
        client.cached(1),
        client.save("d", new File([], "a")),
        itemsOf(client.count(1)),
      ];
      await Promise.all(
        calls.map((call) => expect(call).rejects.toMatchObject({ code: "invalid_argument", message })),
      );
    }
  });
});

function requestFor(name: string, body: Uint8Array, format = "msgpack"): Uint8Array {
  const id = BigInt(packed.manifest.functions.find((fn) => fn.name === name).id);
  return Uint8Array.of(...formatPrefix(idBytes(id), format), ...body);
}

test("the bytes are MessagePack, and a result loses what its type does not name", async () => {
  const reply = await packed.api.dispatch(requestFor("account", packr.pack([])));
  expect(packr.unpack(reply)).toEqual({ name: "\uFFFD" });
});

test.each([
  ["a wrong type", requestBody([{ small: 256 }]), "at value.small expected u8"],
  ["no array", requestBody({}), "expected an array"],
  ["a refused conversion", requestBody([{ price: "free" }]), "at value.price expected price"],
  ["bytes that the format refuses", Uint8Array.of(0x92), "the format's decode threw"],
])("the server refuses %s", async (_, body, text) => {
  await expect(packed.api.dispatch(requestFor("echo", body))).rejects.toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining(text),
  });
});

function requestBody(args: unknown): Uint8Array {
  return Uint8Array.from(packr.pack(args));
}

test("the server refuses another format by name, and keeps its limits", async () => {
  const { dispatch } = packed.api;
  await expect(dispatch(requestFor("greet", requestBody(["Ann"]), "cbor"))).rejects.toThrow(
    /"cbor".*"msgpack"/,
  );
  const nested = JSON.parse("[".repeat(514) + "]".repeat(514));
  await expect(dispatch(requestFor("depth", requestBody(nested)))).rejects.toThrow("maxDepth");
  const units = requestBody([new Array(65_537).fill(null)]);
  await expect(dispatch(requestFor("units", units))).rejects.toThrow("maxEmptyElements");
});

test("what a format has decoded is charged to the budget, each time that it appears", async () => {
  // A few hundred bytes, in which each array holds the one before it twice.
  let doubled: unknown[] = [];
  for (let i = 0; i < 40; i++) doubled = [doubled, doubled];
  const body = Uint8Array.from(new Packr({ structuredClone: true }).pack([doubled]));
  const overBudget = { code: "too_large", message: expect.stringContaining("maxDecodedBytes") };
  await expect(packed.api.dispatch(requestFor("depth", body))).rejects.toMatchObject(overBudget);

  // Only its type tells what this weighs: V8 would compare each of these keys with all the others.
  const set = new Set(Array.from({ length: 1000 }, (_, i) => BigInt(i) << 64n));
  configure({
    transport: http({ url: await listen(createNodeHandler(packed.api, { maxDecodedBytes: 2 ** 20 })) }),
  });
  await expect(packed.client.echo({ set })).rejects.toMatchObject(overBudget);
});

test("the client checks arguments and results", async () => {
  configure({ transport: async () => packr.pack(5) });
  await expect(packed.client.greet(5)).rejects.toThrow(
    "encode the arguments of greet: at name expected string",
  );
  await expect(packed.client.greet("Ann")).rejects.toThrow("decode the result of greet: expected string");
});

test("a registered class is not taken for the member of a union that its plain form looks like", async () => {
  configure({ transport: packed.api.dispatch });
  const values = [new packed.client.Price("1"), "1"];
  expect(await packed.client.offers(values)).toStrictEqual({ values, own: [true, false] });
  const reply = await packed.api.dispatch(requestFor("offers", requestBody([[{ $price: "1" }]])));
  expect(packr.unpack(reply)).toEqual({ values: [{ $price: "1" }], own: [true] });
});

test("a value that the format does not give back is an error with its path", async () => {
  configure({ transport: packed.api.dispatch });
  await expect(packed.client.echo({ url: new URL("a:b") })).rejects.toThrow("at value.url expected URL");
});

test("JSON still works", async () => {
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: '["Ann"]' };
  expect(await (await fetch(`${urls.get(packed)}?fn=greet`, init)).json()).toBe("Hello, Ann");
});

test("a File is a build error", async () => {
  const files = {
    "format.ts": "export const encode = () => new Uint8Array(); export const decode = () => 0;",
    "src/main.ts":
      'import { server } from "pu-239"; export const size = server(async (file: File) => file.size);',
  };
  expect(await buildError(files, { plugin: { format: "format.ts" } })).toContain('"size" has a File or Blob');
});

/** The transports' own behaviour, and what they make of a bad network. */
import { getEventListeners } from "node:events";
import { createServer } from "node:http";
import { configure, http, websocket, remote } from "pu-239/client";
import { createNodeHandler } from "pu-239/node";
import { tuple, unit } from "pu-239/postcard";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Built } from "../support/compile.ts";
import { buildApp, collect, eventually, failureOf, listen, newKey, serveApi, visit } from "./app.ts";
import { END, frames, HEARTBEAT, ITEM, RESULT, varint } from "./wire.ts";

let app: Built;
let url: string;
let fn: any;

beforeAll(async () => {
  app = await buildApp();
  fn = app.client;
  url = await serveApi(app.api);
});

const framed = (body: BodyInit) =>
  new Response(body, { headers: { "content-type": "application/x-pu239-frames" } });

function useFakeTimers(): void {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
}

describe.each(["http", "batch"] as const)("%s", (name) => {
  test.each([
    [413, "text/html"],
    [502, "text/html"],
    [200, "text/html"],
    [200, "application/json"],
    [503, ""],
  ])("a proxy's %i %s is a transport error with that status, and is not retried", async (status, type) => {
    const fetch = vi.fn(() => new Response("<html>", { status, headers: { "content-type": type } }));
    visit(name, url, { fetch });
    expect(await failureOf(fn.add(1, 2))).toMatchObject({ code: "transport", data: { status } });
    expect(await failureOf(collect(fn.count(1)))).toMatchObject({ code: "transport", data: { status } });
    expect(fetch).toHaveBeenCalledTimes(2);
  });

  test("parameters and capitals that a proxy adds to the content type change nothing", async () => {
    const send = async (target: string, init: RequestInit) => {
      const { body, status, headers } = await fetch(target, init);
      const type = `${headers.get("content-type")!.replace("app", "App")} ; charset=utf-8`;
      return new Response(body, { status, headers: { "content-type": type } });
    };
    visit(name, url, { send });
    expect([await fn.nothing(), await collect(fn.count(2))]).toEqual([undefined, [0, 1]]);
    expect((await failureOf(fn.refuse("conflict"))).code).toBe("conflict");
  });

  test.each([{}, { "content-type": "application/octet-stream" }])(
    "a proxy's empty 200 with %j is no result of a void function",
    async (headers) => {
      visit(name, url, { send: () => new Response(null, { headers }) });
      for (const call of [
        fn.nothing,
        fn.signOut,
        () => fn.signInCached("a"),
        () => fn.signInWithKey(new File([], "a")),
      ])
        expect(await failureOf(call())).toMatchObject({ code: "transport", data: { status: 200 } });
    },
  );

  test("a dropped connection is a transport error, and is not retried", async () => {
    let requests = 0;
    visit(name, await listen(createServer((incoming) => (requests++, incoming.socket.destroy()))));
    expect((await failureOf(fn.add(1, 2))).message).toContain("cannot call add");
    expect(requests).toBe(1);
  });
});

describe("http", () => {
  test("remote() takes an empty 200 with no type, which is how the Rust crate's server answers", async () => {
    visit("http", url, { send: () => new Response(null) });
    await expect(remote(200n, tuple(), unit())()).resolves.toBeUndefined();
  });

  test("it names the function in the URL, and asks for headers before each call", async () => {
    let asked = 0;
    const { requests } = visit("http", `${url}?v=1`, {
      headers: async () => ({ "x-tag": `token ${++asked}` }),
    });
    expect([await fn.who(0), await fn.who(0)]).toMatchObject([{ tag: "token 1" }, { tag: "token 2" }]);
    expect(requests[0].url).toBe(`${url}?v=1&fn=who`);
  });

  test("a result that does not fit its type is a transport error", async () => {
    configure({ transport: async () => Uint8Array.of(1, 2) });
    expect(await failureOf(fn.add(1, 2))).toMatchObject({
      code: "transport",
      message: expect.stringContaining("cannot decode the result of add"),
    });
  });

  test("calls and streams leave no timer behind, and no listener on the caller's signal", async () => {
    const [started, cleared] = [vi.spyOn(globalThis, "setTimeout"), vi.spyOn(globalThis, "clearTimeout")];
    onTestFinished(() => void vi.restoreAllMocks());
    configure({ transport: app.api.dispatch });
    const options = { signal: new AbortController().signal, timeoutMs: 54_321 };
    await fn.add.with(options)(1, 2);
    await failureOf(fn.refuse.with(options)("conflict"));
    await collect(fn.count.with(options)(3));
    for await (const _ of fn.count.with(options)(3)) break;
    const timers = started.mock.results.filter((_, i) => started.mock.calls[i][1] === options.timeoutMs);
    expect(timers.map(({ value }) => cleared.mock.calls.some(([timer]) => timer === value))).toEqual(
      Array(4).fill(true),
    );
    expect(getEventListeners(options.signal, "abort")).toEqual([]);
  });
});

describe("streams", () => {
  test("frames may be cut anywhere, and a stream with no last frame is an error", async () => {
    const bytes = frames([0, ITEM, varint(300)], [0, HEARTBEAT, [9]], [0, ITEM, [7]], [0, END]);
    for (let length = 0; length <= bytes.length; length++) {
      const chunks = Array.from(bytes.subarray(0, length), (byte) => Uint8Array.of(byte));
      configure({ transport: http({ url, fetch: () => framed((ReadableStream as any).from(chunks)) }) });
      if (length === bytes.length) expect(await collect(fn.count(2))).toEqual([300, 7]);
      else expect((await failureOf(collect(fn.count(2)))).message).toContain("cut before its end");
    }
  });

  test("a stream whose heartbeats stop is an error", async () => {
    useFakeTimers();
    const start = (source) => source.enqueue(frames([0, HEARTBEAT, varint(15_000)], [0, ITEM, [1]]));
    configure({ transport: http({ url, fetch: () => framed(new ReadableStream({ start })) }) });
    const stream = fn.count(2);
    await stream.next();
    const failure = failureOf(stream.next());
    await vi.advanceTimersByTimeAsync(30_000);
    expect((await failure).message).toContain("the server has gone silent");
  });

  test("return() does not wait for a transport that ignores the signal", async () => {
    const transport = vi.fn(() => new Promise<never>(() => {}));
    configure({ transport });
    const stream = fn.count(1);
    const pending = stream.next();
    await eventually(() => transport).toHaveBeenCalled();
    expect([await stream.return(), await pending]).toEqual([{ done: true }, { done: true }]);
  });

  test("dispatch refuses an endless stream, and stops it", async () => {
    const key = newKey();
    configure({ transport: app.api.dispatch });
    expect((await failureOf(collect(fn.flood(key, 2 ** 20)))).code).toBe("too_large");
    await eventually(() => fn.seen(key)).toEqual(["finally"]);
  });
});

describe("batch", () => {
  test("one turn's calls share a request, and each settles as it finishes", async () => {
    const [{ requests }, key] = [visit("batch", url), newKey()];
    const slow = fn.wait(key);
    const [sum, error] = await Promise.all([fn.add(1, 2), failureOf(fn.refuse("conflict"))]);
    expect([sum, error.code, requests.length]).toEqual([3, "conflict", 1]);
    await fn.release(key);
    expect(await slow).toBe(key);
  });

  test("more calls than the server takes in one request make several", async () => {
    const { requests } = visit("batch", url);
    const numbers = Array.from({ length: 600 }, (_, i) => i);
    expect(await Promise.all(numbers.map((i) => fn.add(i, 0)))).toEqual(numbers);
    expect(requests).toHaveLength(3);
  });

  test("a cut response fails only the calls that it had not answered", async () => {
    visit("batch", url, { fetch: () => framed(frames([1, RESULT, [7]])) });
    expect(await Promise.all([failureOf(fn.add(1, 2)), fn.add(3, 4)])).toMatchObject([
      { code: "transport" },
      7,
    ]);
  });
});

describe("websocket", () => {
  test("calls and streams share one socket, and those over the limit wait their turn", async () => {
    const { sockets, requests } = visit("websocket", url);
    const numbers = Array.from({ length: 600 }, (_, i) => i);
    const [items, ...sums] = await Promise.all([collect(fn.count(600)), ...numbers.map((i) => fn.add(i, 0))]);
    expect([items, sums, sockets.length, requests.length]).toEqual([numbers, numbers, 1, 0]);
  });

  test("a drop rejects the calls in flight, sends none again, and the next call reconnects", async () => {
    const [{ sockets }, key] = [visit("websocket", url, { retryMs: 1 }), newKey()];
    const failures = Promise.all([failureOf(fn.wait(key)), failureOf(collect(fn.paced(newKey())))]);
    await eventually(() => fn.seen(key)).toEqual(["started"]);
    sockets[0].terminate();
    expect(await failures).toMatchObject([{ code: "transport" }, { code: "transport" }]);
    await eventually(() => fn.seen(key)).toEqual(["started", "aborted"]);
    expect(sockets).toHaveLength(2);
  });

  test("cancelled calls that the server never answers do not block later ones", async () => {
    const [{ sockets }, key, controller] = [
      visit("websocket", url, { maxCalls: 2 }),
      newKey(),
      new AbortController(),
    ];
    await fn.add(1, 1);
    const stuck = [1, 2].map(() => failureOf(fn.deaf.with({ signal: controller.signal })(key)));
    const next = fn.add(1, 2);
    await new Promise((resolve) => setImmediate(resolve));
    controller.abort();
    await Promise.all(stuck);
    expect(await next).toBe(3);
    await eventually(() => sockets.map(({ readyState }) => readyState)).toEqual([3, 1]);
    await fn.release(key);
  });

  test("after closeSockets, calls in flight finish and every socket is asked to leave", async () => {
    const handler = createNodeHandler(app.api);
    const { sockets } = visit(
      "websocket",
      await listen(createServer(handler).on("upgrade", handler.upgrade)),
    );
    const key = newKey();
    const slow = fn.wait(key);
    await fn.add(1, 1);
    handler.closeSockets(60_000);
    await eventually(async () => (await fn.add(1, 1), sockets.length)).toBeGreaterThan(1);
    await fn.release(key);
    expect(await slow).toBe(key);
    await eventually(() => sockets.filter(({ readyState }) => readyState !== 3)).toEqual([]);
  });

  function fakeSockets(behave: (socket: EventTarget) => void, options = {}) {
    useFakeTimers();
    class Fake extends EventTarget {
      constructor() {
        super();
        queueMicrotask(() => behave(this));
      }
      send() {}
      close() {}
    }
    configure({ transport: websocket({ url, WebSocket: Fake as any, ...options }) });
  }

  test("attempts to connect back off, and then the call is rejected", async () => {
    const random = vi.spyOn(Math, "random").mockReturnValue(1);
    onTestFinished(() => random.mockRestore());
    const timers = () => spy.mock.calls.map(([, ms]) => ms);
    fakeSockets((socket) => socket.dispatchEvent(new Event("error")), { retryMs: 2000, maxAttempts: 5 });
    const spy = vi.spyOn(globalThis, "setTimeout");
    const failure = failureOf(fn.add(1, 2));
    await vi.runAllTimersAsync();
    expect((await failure).message).toContain("no connection after 5 attempts");
    expect(timers()).toEqual([2000, 4000, 8000, 10_000, 10_000]);
    spy.mockRestore();
  });

  test.each([
    ["gone silent", frames([0, HEARTBEAT, varint(15_000)])],
    ["malformed frame", Uint8Array.of(1, 0, 9)],
  ])("a call is rejected with: %s", async (reason, data) => {
    fakeSockets((socket) => {
      socket.dispatchEvent(new Event("open"));
      socket.dispatchEvent(new MessageEvent("message", { data }));
    });
    const failure = failureOf(fn.add(1, 2));
    await vi.runAllTimersAsync();
    expect((await failure).message).toContain(reason);
  });
});

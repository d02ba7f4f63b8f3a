import { RpcError } from "pu-239";
import { configure, http, subscribe, type SubscribeOptions } from "pu-239/client";
import { afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { inDevelopment } from "../../dist/dev/in-framework.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { collect, eventually, failureOf, newKey, serveApi, TRANSPORTS, visit } from "./app.ts";
import { frames, HEARTBEAT, varint } from "./wire.ts";

const SOURCE = `
  import { EventEmitter, on } from "node:events";
  import { setTimeout as sleep } from "node:timers/promises";
  import { redirect, RpcError, server, type ErrorCode } from "pu-239";
  import { context, procedure } from "pu-239/server";

  const bus = new EventEmitter();
  export const post = server(async (room: string, text: string): Promise<boolean> => bus.emit(room, text));
  export const listeners = server(async (room: string): Promise<number> => bus.listenerCount(room));

  const guarded = procedure.use(async () => {
    await sleep(5);
    const tag = context().headers.get("x-tag");
    if (tag === "stranger") throw new RpcError("forbidden", "Members only");
    if (tag === "lost") throw redirect("/sign-in");
  });
  async function* listen(room: string): AsyncGenerator<string> {
    for await (const [text] of on(bus, room, { signal: context().signal })) {
      if (text === "end") return;
      if (text.startsWith("!")) throw new RpcError(text.slice(1) as ErrorCode, "Asked to fail");
      yield text;
    }
  }
  export const messages = server(listen);
  export const lobby = server(guarded.handler(() => listen("lobby")));
  export const refusesAtOnce = server(async function* (): AsyncGenerator<string> {
    throw new RpcError("forbidden", "No");
  });
  export const pair = server(async function* () { yield* [1, 2]; });
`;

let app: Built;
let fn: any;
let url: string;

beforeAll(async () => {
  app = await buildBoth({ "src/main.ts": SOURCE });
  fn = app.client;
  url = await serveApi(app.api);
});

afterEach(() => void vi.useRealTimers());

/** Subscribes for this test, and writes down each callback. */
function follow(open: () => AsyncIterable<unknown>, more: Partial<SubscribeOptions<unknown>> = {}) {
  const events: unknown[] = [];
  const stop = subscribe(open, {
    onData: (item) => events.push(item),
    onOpen: () => events.push("open"),
    onError: ({ code }, { willRetry }) => events.push(`${code}, ${willRetry ? "retrying" : "stopped"}`),
    onEnd: () => events.push("ended"),
    retryMs: 1,
    ...more,
  });
  onTestFinished(stop);
  return { events, stop, sees: (...expected: unknown[]) => eventually(() => events).toEqual(expected) };
}

describe.each(TRANSPORTS.flatMap((name) => [[name, false] as const, [name, true] as const]))(
  "over %s (wrapped: %s)",
  (name, isWrapped) => {
    function connect(tag?: string, at = url) {
      const { transport } = visit(name, at, { tag });
      if (isWrapped) configure({ transport: (request, call) => transport(request, call).finally(() => {}) });
    }

    test("a quiet stream is listening by the time it opens, and stopping reaches the server", async () => {
      connect();
      const room = newKey();
      const { sees, stop } = follow(() => fn.messages(room), { onOpen: () => fn.post(room, "from onOpen") });
      await sees("from onOpen");
      stop();
      await eventually(() => fn.listeners(room)).toBe(0);
      await sees("from onOpen");
    });

    test("it comes back after an internal error, and stops at another or at the end", async () => {
      connect();
      const room = newKey();
      const { sees } = follow(() => fn.messages(room));
      await sees("open");
      await fn.post(room, "!internal");
      await sees("open", "internal, retrying", "open");
      await fn.post(room, "!conflict");
      await sees("open", "internal, retrying", "open", "conflict, stopped");
      await follow(() => fn.pair()).sees("open", 1, 2, "ended");
    });

    test("a stream that a guard refuses never opens", async () => {
      connect("stranger");
      await follow(() => fn.lobby()).sees("forbidden, stopped");
      await follow(() => fn.refusesAtOnce()).sees("forbidden, stopped");
      connect("member");
      await follow(() => fn.lobby()).sees("open");
    });
  },
);

test("a wrapped transport gives a plain loop its items as they come, and sees a refusal", async () => {
  const seen: string[] = [];
  const { transport } = visit("http", url, { tag: "stranger" });
  const report = (error: RpcError) => (seen.push(error.code), Promise.reject(error));
  configure({ transport: (request, call) => transport(request, call).catch(report) });
  const room = newKey();
  const stream = fn.messages(room);
  const first = stream.next();
  await eventually(() => fn.post(room, "hi")).toBe(true);
  expect((await first).value).toBe("hi");
  await stream.return();
  await failureOf(collect(fn.lobby()));
  expect(seen).toEqual(["forbidden"]);
});

test("items wait for onOpen, and a refetch that fails there is tried again", async () => {
  visit("http", url);
  const room = newKey();
  let opens = 0;
  const { events, sees } = follow(() => fn.messages(room), {
    async onOpen() {
      if (++opens === 1) throw new RpcError("transport", "The refetch failed");
      await fn.post(room, "newer");
      await fn.listeners(room);
      events.push("refetched");
    },
  });
  await sees("transport, retrying", "refetched", "newer");
});

test("a generator around the stream opens and stops with it", async () => {
  visit("websocket", url);
  const room = newKey();
  const { sees, stop } = follow(async function* () {
    for await (const text of fn.messages(room)) yield text.toUpperCase();
  });
  await sees("open");
  await fn.post(room, "hi");
  await sees("open", "HI");
  stop();
  await eventually(() => fn.listeners(room)).toBe(0);
});

test("stopping in onData drops the items that have already arrived", async () => {
  visit("http", url);
  const { events, stop, sees } = follow(() => fn.pair(), { onData: (item) => (events.push(item), stop()) });
  await sees("open", 1);
  expect(await collect(fn.pair())).toEqual([1, 2]);
  expect(events).toEqual(["open", 1]);
});

test("a redirect stops it, and is no error", async () => {
  visit("http", url, { tag: "lost" });
  const paths: string[] = [];
  configure({ onRedirect: (path) => paths.push(path) });
  onTestFinished(() => configure({ onRedirect: undefined }));
  const { events } = follow(() => fn.lobby());
  await eventually(() => paths).toEqual(["/sign-in"]);
  await fn.listeners("lobby");
  expect([events, paths]).toEqual([[], ["/sign-in"]]);
});

test("it comes back when a framework's dev server loads the functions afresh", async () => {
  visit("http", url);
  const room = newKey();
  const { sees } = follow(() => fn.messages(room));
  await sees("open");
  inDevelopment({}, url);
  await sees("open", "open");
  await eventually(() => fn.listeners(room)).toBe(1);
});

test("mistakes in its use are named", async () => {
  visit("http", url);
  expect(() => subscribe(fn.pair(), { onData() {} })).toThrow("subscribe(() => stream(args), { onData })");
  const messages: string[] = [];
  const onError = (error: RpcError) => messages.push(error.message);
  follow(() => fn.listeners("no stream"), { onError });
  follow(() => fn.pair(), { onError, onData: (item: any) => item.a.b });
  await eventually(() => messages).toEqual([
    expect.stringContaining("a function that returns a stream"),
    expect.stringContaining("Cannot read properties of undefined"),
  ]);
});

describe("a bad network", () => {
  const TIMERS = {
    toFake: ["setTimeout", "clearTimeout", "performance"] as (
      | "setTimeout"
      | "clearTimeout"
      | "performance"
    )[],
  };

  test("the wait doubles up to 10 s, less up to half at random, and stopping leaves no timer", async () => {
    vi.useFakeTimers(TIMERS);
    const times: number[] = [];
    configure({ transport: () => (times.push(performance.now()), Promise.reject(new Error("offline"))) });
    const { stop } = follow(() => fn.pair(), { retryMs: undefined });
    await vi.advanceTimersByTimeAsync(120_000);
    const shares = times.slice(1).map((time, i) => (time - times[i]!) / Math.min(250 * 2 ** i, 10_000));
    expect(shares.length).toBeGreaterThan(14);
    expect(shares.filter((share) => share < 0.49 || share > 1.01)).toEqual([]);
    expect(new Set(shares).size).toBeGreaterThan(5);
    stop();
    expect(vi.getTimerCount()).toBe(0);
  });

  test("a connection that dies without a word, before or after it opens, is given up", async () => {
    vi.useFakeTimers(TIMERS);
    const beat = () =>
      new ReadableStream({ start: (body) => body.enqueue(frames([0, HEARTBEAT, varint(15_000)])) });
    const headers = { "content-type": "application/x-pu239-frames" };
    let requests = 0;
    const send = () => (++requests === 1 ? new Promise<never>(() => {}) : new Response(beat(), { headers }));
    configure({ transport: http({ url, fetch: send }) });
    const { events } = follow(() => fn.pair());
    await vi.advanceTimersByTimeAsync(61_000);
    expect(events).toEqual(["timeout, retrying", "open", "transport, retrying", "open"]);
  });
});

test("SIGTERM hands subscriptions to another server, with no error and no wait for the grace", async () => {
  const running = await app.project.serve("--grace", "600");
  const room = newKey();
  const followed = TRANSPORTS.map((name) => {
    const [old, next] = [`${running.url}/api`, url].map((at) => visit(name, at).transport);
    let calls = 0;
    return follow(() => (configure({ transport: calls++ ? next : old }), fn.messages(room)));
  });
  for (const { sees } of followed) await sees("open");
  expect([await running.stop(), running.output()]).toEqual([0, `Serving at ${running.url}/\n`]);
  for (const { sees } of followed) await sees("open", "open");
  await fn.post(room, "hi");
  for (const { sees } of followed) await sees("open", "open", "hi");
});

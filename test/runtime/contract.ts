/** What a caller can rely on, whatever the transport and the host. */
import { configure } from "pu-239/client";
import { beforeEach, describe, expect, test } from "vitest";
import type { Built } from "../support/compile.ts";
import { collect, eventually, failureOf, newKey, settled, visit, type TransportName } from "./app.ts";

export interface Target {
  app: Built;
  url: string;
  /** The host does not tell the handler that a plain HTTP call's client has left. */
  missesDisconnects?: boolean;
  /** The host does not tell the handler who is calling. */
  hidesAddress?: boolean;
  /** For a host with no socket, which takes a request whole and answers it whole. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/**
 * `"function"` is `api.dispatch`, given as a plain function. It has no response headers, and answers a stream whole.
 * A host that is not `connected` to its caller cannot stream, or hear that the caller has left.
 */
export function contract(
  name: TransportName | "function",
  target: () => Target,
  { connected = true } = {},
): void {
  let fn: any;
  const connect = (tag = "visitor") => {
    const { app, url, fetch: send } = target();
    fn = app.client;
    if (name !== "function") return visit(name, url, { tag, send });
    configure({
      transport: (request, { signal, headers }) =>
        app.api.dispatch(request, { signal, headers: { "x-tag": tag, ...(headers as object) } }),
    });
  };

  describe(`over ${name}`, () => {
    beforeEach(() => void connect());
    values(() => fn);
    errors(() => fn);
    contexts(() => fn, connect);
    if (connected)
      cancelling(
        () => fn,
        () => name !== "websocket" && target().missesDisconnects === true,
      );
    streams(() => fn);
    uploads(() => fn);
    if (name !== "function")
      test("a call, and one that it makes, know the URL and the caller's address", async () => {
        const { url, hidesAddress } = target();
        for (const place of (await Promise.all([fn.whereFrom(), fn.whereFrom()])).flat())
          expect([place.url.split("?")[0], place.ip]).toEqual([url, hidesAddress ? undefined : "127.0.0.1"]);
      });
    if (name !== "function") responses(() => fn, name);
    if (name !== "function" && connected) live(() => fn);
  });
}

function values(fn: () => any): void {
  test("values go and come back", async () => {
    const value = { text: "é😀", at: new Date(5), big: 2n ** 70n, list: [null, undefined, -0] };
    expect(await Promise.all([fn().add(2, 3), fn().nothing(), fn().echo(value)])).toEqual([
      5,
      undefined,
      value,
    ]);
    for (const text of ["a", "é", "plain ".repeat(20), "ü😀".repeat(50), "long ".repeat(5000)])
      expect(await fn().shout(text)).toBe(text.toUpperCase());
  });

  test("every byte arrives as it is, in a small answer and in a large one", async () => {
    for (const length of [256, 5000]) {
      const bytes = Uint8Array.from({ length }, (_, i) => i);
      expect(await fn().echo(bytes)).toEqual(bytes);
    }
  });

  test("large arguments and results arrive whole", async () => {
    const [sent, received] = await Promise.all([fn().size(new Uint8Array(1_500_000)), fn().zeros(1_500_000)]);
    expect([sent, received.length]).toEqual([1_500_000, 1_500_000]);
  });

  test("a File and a Blob travel anywhere in a message", async () => {
    const file = new File(["héllo"], "a.txt", { type: "text/plain", lastModified: 7 });
    const { text, message } = await fn().files({ label: "x", parts: [{ file }], blob: new Blob(["b"]) });
    const back = message.parts[0].file;
    expect([text, back.name, back.lastModified, await back.text(), await message.blob.text()]).toEqual([
      "héllo",
      "a.txt",
      7,
      "héllo",
      "b",
    ]);
    expect(back.type).toMatch(/^text\/plain/);
  });

  test("the key __proto__ is own data", async () => {
    const { entries, polluted } = await fn().record(JSON.parse('{"__proto__":{"admin":true}}'));
    expect([Object.keys(entries), entries.admin, polluted]).toEqual([["__proto__"], undefined, false]);
  });

  test("a cached function is called, with short arguments or long", async () => {
    expect([await fn().lookUp("word"), await fn().lookUp("w".repeat(5000))]).toEqual([4, 5000]);
  });
}

function errors(fn: () => any): void {
  test("an RpcError arrives as thrown, and fails only its own call", async () => {
    const [error, sum] = await Promise.all([failureOf(fn().refuse("conflict")), fn().add(1, 1)]);
    expect(error).toMatchObject({
      code: "conflict",
      message: "Refused",
      data: { at: new Date(5), ids: [1n] },
    });
    expect(sum).toBe(2);
  });

  test.each([
    ["crash", "SECRET password"],
    ["lie", "cannot encode the result of lie"],
  ])("what %s throws stays on the server, under a reference", async (name, logged) => {
    const { code, message, data } = await failureOf(fn()[name]());
    expect([code, message, Object.keys(data)]).toEqual([
      "internal",
      `Internal error (reference ${data.reference})`,
      ["reference"],
    ]);
    expect(await fn().seen(data.reference)).toEqual([expect.stringContaining(logged)]);
  });

  test("an argument of the wrong type is refused before it is sent", async () => {
    expect(await failureOf(fn().add(1, "2"))).toMatchObject({
      code: "invalid_argument",
      message: expect.stringContaining("cannot encode the arguments of add"),
    });
  });

  test("validate gives a schema's output, or its issues", async () => {
    expect(await fn().register("A@b.example", [1])).toEqual({ email: "a@b.example", ages: [1] });
    const { code, data } = await failureOf(fn().register("nobody", [1, -1]));
    expect([code, data.issues.map(({ path }) => path)]).toEqual([
      "invalid_argument",
      [["email"], ["ages", 1]],
    ]);
  });

  test("a function's own limits apply, and fail only its call", async () => {
    const over = [fn().small("x".repeat(200)), fn().shallow([[[[[[1]]]]]]), fn().units(Array(11).fill(null))];
    const within = [fn().small("x".repeat(90)), fn().shallow([1]), fn().units(Array(10).fill(null))];
    const [failures, results] = await Promise.all([Promise.all(over.map(failureOf)), Promise.all(within)]);
    expect(failures.map(({ code }) => code)).toEqual(["too_large", "invalid_argument", "invalid_argument"]);
    expect(results).toEqual([90, "object", 10]);
  });
}

function contexts(fn: () => any, connect: (tag: string) => unknown): void {
  test("each call keeps its own context across await", async () => {
    const calls = Array.from({ length: 24 }, (_, i) => {
      if (i % 8 === 0) connect(`visitor ${i / 8}`);
      return fn().who(24 - i);
    });
    expect(await Promise.all(calls)).toMatchObject(
      calls.map((_, i) => ({
        same: true,
        name: "who",
        role: "reader",
        tag: `visitor ${i >> 3}`,
        waited: 24 - i,
      })),
    );
  });

  test("a call's own headers replace the transport's, for that call", async () => {
    const calls = [fn().who.with({ headers: { "x-tag": "own" } })(0), fn().who(0)];
    expect(await Promise.all(calls)).toMatchObject([{ tag: "own" }, { tag: "visitor" }]);
  });

  test("the handler's middleware runs first, then the function's, with values of the call's own", async () => {
    const trail = ["handler", "a", "b", "after b", "after a"];
    expect(await Promise.all([fn().layered(), fn().layered()])).toEqual([trail, trail]);
  });

  test("middleware refuses calls and streams by their meta", async () => {
    expect((await failureOf(fn().members())).code).toBe("unauthenticated");
    expect((await failureOf(collect(fn().memberFeed()))).code).toBe("unauthenticated");
  });

  test("a direct call runs its own middleware, with the caller's request", async () => {
    expect((await failureOf(fn().indirect())).code).toBe("forbidden");
    connect("admin");
    expect(await fn().indirect()).toEqual(["guarded ran", "indirect"]);
  });
}

function cancelling(fn: () => any, missesDisconnects: () => boolean): void {
  test("cancelling reaches the signal of that call, and of no call that ended well", async () => {
    const [kept, cancelled] = [newKey(), newKey()];
    const controller = new AbortController();
    const first = fn().wait(kept);
    const second = failureOf(fn().wait.with({ signal: controller.signal })(cancelled));
    await eventually(() => fn().seen(cancelled)).toEqual(["started"]);
    await fn().release(kept);
    expect(await first).toBe(kept);
    controller.abort("my reason");
    expect(await second).toMatchObject({ code: "cancelled", cause: "my reason" });
    await eventually(() => fn().seen(cancelled)).toEqual(
      missesDisconnects() ? ["started"] : ["started", "aborted"],
    );
    expect(await fn().seen(kept)).toEqual(["started"]);
    await fn().release(cancelled);
  });

  test("a call whose signal has already aborted is not sent", async () => {
    const key = newKey();
    expect((await failureOf(fn().wait.with({ signal: AbortSignal.abort() })(key))).code).toBe("cancelled");
    expect(await fn().seen(key)).toEqual([]);
  });

  test("a timeout rejects a call or a stream, even if the function takes no notice", async () => {
    const key = newKey();
    expect((await failureOf(fn().deaf.with({ timeoutMs: 30 })(key))).code).toBe("timeout");
    expect((await failureOf(collect(fn().paced.with({ timeoutMs: 30 })(key)))).code).toBe("timeout");
    await fn().release(key);
  });
}

function streams(fn: () => any): void {
  test("streams give all their items in order, side by side", async () => {
    const lengths = [0, 1, 3000, 700];
    const lists = await Promise.all(lengths.map((length) => collect(fn().count(length))));
    expect(lists).toEqual(lengths.map((length) => Array.from({ length }, (_, i) => i)));
  });

  test("an error in mid-stream comes after the items, masked if it was unexpected", async () => {
    const items = [];
    expect(await failureOf(collect(fn().breaks(true), items))).toMatchObject({ code: "conflict", data: [1] });
    const masked = await failureOf(collect(fn().breaks(false), items));
    expect(masked.message).toMatch(/^Internal error \(reference [\w-]+\)$/);
    expect(items).toEqual(["first", "first"]);
  });
}

function uploads(fn: () => any): void {
  test.each([0, 3, 3_000_000])("an upload of %i bytes arrives", async (size) => {
    const file = new File([new Uint8Array(size).fill(2)], "é.bin", { type: "image/png" });
    expect(await fn().upload(newKey(), file)).toEqual({
      name: "é.bin",
      type: "image/png",
      size,
      bytes: size,
      sum: 2 * size,
    });
  });

  test("an upload may be left unread, but not be over its limit", async () => {
    expect(await fn().ignoreUpload(new File([new Uint8Array(1000)], "a"))).toBe(1000);
    expect((await failureOf(fn().ignoreUpload(new File([new Uint8Array(3000)], "a")))).code).toBe(
      "too_large",
    );
  });

  test.each([2, 4])("an upload of 3 bytes that declares %i is refused", async (size) => {
    const file = { name: "a", type: "", size, stream: () => new Blob(["abc"]).stream() };
    expect((await failureOf(fn().upload(newKey(), file))).message).toContain(`declares ${size} bytes`);
  });

  test("a stream can take an upload", async () => {
    const sizes = await collect<number>(fn().progress(new File([new Uint8Array(20_000)], "a")));
    expect(sizes.reduce((a, b) => a + b)).toBe(20_000);
  });
}

/** What needs a real connection. */
function live(fn: () => any): void {
  test("items arrive as they are made, each step in the stream's context", async () => {
    const key = newKey();
    const items = [];
    for await (const item of fn().paced(key)) if (items.push(item) === 1) await fn().release(key);
    expect(items).toEqual(["paced 1", "paced 2"]);
    expect(await fn().seen(key)).toEqual(["finally paced, aborted false"]);
  });

  test.each(["return", "signal"])("ending a quiet stream by %s runs its finally", async (how) => {
    const key = newKey();
    const controller = new AbortController();
    const stream = fn().paced.with({ signal: controller.signal })(key);
    await stream.next();
    const pending = stream.next().catch((error) => error.code);
    if (how === "return") await stream.return();
    else controller.abort();
    expect(await pending).toEqual(how === "return" ? { done: true } : "cancelled");
    await eventually(() => fn().seen(key)).toEqual(["finally paced, aborted true"]);
  });

  test("an endless stream waits for its reader, and ends when that leaves", async () => {
    const key = newKey();
    for await (const _ of fn().flood(key, 32_768)) {
      // The socket buffers of both sides come to some megabytes.
      expect(await settled(() => fn().made(key), 2000)).toBeLessThan(2000);
      break;
    }
    await eventually(() => fn().seen(key)).toEqual(["finally"]);
  });

  test("an upload is read as it comes, and fails on the server if it is cut", async () => {
    const key = newKey();
    const controller = new AbortController();
    const stream = () => new ReadableStream({ start: (source) => source.enqueue(new Uint8Array(70_000)) });
    const call = failureOf(
      fn().upload.with({ signal: controller.signal })(key, { name: "", type: "", size: 1e6, stream }),
    );
    await eventually(() => fn().seen(key)).toEqual(["reading"]);
    controller.abort();
    expect((await call).code).toBe("cancelled");
    await eventually(() => fn().seen(key)).toEqual(["reading", "failed cancelled"]);
  });

  test("a stream can set a cookie before its first item, and not after", async () => {
    const key = newKey();
    await fn().add(1, 1);
    const stream = fn().signInFeed("sam", key);
    await stream.next();
    expect(await fn().members()).toBe("sam");
    await fn().release(key);
    expect((await failureOf(stream.next())).message).toContain("the stream has begun");
  });
}

/** What needs an HTTP response. */
function responses(fn: () => any, name: TransportName): void {
  test("cookies sign a visitor in and out", async () => {
    await fn().add(1, 1);
    await fn().signIn("zoë; x=1");
    expect([await fn().members(), await collect(fn().memberFeed())]).toEqual(["zoë; x=1", ["zoë; x=1"]]);
    await fn().signOut();
    expect((await failureOf(fn().members())).code).toBe("unauthenticated");
  });

  test("so do those of a batch: false function that has an upload or a cache", async () => {
    await fn().signIn("old");
    expect(await fn().members()).toBe("old");
    await fn().signInWithKey(new File(["key"], "uploader"));
    expect(await fn().members()).toBe("uploader");
    await fn().signInCached("reader");
    expect(await fn().members()).toBe("reader");
  });

  test("a response header is set, or is an error that names batch: false", async () => {
    if (name === "http") await expect(fn().setHeader()).resolves.toBeUndefined();
    else expect((await failureOf(fn().setHeader())).message).toMatch(/"x-made".*batch: false/);
  });
}

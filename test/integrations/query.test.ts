/** `pu-239/query` under TanStack's own client, with stubs that call over HTTP and with the server's direct calls. */
import {
  dehydrate,
  hashKey,
  hydrate,
  InfiniteQueryObserver,
  MutationObserver,
  QueryClient,
  QueryObserver,
  skipToken,
  type QueryObserverResult,
} from "@tanstack/query-core";
import { EventEmitter, once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { redirect, RpcError } from "pu-239";
import { configure, http } from "pu-239/client";
import { createNodeHandler } from "pu-239/node";
import {
  infiniteQueryOptions,
  liveQueryOptions,
  mutationOptions,
  queryDefaults,
  queryKey,
  queryOptions,
} from "pu-239/query";
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { contentsOf } from "../../dist/server/core/api.js";
import { define } from "../../dist/server/core/define.js";
import { endpointOf, typesOf } from "../../dist/server/core/endpoint.js";
import { buildBoth } from "../support/compile.ts";
import { createProject, onCleanup } from "../support/project.ts";

const FILES = {
  "pu-239.config.ts": 'export default { types: "./src/wire.ts" };',
  "src/money.ts":
    "export class Money { constructor(readonly cents: bigint) {} double() { return this.cents * 2n; } }",
  "src/wire.ts": `import { wireType } from "pu-239"; import { Money } from "./money";
    export const money = wireType(Money, { encode: (own) => own.cents, decode: (cents) => new Money(cents) });`,
  "src/other.ts": `import { server } from "pu-239"; export const echo = server(async (value: unknown) => "other");`,
  "src/main.ts": `
    import { EventEmitter, on, once } from "node:events";
    import { redirect, RpcError, server } from "pu-239";
    import { context } from "pu-239/server";
    import { Money } from "./money";
    export { echo as otherEcho } from "./other";
    export * as types from "./wire";
    declare const events: EventEmitter;

    export const echo = server(async (value?: unknown, more?: unknown) => value);
    export const hang = server(async () => {
      events.emit("started");
      await once(context().signal, "abort");
      events.emit("aborted");
    });
    const row = { name: "Ann", joined: new Date(5), owes: new Money(2n), passwordHash: "SECRET" };
    export const user = server(async (): Promise<{ name: string; joined: Date; owes: Money }> => row);
    const texts: string[] = [];
    export const list = server(async () => texts);
    export const add = server(async (text: string) => {
      if (!text) throw new RpcError("conflict", "empty");
      return texts.push(text);
    });
    export const page = server(async (room: string, from = 0) => ({ at: new Date(from), next: from < 1 ? from + 1 : null }));
    export const watch = server(async function* (start: string[]): AsyncGenerator<{ text: string }> {
      const sent = on(events, "send", { signal: context().signal });
      try {
        for (const text of start) {
          if (text === "redirect") throw redirect("/sign-in");
          if (text === "end") return;
          yield Object.assign({ text }, { passwordHash: "SECRET" });
        }
        for await (const [text] of sent) {
          if (text === "forbidden" || text === "internal") throw new RpcError(text, text);
          yield { text };
        }
      } finally {
        await sent.return?.();
        events.emit("closed");
      }
    });`,
};

type Call = ((...args: any[]) => Promise<any>) & { with(options: object): unknown };
type Stream = ((...args: any[]) => AsyncIterable<{ text: string }>) & { with(options: object): unknown };
type Functions = Record<string, Call> & { watch: Stream };

const events = new EventEmitter();
let stubs: Functions;
/** The functions as code that renders a page has them. */
let direct: Functions;
let client: QueryClient;

beforeAll(async () => {
  Object.assign(globalThis, { events });
  const built = await buildBoth(createProject(FILES, ["@types/node"]));
  const server = createServer(createNodeHandler(built.api)).listen(0, "127.0.0.1");
  await once(server, "listening");
  onCleanup(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`;
  configure({ transport: http({ url }), onRedirect() {} });
  stubs = built.client;
  const endpoints = contentsOf(built.api).endpoints.filter((one) => one.qualifiedName.includes("main"));
  direct = Object.fromEntries(endpoints.map((one) => [one.name, define(one, () => [one.body])])) as never;
});
beforeEach(() => void (client = new QueryClient()));
afterEach(() => {
  client.clear();
  vi.unstubAllGlobals();
});

/** Observes a query as a component does. `until` waits for a result that passes a test. */
function observe(options: any) {
  const observer = new QueryObserver<any>(client, options);
  const results = new EventEmitter();
  const leave = observer.subscribe(() => results.emit("result"));
  async function until(passes: (result: QueryObserverResult<any>) => unknown) {
    while (!passes(observer.getCurrentResult())) await once(results, "result");
    return observer.getCurrentResult();
  }
  return { observer, leave, until };
}

// prettier-ignore
const VALUES = [
  1, "1", 1n, "$bigint:1", null, NaN, Infinity, "", true, "__proto__",
  new Date(0), new Date(1), new Date(0).toJSON(), [], [undefined], [null], [1], ["$Set", 1], {}, { a: null }, { $a: null },
  new Set(), new Set([1]), new Set([1n]), new Map(), new Map([[1, 2]]), new Map([[1, new Date(2)]]), [[1, 2]],
  Uint8Array.of(), Uint8Array.of(1), BigInt64Array.of(-1n), Float32Array.of(NaN, 1.5), Uint8Array.of(1).buffer,
  new URL("https://a.test/"), new URLSearchParams("a=1"), JSON.parse('{"__proto__":1}'), JSON.parse('{"__proto__":2}'),
];

describe("keys", () => {
  test("tell all of these arguments apart, and are JSON data", () => {
    const keys = VALUES.map((value) => queryKey(stubs.echo!, value));
    expect(new Set(keys.map(hashKey)).size).toBe(VALUES.length);
    expect(JSON.parse(JSON.stringify(keys))).toEqual(keys);
  });

  test("are equal on the server, in the browser, after with(), and for arguments that mean the same", () => {
    const hash = hashKey(queryKey(stubs.echo!, { a: new Date(1), b: 2n }));
    expect(hashKey(queryKey(direct.echo!, { b: 2n, a: new Date(1), c: undefined }, undefined))).toBe(hash);
    expect(hashKey(queryKey(stubs.echo!.with({ timeoutMs: 1 }) as Call, { a: new Date(1), b: 2n }))).toBe(
      hash,
    );
  });

  test("match by prefix, across kinds of query, and never another function of the same name", () => {
    const paging = { initialPageParam: undefined, getNextPageParam: () => null };
    const keys = [
      queryKey(stubs.echo!, { room: 1n, limit: 5 }),
      infiniteQueryOptions(stubs.echo!, { ...paging, args: (from) => [{ room: 1n, limit: 5 }, from] })
        .queryKey,
      queryKey(stubs.echo!, { room: 2n }, "more"),
      queryKey(stubs.otherEcho!, { room: 1n, limit: 5 }),
    ];
    keys.forEach((key, i) => client.setQueryData(key as unknown[], i));
    const found = (...args: unknown[]) =>
      client.getQueriesData({ queryKey: queryKey(stubs.echo!, ...args) }).map(([, data]) => data);
    expect([found(), found({ room: 1n }), found({ room: 2n }), found({ room: 1 })]).toEqual([
      [0, 1, 2],
      [0, 1],
      [2],
      [],
    ]);
  });

  test("take an instance by its toJSON or its fields, and refuse one that shows neither", () => {
    class Hidden {
      #value = 1;
      value = () => this.#value;
    }
    const shown = (text: string) => Object.create({ toJSON: () => text });
    const money = (cents: bigint) => (stubs.types as any).money.decode(cents);
    const keys = [shown("a"), shown("b"), "a", money(1n), money(2n)].map((value) =>
      queryKey(stubs.echo!, value),
    );
    expect(new Set(keys.map(hashKey)).size).toBe(5);
    expect(() => queryKey(stubs.echo!, Object.create(Hidden.prototype))).toThrow(
      "a Hidden cannot be part of",
    );
    expect(() => queryKey(stubs.echo!, new File([], "a"))).toThrow("a File cannot be part of");
    expect(() => queryKey(async () => 1)).toThrow("expected a server function");
  });
});

describe("a query", () => {
  test("gives the result, with null for undefined", async () => {
    expect(await client.fetchQuery(queryOptions(stubs.echo!, new Date(3)))).toEqual(new Date(3));
    expect(await client.fetchQuery(queryOptions(stubs.echo!))).toBeNull();
  });

  test("is cancelled on the server when its last observer leaves", async () => {
    const { leave } = observe(queryOptions(stubs.hang!));
    await once(events, "started");
    leave();
    await expect(once(events, "aborted")).resolves.toEqual([]);
  });

  test("waits with skipToken, and does not show the data of a call with no arguments", async () => {
    await client.fetchQuery(queryOptions(stubs.echo!));
    const paging = { initialPageParam: 0, getNextPageParam: () => null };
    for (const options of [
      queryOptions(stubs.echo!, skipToken),
      queryOptions(stubs.echo!, undefined, skipToken),
      liveQueryOptions(stubs.watch, skipToken),
      infiniteQueryOptions(stubs.echo!, { ...paging, args: skipToken }),
    ])
      expect(observe(options).observer.getCurrentResult()).toMatchObject({
        status: "pending",
        fetchStatus: "idle",
      });
  });

  test("loads pages", async () => {
    const observer = new InfiniteQueryObserver(
      client,
      infiniteQueryOptions(stubs.page!, {
        args: (from?: number) => ["room", from],
        initialPageParam: undefined,
        getNextPageParam: ({ next }) => next,
      }),
    );
    await observer.refetch();
    expect(await observer.fetchNextPage()).toMatchObject({
      data: { pages: [{ at: new Date(0) }, { at: new Date(1) }] },
      hasNextPage: false,
    });
  });

  test("is tried again only after a failure that may pass", () => {
    const { retry } = queryDefaults().queries;
    const lost = new RpcError("transport", "");
    expect(retry(0, lost)).toBe(false);
    vi.stubGlobal("window", {});
    const verdicts = [
      retry(0, lost),
      retry(0, new Error("")),
      retry(3, lost),
      retry(0, new RpcError("not_found", "")),
    ];
    expect(verdicts).toEqual([true, true, false, false]);
  });
});

describe("hydration through JSON", () => {
  const newClient = (types?: any) => new QueryClient({ defaultOptions: queryDefaults(types) });

  test("keeps every kind of value", () => {
    const [from, to] = [newClient(), newClient()];
    from.setQueryData(["all"], VALUES);
    hydrate(to, JSON.parse(JSON.stringify(dehydrate(from))));
    expect(to.getQueryData(["all"])).toStrictEqual(VALUES);
  });

  test("gives the browser what it would have fetched, and nothing that the result's type hides", async () => {
    // The server's bundle has its own copy of the class.
    const [from, to] = [newClient(typesOf(endpointOf(direct.user)).conversions), newClient(stubs.types)];
    await from.fetchQuery(queryOptions(direct.user!));
    const closed = once(events, "closed");
    await from.fetchQuery(liveQueryOptions(direct.watch, ["a"]));
    await closed;
    const text = JSON.stringify(dehydrate(from));
    expect(text).not.toContain("SECRET");
    hydrate(to, JSON.parse(text));
    expect(to.getQueryData(queryKey(stubs.user!))).toStrictEqual(await stubs.user!());
    expect(to.getQueryData(liveQueryOptions(stubs.watch, ["a"]).queryKey)).toEqual({ text: "a" });
    expect(await direct.user!()).toHaveProperty("passwordHash");
  });

  test("names a class that it was not given", async () => {
    const from = newClient();
    await from.fetchQuery(queryOptions(stubs.user!));
    expect(() => dehydrate(from)).toThrow("cannot dehydrate an instance of Money");
  });
});

test("a live query that fails as a page renders rejects with what was thrown, such as a framework's 404", async () => {
  const notFound = new Response(null, { status: 404 });
  const missing = define(endpointOf(direct.watch), () => [() => Promise.reject(notFound)]) as never as Stream;
  await expect(client.fetchQuery(liveQueryOptions(missing))).rejects.toBe(notFound);
});

describe("a mutation", () => {
  const mutate = (options: object, value: unknown) =>
    new MutationObserver<any, Error, any>(client, options).mutate(value);

  test("invalidates when it succeeds, whatever callbacks are added", async () => {
    const { until } = observe(queryOptions(stubs.list!));
    await until(({ data }) => data);
    const onSuccess = vi.fn();
    const options = { ...mutationOptions(stubs.add!, { invalidates: [stubs.list!] }), onSuccess };
    await expect(mutate(options, "")).rejects.toMatchObject({ code: "conflict" });
    expect(client.isFetching()).toBe(0);
    expect(await mutate(options, "a")).toBe(1);
    expect((await until(({ data }) => data.length)).data).toEqual(["a"]);
    expect(onSuccess).toHaveBeenCalledOnce();
  });

  test("invalidates after a redirect, as when a new thing's page follows", async () => {
    const key = queryKey(stubs.echo!, 1);
    client.setQueryData(key, 0);
    const options = mutationOptions(async () => redirect("/notes/1"), { invalidates: [key] });
    await expect(mutate(options, undefined)).rejects.toMatchObject({ code: "redirect" });
    expect(client.getQueryState(key)!.isInvalidated).toBe(true);
  });

  test("does not leave a query with what its first fetch read before the change", async () => {
    let arrive!: () => void;
    const slow = new Promise<void>((resolve) => (arrive = resolve));
    const before = await stubs.list!();
    const queryFn = vi.fn(() => stubs.list!()).mockImplementationOnce(() => slow.then(() => before));
    const { until } = observe({ queryKey: queryKey(stubs.list!), queryFn });
    await mutate(mutationOptions(stubs.add!, { invalidates: [stubs.list!] }), "late");
    arrive();
    expect((await until(({ data }) => data?.includes("late"))).data).toEqual([...before, "late"]);
  });

  test("takes any function, and chooses keys by its result and its variables", async () => {
    const keys = [1, 2, 3].map((n) => queryKey(stubs.echo!, n));
    for (const key of keys) client.setQueryData(key, 0);
    const options = mutationOptions((n: number) => stubs.echo!(n + 1), {
      invalidates: (result, n) => [queryKey(stubs.echo!, result), queryKey(stubs.echo!, n)],
    });
    await mutate(options, 1);
    expect(keys.map((key) => client.getQueryState(key)!.isInvalidated)).toEqual([true, true, false]);
    expect(() => mutationOptions(stubs.add!, { invalidates: stubs.list as never })).toThrow("takes an array");
  });
});

describe("a live query", () => {
  beforeEach(() => void vi.stubGlobal("window", {}));
  const text = (wanted: string) => (result: QueryObserverResult<any>) => result.data?.text === wanted;
  const streams = () => events.listenerCount("send");
  async function closing(close: () => unknown): Promise<void> {
    await Promise.all([once(events, "closed"), close()]);
    expect(streams()).toBe(0);
  }

  test("has the latest item, from one stream that is open while anything observes it", async () => {
    const options = liveQueryOptions(stubs.watch, ["a", "b"]);
    const first = observe(options);
    expect(await first.until(text("b"))).toMatchObject({ status: "success", isFetching: false });
    const second = observe(options);
    expect(client.isFetching()).toBe(0);
    first.leave();
    events.emit("send", "c");
    await second.until(text("c"));
    await closing(second.leave);

    const third = observe(options);
    await third.until(text("b"));
    await closing(() => third.observer.setOptions({ ...options, enabled: false }));
  });

  test("opens anew when it is invalidated, and closes when it is removed", async () => {
    const { until } = observe(liveQueryOptions(stubs.watch, ["a"]));
    await until(text("a"));
    events.emit("send", "b");
    await until(text("b"));
    await Promise.all([once(events, "closed"), client.invalidateQueries()]);
    await until(text("a"));
    expect(streams()).toBe(1);
    await closing(() => client.clear());
  });

  test("keeps its data while it reconnects, and fails when it is refused", async () => {
    const { until } = observe(liveQueryOptions(stubs.watch, ["a"]));
    await until(text("a"));
    events.emit("send", "b");
    events.emit("send", "internal");
    expect(await until(({ failureReason }) => failureReason)).toMatchObject({
      status: "success",
      data: { text: "b" },
    });
    expect(await until(text("a"))).toMatchObject({ failureReason: null });
    await closing(() => events.emit("send", "forbidden"));
    expect(await until(({ error }) => error)).toMatchObject({ error: { code: "forbidden" }, isStale: true });
  });

  test("that nothing observes takes one item, and never hangs", async () => {
    const fetch = (start: string) => client.fetchQuery(liveQueryOptions(stubs.watch, [start]));
    await closing(async () => expect(await fetch("a")).toEqual({ text: "a" }));
    await expect(fetch("end")).rejects.toThrow("ended with no item");
    await expect(fetch("redirect")).rejects.toThrow("/sign-in");
  });
});

/** The client of one build calls the server of another, in every way that a call can travel. */
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { configure } from "pu-239/client";
import { beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { collect, failureOf, listen, serveApi, TRANSPORTS, visit } from "../runtime/app.ts";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";
import { buildTwice } from "./app.ts";

const WIRE = `
  import { wireType } from "pu-239";
  export class Money { constructor(public cents: number«¦, public currency?: string») {} }
  export const money = wireType(Money, {
    encode: (m): { cents: number«¦; currency?: string» } => ({ ...m }),
    decode: (plain) => new Money(plain.cents«¦, plain.currency»),
  });`;

const APP = {
  "pu-239.config.ts": 'export default { types: "./src/wire.ts" };',
  "src/wire.ts": WIRE,
  "src/main.ts": `
    import { RpcError, server, type Upload } from "pu-239";
    import { Money } from "./wire.ts";
    export { Money };
    export * from "./«first¦second».ts";
    interface Note { id: number; «¦editedAt: Date | null;» text: string }
    type State = «¦"archived" |» "draft" | "live";
    interface Tree { name: string; «¦colour?: string;» children: Tree[] }
    const note = (id: number, text: string): Note => ({ id, «¦editedAt: null,» text });

    export const same = server(async (n: number) => n + 1);
    export const add = server(async («id: number, text: string¦text: string, id: number, pin?: boolean») => note(id, text));
    export const pick = server(async («{ id }¦query»: { id: number }) => «id¦query.id»);
    export const search = server(async (text: string«, limit?: number, ...tags: string[]¦») => text);
    export const state = server(async (name: string) => name as State);
    export const slug = server(async (text: string) => text as «\`note-\${number}\`¦string»);
    export const paint = server(async (tree: Tree): Promise<Tree> => ({ name: "top", «¦colour: "red",» children: [tree] }));
    export const double = server(async (price: Money) => new Money(price.cents * 2«¦, "EUR"»));
    export const readFile = server(async (file: «File¦Blob») => ({ «¦size: file.size,» copy: new Blob([await file.text()]) }));
    export const feed = server(async function* (names: string[]) {
      for (const name of names) yield { ...note(1, name), state: name as State };
    });
    export const save = server(
      async (folder: string, «¦mode: string | undefined = "kept",» file: Upload) =>
        note(file.size, folder + (await new Response(file.stream()).text())),
      { maxBodyBytes: 40 },
    );
    export const lookUp = server(async (id: number) => note(id, "cached"), { cache: { maxAge: 60, public: true } });
    export const big = server(async (bytes: Uint8Array) => note(bytes.length, ""), { maxBodyBytes: 2 ** 20 });
    export const relay = server(async (): Promise<«string¦"x"»> => {
      throw new RpcError("unknown_function", "no server function has the id 9.", { adapts: true });
    });

    export const needsMore = server(async (id: number«¦, reason: string») => id);
    export const givesLess = server(async () => ({ id: 1«, text: "a"¦» } as { id: number«; text: string¦» }));
    export const otherType = server(async (id: «number¦string») => 1);
    export const «gone¦added» = server(async () => 1);
    export const streamed = server(«async () => 1¦async function* () { yield 1; }»);
    export const uploaded = server(async («¦file: Upload») => 1);
    export const pinned = server(async (n: number«¦, more?: string») => n, { id: «200n¦201n» });
    export const nameless = () => server(async (n: number«¦, more?: string») => n)(1);`,
  "src/first.ts": `
    import { server } from "pu-239";
    export const moved = server(async (n: number) => n, { id: "numbers.echo" });`,
  "src/second.ts": `
    import { server } from "pu-239";
    export const renamed = server(async (n: number, by?: number) => n + (by ?? 0), { id: "numbers.echo" });`,
};

let old: Built;
let next: Built;
let urls: { old: string; next: string };
/** The functions whose middleware has run, and what `onCall` has heard. */
let passed: string[];
let events: string[];

const hooks = {
  maxBodyBytes: 1000,
  use: (call, proceed) => (passed.push(call.name), proceed()),
  onCall: ({ name, outcome, adapted }) => events.push(`${name} ${outcome}${adapted ? " adapted" : ""}`),
};

beforeAll(async () => {
  [old, next] = await buildTwice(APP);
  urls = { old: await serveApi(old.api, hooks), next: await serveApi(next.api, hooks) };
});
beforeEach(() => void ([passed, events] = [[], []]));

const tree = { name: "a", children: [{ name: "b", children: [] }] };

// prettier-ignore
const WORKING: [name: string, call: (client: any) => Promise<unknown>, result: unknown][] = [
  ["add", (app) => app.add(7, "hi"), { id: 7, text: "hi" }],
  ["pick", (app) => app.pick({ id: 3 }), 3],
  ["search", (app) => app.search("x"), "x"],
  ["state", (app) => app.state("live"), "live"],
  ["slug", (app) => app.slug("note-1"), "note-1"],
  ["paint", (app) => app.paint(tree), { name: "top", children: [tree] }],
  ["double", async (app) => Object.entries(await app.double(new app.Money(21))), [["cents", 42]]],
  ["readFile", async (app) => (await app.readFile(new File(["hi"], "a.txt"))).copy.text(), "hi"],
  ["feed", (app) => collect(app.feed(["draft", "live"])), ["draft", "live"].map((text) => ({ id: 1, text, state: text }))],
  ["save", (app) => app.save("docs/", new File(["hello"], "a.txt")), { id: 5, text: "docs/hello" }],
  ["lookUp", (app) => app.lookUp(2), { id: 2, text: "cached" }],
  ["big", (app) => app.big(new Uint8Array(500_000)), { id: 500_000, text: "" }],
  ["renamed", (app) => app.moved(4), 4],
];

// prettier-ignore
const REFUSED: [what: string, call: (client: any) => Promise<unknown>, reason: string][] = [
  ["carries a parameter that is lost", (app) => app.search("x", 5), "arguments.limit is a value for which"],
  ["carries a rest parameter that is lost", (app) => app.search("x", undefined, "tag"), "arguments.tags is a value"],
  ["lacks a required parameter", (app) => app.needsMore(1), "disagree on arguments.reason"],
  ["needs a field that is lost", (app) => app.givesLess(), "disagree on result.text"],
  ["has another type", (app) => app.otherType(1), "disagree on arguments.id"],
  ["is of a function that is gone", (app) => app.gone(), 'no function "gone"'],
  ["is of a function that became a stream", (app) => app.streamed(), "a stream in only one"],
  ["is of a function that took an upload", (app) => app.uploaded(), "an upload in only one"],
  ["has a bigint id", (app) => app.pinned(1), "no server function has the id 200."],
  ["is of a function with no name", (app) => app.nameless(), "no server function has the id"],
];

describe.each([...TRANSPORTS, "dispatch" as const])("an old tab over %s", (transport) => {
  beforeEach(() => {
    if (transport === "dispatch") configure({ transport: next.api.dispatch });
    else visit(transport, urls.next);
  });
  /** `api.dispatch` has none of the hooks. */
  const seen = (names: string[]) => (transport === "dispatch" ? [] : names);

  test.each(WORKING)("calls %s, once, at its first try and later", async (name, call, result) => {
    expect([await call(old.client), await call(old.client)]).toStrictEqual([result, result]);
    expect(passed).toEqual(seen([name, name]));
    expect(events).toEqual(seen(["undefined unknown_function", `${name} ok adapted`, `${name} ok adapted`]));
  });

  test.each(REFUSED)("is refused, and nothing runs, if the call %s", async (_, call, reason) => {
    expect(await failureOf(call(old.client))).toMatchObject({
      code: "unknown_function",
      message: expect.stringContaining(reason),
    });
    expect(passed).toEqual([]);
  });

  test("gets outdated_result for a value that it does not know, after one run", async () => {
    expect(await failureOf(old.client.state("archived"))).toMatchObject({ code: "outdated_result" });
    expect(await failureOf(old.client.slug("other"))).toMatchObject({ code: "outdated_result" });
    const items: unknown[] = [];
    const failure = await failureOf(collect(old.client.feed(["live", "archived", "draft"]), items));
    expect([items.length, failure.code]).toEqual([1, "outdated_result"]);
    expect(failure.message).toContain("result.state is a value that");
    expect(passed).toEqual(seen(["state", "slug", "feed"]));
  });
});

test("a new tab calls an old replica", async () => {
  visit("http", urls.old);
  expect(await next.client.search("x")).toBe("x");
  expect(await next.client.paint(tree)).toStrictEqual({ name: "top", children: [tree] });
  expect(await next.client.state("live")).toBe("live");
  expect((await failureOf(next.client.paint({ ...tree, colour: "red" }))).code).toBe("unknown_function");
  expect((await failureOf(next.client.add("hi", 7))).message).toContain("result.editedAt");
  expect(passed).toEqual(["search", "paint", "state"]);
});

test("a matching build sends plain bytes, and after one refusal every call takes one request", async () => {
  const firstBytes: number[] = [];
  const send = (url: string, init: any) => (firstBytes.push(init.body[0]), fetch(url, init));
  visit("http", urls.next, { send });
  await old.client.same(1);
  await old.client.add(1, "a");
  await old.client.paint(tree);
  await old.client.same(1);
  await failureOf(old.client.needsMore(1));
  expect(firstBytes.map((byte) => byte === 4)).toEqual([false, false, true, true, true, true]);
  expect(events.slice(2)).toEqual([
    "add ok adapted",
    "paint ok adapted",
    "same ok",
    "needsMore unknown_function adapted",
  ]);
});

test("the second try sends the arguments as they were at the call", async () => {
  visit("http", urls.next);
  const query = { id: 1 };
  const answer = old.client.pick(query);
  query.id = 2;
  expect(await answer).toBe(1);
});

test("a function that throws unknown_function is not run again", async () => {
  visit("http", urls.next);
  expect((await failureOf(next.client.relay())).code).toBe("unknown_function");
  expect((await failureOf(old.client.relay())).code).toBe("unknown_function");
  expect(passed).toEqual(["relay", "relay"]);
});

test("onOutdated fires once, also for a function that cannot adapt, and never for a matching build", async () => {
  for (const [call, times] of [
    [() => next.client.add("a", 1), 0],
    [() => old.client.add(1, "a"), 1],
    [() => collect(old.client.feed([])), 1],
    [() => failureOf(old.client.pinned(1)), 1],
  ] as const) {
    const onOutdated = vi.fn();
    visit("http", urls.next);
    configure({ onOutdated });
    await Promise.all([call(), call()]);
    await call();
    expect(onOutdated).toHaveBeenCalledTimes(times);
  }
});

test("a cached call stays a GET, whose URL differs by the caller's types, and a refusal is never stored", async () => {
  const { requests } = visit("http", urls.next);
  await next.client.lookUp(1);
  await old.client.lookUp(1);
  expect(
    requests.map(({ method, response }) => `${method} ${response.headers.get("cache-control")}`),
  ).toEqual(["GET public, max-age=60", "GET no-store", "GET public, max-age=60"]);
  expect(new Set(requests.map(({ url }) => url)).size).toBe(3);
});

test("a function's maxBodyBytes holds for a described call", async () => {
  visit("http", urls.next);
  await old.client.add(1, "a");
  expect((await failureOf(old.client.add(1, "a".repeat(1000)))).code).toBe("too_large");
  expect((await failureOf(old.client.save("", new File(["a".repeat(40)], "a")))).code).toBe("too_large");
});

test('ids: "body" stays strict', async () => {
  const [before, after] = await buildTwice({
    "pu-239.config.ts": 'export default { ids: "body" };',
    "src/main.ts": `import { server } from "pu-239";
      export const one = server(async () => «1¦2», { id: "one" });`,
  });
  configure({ transport: after.api.dispatch });
  expect((await failureOf(before.client.one())).code).toBe("unknown_function");
});

test("an app with another format adapts too", async () => {
  const [before, after] = await buildTwice({
    "pu-239.config.ts": 'export default { format: "./json.ts", types: "./src/wire.ts" };',
    "json.ts": `
      export const encode = (value: unknown) => new TextEncoder().encode(JSON.stringify(value, (_, v) => (typeof v === "bigint" ? v + "n" : v)));
      export const decode = (bytes: Uint8Array) => JSON.parse(new TextDecoder().decode(bytes), (_, v) => (/^\\d+n$/.test(v) ? BigInt(v.slice(0, -1)) : v));`,
    "src/wire.ts": WIRE,
    "src/main.ts": `
      import { server, type Upload } from "pu-239";
      import { Money } from "./wire.ts";
      export { Money };
      export const same = server(async (n: number) => n + 1);
      export const price = server(async («n: number, each: Money¦each: Money, n: number») => ({ «¦tax: 0,» total: new Money(n * each.cents) }));
      export const count = server(async function* (to: number) { yield { «¦of: to,» n: to }; });
      export const save = server(async (file: Upload) => ({ «¦name: file.name,» size: file.size }));`,
  });
  visit("http", await serveApi(after.api));
  const { client } = before;
  expect(await client.price(2, new client.Money(3))).toStrictEqual({ total: new client.Money(6) });
  expect(await client.same(1)).toBe(2);
  expect(await collect(client.count(1))).toStrictEqual([{ n: 1 }]);
  expect(await client.save(new File(["abc"], "a"))).toStrictEqual({ size: 3 });
});

test("a replica that the release built refuses a changed function, and serves the others even to a tab that describes", async () => {
  const fixture = (name: string, packages?: string[]) => {
    const project = createProject({}, packages);
    cpSync(new URL(`../released/fixtures/${name}`, import.meta.url), project.root, { recursive: true });
    return project;
  };
  const releasedUrl = await listen(
    createServer((await fixture("built", ["ws"]).import("server.js")).default),
  );
  const source = fixture("app");
  source.edit("src/main.ts", "b: u32)", "b: u32, c?: u32)");
  const { client } = await buildBoth(source);
  let target = releasedUrl;
  const { requests } = visit("http", releasedUrl, {
    send: (url, init) => fetch(url.replace(releasedUrl, target), init),
  });
  const onOutdated = vi.fn();
  configure({ onOutdated });
  expect((await failureOf(client.add(1, 2))).code).toBe("unknown_function");
  expect([requests.length, onOutdated.mock.calls.length]).toEqual([1, 1]);

  target = urls.next;
  await failureOf(client.add(1, 2));
  target = releasedUrl;
  expect(await client.mirror(tree)).toEqual(tree);
  expect(await client.mirror(tree)).toEqual(tree);
  expect(requests.map(({ response }) => response.status)).toEqual([404, 404, 404, 404, 200, 200]);
});

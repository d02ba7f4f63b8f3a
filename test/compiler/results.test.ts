/** What functions really return: results that their inferred types do not cover, errors, forms, and awkward types. */
import { RpcError, wireType } from "pu-239";
import { configure, http } from "pu-239/client";
import { createHandler } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { recordOf } from "../../dist/dev/inspector/record.js";
import { command } from "../support/command.ts";
import { buildBoth, type Built } from "../support/compile.ts";
import { bytesOf, hexOf } from "../support/hex.ts";
import { createProject } from "../support/project.ts";
import { coldIds, openCompiler } from "./open.ts";

const FILES = {
  "pu-239.config.ts": 'export default { types: "./src/wire.ts" };',
  "src/classes.ts": `
    export class Money { constructor(readonly cents: bigint) {} double() { return new Money(this.cents * 2n); } }
    export class Ok<T> { #seen = 0; constructor(readonly value: T) {} see() { return ++this.#seen; } }
    export class Pair<A, B> { constructor(readonly left: A[], readonly right: B, readonly note?: unknown) {} swap() {} }
    export interface Day { iso(): string }
    export const day = (text: string): Day => ({ iso: () => text });`,
  "src/wire.ts": `
    import { wireType } from "pu-239";
    import { day, Money, Ok, Pair, type Day } from "./classes";
    export const money = wireType(Money, { encode: (value) => value.cents, decode: (cents) => new Money(cents) });
    export const ok = wireType(Ok, { encode: (own) => own.value, decode: (value) => new Ok(value) });
    export const pair = wireType(Pair, {
      encode: ({ left, right, note }) => ({ left, right, note }),
      decode: ({ left, right, note }) => new Pair(left, right, note),
    });
    export const days = wireType({ is: (value: any) => value?.iso, encode: (own: Day) => own.iso(), decode: day });`,
  "src/main.ts": `
    import { RpcError, server, type u8 } from "pu-239";
    import { day, Money, Ok, Pair, type Day } from "./classes";
    export { day, Money, Ok, Pair };

    interface Row { id: number; name: string }
    const rows = (id: number): Row[] => (id === 1 ? [Object.assign({ id, name: "Ann" }, { secret: "x" })] : []);
    export const orNull = server(async (id: number) => { const [row] = rows(id); return row ?? null; }, { id: 128n });
    export const bare = server(async (id: number) => rows(id)[0]);
    export const written = server(async (id: number): Promise<Row> => rows(id)[0]);
    const authed = <A extends unknown[], R>(fn: (...args: A) => Promise<R>) => async (...args: A): Promise<R> => fn(...args);
    export const wrapped = server(authed(async (id: number) => rows(id)[0]));
    export const wrappedWritten = server(authed(async (id: number): Promise<Row> => rows(id)[0]));
    export const deep = server(async () => ({
      found: rows(1)[0], none: rows(2)[0] ?? null, list: [rows(2)[0], rows(1)[0]], byId: new Map([[2, rows(2)[0]]]),
      price: new Money(2n), link: new URL("https://a.test/"), file: new File(["hi"], "a.txt"), shorts: Int16Array.of(-1), at: new Date(5),
    }));
    export const stream = server(async function* () { for (const id of [1, 2, 1]) yield rows(id)[0]; });
    export const nineBytes = server(async () => ([] as [number, u8][])[0]);
    export const wrong = server(async () => ({ none: rows(2)[0], z: "1" as unknown as number }));
    type Either = { count: number; row: Row } | { reason: string };
    export const either = server(async (count: unknown) => ({ count, row: null }) as unknown as Either);

    const fail = (expected: boolean) => { throw expected ? new RpcError("not_found", "No such row", { id: 2 }) : new Error("password=hunter2"); };
    export const caught = server(async (expected: boolean) => { try { return fail(expected); } catch (error) { return { error }; } });
    export const typed = server(async (): Promise<{ error: Error | null }> => ({ error: new TypeError("password=hunter2") }));
    export const beside = server(async () => ({ none: rows(2)[0], error: new Error("password=hunter2") }));
    export const settled = server(() => Promise.allSettled([Promise.resolve(1), (async () => fail(false))()]));
    export const inData = server(async () => { throw new RpcError("conflict", "no", { cause: new Error("password=hunter2") }); });
    export const report = server(async (error: Error, more: unknown) => [error instanceof Error, error.name, error.message, String(more)]);

    export const form = server(async (data: FormData) => data);
    export const search = server(async (query: URLSearchParams) => query);

    class Entity { id = 0; tags: string[] = []; owner!: Entity; }
    export const entity = server(async () => Object.assign(new Entity(), { id: 1 }));
    declare class NativeDate extends Date {}
    export const native = server(async (at: NativeDate) => at);
    export const key = server(async (keys: PropertyKey[]) => keys);
    type Json = string | number | boolean | { readonly [key in string]?: Json | null } | readonly (Json | null)[] | { toJSON(): unknown };
    export const json = server(async (value: Json) => value);
    export enum Perm { None = 0, Read = 1 << 0, Write = 1 << 1, Top = 1 << 31 }
    enum Level { Low = 1, High = 2 }
    export const perm = server(async (bits: Perm, other?: Perm | null) => other ?? bits, { id: 129n });
    export const granted = server(async (bits?: Perm): Promise<Perm> => bits ?? (Perm.Read | Perm.Write));
    export const level = server(async (value: Level) => value);
    interface Settings { theme: string; size: number }
    export const setting = server(async <K extends keyof Settings>(name: K): Promise<Settings[K]> => ({ theme: "dark", size: 2 })[name]);
    export const bounded = server(async <T extends { id: u8 }>(row: T & { name: string }, maybe?: T) => ({ row, maybe }));

    export const order = server(async (given: Ok<{ qty: number }>) => given.value as unknown);
    export const receipt = server(async () => new Ok<{ qty: number }>(Object.assign({ qty: 1 }, { cost: 9 })));
    export const pair = server(async (given: Pair<u8, string>) => given);
    export const price = server(async (given: Money) => given);
    export const dated = server(async (given: Day) => day(given.iso() + "!"));`,
};

let built: Built;
let client: any;
beforeAll(async () => void ({ client } = built = await buildBoth(FILES)));
let logged: ReturnType<typeof vi.spyOn>;
beforeEach(() => {
  configure({ transport: built.api.dispatch });
  logged = vi.spyOn(console, "error").mockImplementation(() => {});
  return () => logged.mockRestore();
});

async function callJson(name: string, args: unknown[], options = {}) {
  const init = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(args),
  };
  const handler = createHandler(built.api, { json: true, ...options });
  return (await handler(new Request(`http://localhost/api?fn=${name}`, init))).json();
}

const ANN = { id: 1, name: "Ann" };

describe("an inferred result", () => {
  test("is null or undefined where the function returned that", async () => {
    expect(await client.orNull(2)).toBeNull();
    for (const find of [client.bare, client.wrapped])
      expect([await find(1), await find(2)]).toStrictEqual([ANN, undefined]);
    const items = [];
    for await (const item of client.stream()) items.push(item);
    expect(items).toStrictEqual([ANN, undefined, ANN]);
    expect(await callJson("orNull", [2])).toBeNull();
  });

  test("at any depth, beside any type, and with no more than the type names", async () => {
    const { file, ...rest } = await client.deep();
    expect(rest).toStrictEqual({
      found: ANN,
      none: null,
      list: [undefined, ANN],
      byId: new Map([[2, undefined]]),
      price: new client.Money(2n),
      link: new URL("https://a.test/"),
      shorts: Int16Array.of(-1),
      at: new Date(5),
    });
    expect([file.name, await file.text()]).toEqual(["a.txt", "hi"]);
    expect(await callJson("deep", [])).toMatchObject({
      found: ANN,
      none: null,
      list: [null, ANN],
      price: "2",
    });
    expect(await client.either(1)).toStrictEqual({ count: 1, row: null });
  });

  test("has its usual bytes if it fits, and otherwise bytes that its layout cannot read", async () => {
    const answer = async (id: string) =>
      hexOf(await built.api.dispatch(bytesOf(`80 01 00 00 00 00 00 00 ${id}`)));
    expect(await answer("f0 3f")).toBe("00 00 00 00 00 00 f0 3f 03 41 6e 6e");
    expect(await answer("00 40")).toBe("ff ff ff ff ff ff ff ff 01");
    expect(await client.nineBytes()).toBeUndefined();
  });

  test("is still checked for all else, and a written type is enforced", async () => {
    for (const call of [
      client.wrong,
      () => client.either("1"),
      () => client.written(2),
      () => client.wrappedWritten(2),
    ])
      await expect(call()).rejects.toMatchObject({ code: "internal" });
    expect(logged.mock.calls[0].join()).toContain('at z expected number, got string "1"');
  });
});

describe("an error", () => {
  test.each([
    ["caught", [false], (result: any) => result.error],
    ["typed", [], (result: any) => result.error],
    ["beside", [], (result: any) => result.error],
    ["settled", [], (result: any) => result[1].reason],
  ])("in the result of %s is masked, and logged once under its reference", async (name, args, errorOf) => {
    const error = errorOf(await client[name](...args));
    expect(error).toBeInstanceOf(RpcError);
    expect([error.code, error.message]).toEqual([
      "internal",
      `Internal error (reference ${error.data.reference})`,
    ]);
    const json = await callJson(name, args);
    expect(errorOf(json)).toMatchObject({ name: "RpcError", code: "internal" });
    expect(JSON.stringify([json, error.data, error.stack])).not.toContain("hunter2");
    expect(logged.mock.calls.map((line: any[]) => [line[2], line[3].message])).toEqual([
      [error.data.reference, "password=hunter2"],
      [errorOf(json).data.reference, "password=hunter2"],
    ]);
  });

  test("is shown if it is an RpcError, or if errors are exposed", async () => {
    const { error } = await client.caught(true);
    expect([error.code, error.message, error.data]).toEqual(["not_found", "No such row", { id: 2 }]);
    expect((await callJson("caught", [false], { exposeErrors: true })).error.message).toBe(
      "password=hunter2",
    );
  });

  test("does not get out in the data of a thrown one", async () => {
    await client.caught(false);
    await expect(client.inData()).rejects.toMatchObject({
      code: "internal",
      data: { reference: expect.any(String) },
    });
  });

  test("is an argument as it is", async () => {
    expect(await client.report(new RangeError("a"), new Error("b"))).toEqual([
      true,
      "RangeError",
      "a",
      "Error: b",
    ]);
    expect(await callJson("report", [{ message: "a" }, 1])).toEqual([true, "Error", "a", "1"]);
    await expect(client.report({ message: "a" }, 1)).rejects.toThrow("at error expected Error, got Object");
  });

  test("counts against the decoding budget", async () => {
    const handler = createHandler(built.api, { maxDecodedBytes: 100_000 });
    const fetch = async (url: string, init: RequestInit) =>
      handler(new Request(new URL(url, "http://localhost"), init));
    configure({ transport: http({ fetch }) });
    const many = (make: () => unknown) => client.report(new Error(), Array.from({ length: 100 }, make));
    await many(() => ({ message: "" }));
    await expect(many(() => new Error())).rejects.toMatchObject({ code: "too_large" });
  });
});

test("FormData and URLSearchParams keep their order, their repeats and their files", async () => {
  const data = new FormData();
  for (const value of ["a", new File(["hi"], "a.txt", { type: "text/plain" }), "b"])
    data.append("part", value);
  const [a, file, b] = (await client.form(data)).getAll("part");
  expect([a, file.name, file.type, await file.text(), b]).toEqual(["a", "a.txt", "text/plain", "hi", "b"]);
  expect(String(await client.search(new URLSearchParams("b=1&a=%C3%A9&b=2")))).toBe("b=1&a=%C3%A9&b=2");
  expect(await callJson("form", [[["a", "1"]]])).toEqual([["a", "1"]]);
  await expect(client.form({ a: 1 })).rejects.toThrow("at data expected FormData, got Object");
});

test("a class of public data is a plain object, and a declared subclass is its built-in", async () => {
  expect(await client.entity()).toEqual({ id: 1, tags: [] });
  expect(await client.native(new Date(5))).toStrictEqual(new Date(5));
});

test("a member that no data could be is left out of its union", async () => {
  expect(await client.key(["a", 1])).toEqual(["a", 1]);
  expect(await client.json({ a: [1, null, { b: true }] })).toEqual({ a: [1, null, { b: true }] });
  await expect(client.key([Symbol("s")])).rejects.toThrow("at keys[0] expected number | string, got symbol");
  for (const value of [() => {}, { toJSON: () => 1 }, new Date()])
    await expect(client.json(value)).rejects.toMatchObject({ code: "invalid_argument" });
});

test("flag enums combine, and other enums stay strict", async () => {
  const { Perm, perm, level } = client;
  expect([await perm(Perm.Read | Perm.Write), await perm(0, Perm.Top | Perm.Read)]).toEqual([
    3,
    Perm.Top | 1,
  ]);
  expect(await callJson("perm", [3])).toBe(3);
  expect(hexOf(await built.api.dispatch(bytesOf("81 01 02 00")))).toBe("02");
  for (const call of [
    () => perm(4),
    () => perm(1.5),
    () => level(3),
    () => built.api.dispatch(bytesOf("81 01 04 08 00")),
  ])
    await expect(call()).rejects.toMatchObject({ code: "invalid_argument" });
});

test("a type parameter is checked as its constraint", async () => {
  expect([await client.setting("theme"), await client.setting("size")]).toEqual(["dark", 2]);
  await expect(client.setting("admin")).rejects.toThrow('at name expected "size" | "theme"');
  expect(await client.bounded({ ...ANN, more: 1 }, ANN)).toEqual({ row: ANN, maybe: { id: 1 } });
});

describe("a registered type", () => {
  test("has its type arguments checked and trimmed", async () => {
    const { Ok, Pair, order, receipt, pair } = client;
    expect(await order(new Ok({ qty: 2, admin: true }))).toStrictEqual({ qty: 2 });
    expect(await callJson("order", [{ qty: 2, admin: true }])).toStrictEqual({ qty: 2 });
    await expect(order(new Ok({ qty: "many" }))).rejects.toMatchObject({
      code: "invalid_argument",
      message: expect.stringContaining('at given.qty expected number, got string "many"'),
    });
    expect([(await receipt()).value, await callJson("receipt", [])]).toStrictEqual([{ qty: 1 }, { qty: 1 }]);
    expect(await pair(new Pair([1], "a", { any: 1 }))).toStrictEqual(new Pair([1], "a", { any: 1 }));
    await expect(pair(new Pair([256], "a"))).rejects.toThrow("at given.left[0] expected u8");
    await expect(pair(new Pair([1], 2))).rejects.toThrow("at given.right expected string");
  });

  test("tells a second copy of its class from a wrong value", async () => {
    const copy = new (class {
      cents = 1n;
      double() {}
    })();
    await expect(client.price(copy)).rejects.toThrow(
      "expected money, got an instance of another copy of its class",
    );
    await expect(client.price({ cents: 1n })).rejects.toThrow("expected money, got Object");
  });

  test("fails at once if it has neither a class nor a test", () => {
    expect(() => wireType(undefined as any, { encode: String, decode: String })).toThrow(
      "wireType({ is, encode, decode })",
    );
  });

  test("needs no class if it has a test", async () => {
    expect((await client.dated(client.day("a"))).iso()).toBe("a!");
    await expect(client.dated("a")).rejects.toThrow('at given expected days, got string "a"');
  });
});

test("warnings show the keys that a spread loses, errors that are not masked, and type arguments that cannot be placed", async () => {
  const project = createProject({
    "src/wire.ts": `
      import { wireType } from "pu-239";
      export class Two<A, B> { constructor(readonly a: A, readonly b: B) {} swap() {} }
      export const two = wireType(Two, { encode: ({ a, b }) => [a, b], decode: ([a, b]) => new Two(a, b) });`,
    "src/main.ts": `
      import { server } from "pu-239";
      import type { Two } from "./wire";
      const counts: Record<string, number> = {};
      const summary = () => ({ ...counts, total: 1 });
      export const top = server(async () => ({ ...counts, total: 1 }));
      export const inner = server(async () => ({ all: [{ ...summary(), more: 1 }] }));
      export const written = server(async (): Promise<Record<string, number>> => ({ ...counts, total: 1 }));
      export const whole = server(async () => ({ ...counts }));
      export const unsent = server(async () => summary().total);
      interface Coded extends Error { code: string }
      export const coded = server(async () => ({ error: new Error() as Coded }));
      export const two = server(async (given: Two<string, number>) => !given);`,
  });
  const { errors, warnings } = await openCompiler(project, { types: "src/wire.ts" }).analyze();
  expect(errors).toEqual([]);
  expect(warnings.map(({ message, hint }) => `${message} ${hint}`)).toEqual([
    expect.stringMatching(
      /"top" spreads a Record<string, number> into its result\. .* Record<string, number> & \{ total: number \}/,
    ),
    expect.stringMatching(/"inner" spreads a Record<string, number> into its result\.all\[\]\./),
    expect.stringMatching(/"coded" has a type that extends Error at result\.error,/),
    expect.stringMatching(/"two" has the registered type Two<string, number>/),
  ]);
});

test.each([
  [
    "export const other = wireType(Date, { encode: Number, decode: (n) => new Date(n) });",
    /only one of .* exports "pattern"/,
  ],
  [
    "export const pattern = wireType(RegExp, { encode: Number, decode: () => /a/ });",
    /"pattern" travels as number, but as string in/,
  ],
])("the serverTypes module must agree with the types module: %s", async (line, message) => {
  const project = createProject({
    "src/wire.ts":
      'import { wireType } from "pu-239"; export const pattern = wireType(RegExp, { encode: (r) => r.source, decode: (s) => RegExp(s) });',
    "src/wire.server.ts": `import { wireType } from "pu-239"; ${line}`,
    "src/main.ts":
      'import { server } from "pu-239"; export const f = server(async (given: RegExp) => given);',
  });
  const compiler = openCompiler(project, { types: "src/wire.ts", serverTypes: "src/wire.server.ts" });
  await expect(compiler.analyze()).rejects.toThrow(message);
});

test("the test client and pu-239 call read loose results and errors", async () => {
  const { call } = createTestClient(built.api, { exposeErrors: false });
  expect(await call("deep")()).toMatchObject({
    none: null,
    price: { cents: 2n },
    link: new URL("https://a.test/"),
  });
  expect(await call("report")(new Error("a"), new Error("b"))).toEqual([true, "Error", "a", "Error: b"]);
  expect(await call("caught")(true)).toMatchObject({ error: { code: "not_found" } });
  const { url } = await built.project.serve();
  const printed = async (...args: string[]) =>
    JSON.parse((await command(built.project, "call", ...args, "--url", `${url}/api`)).stdout);
  expect(await printed("deep")).toMatchObject({ none: null, price: "2", link: "https://a.test/" });
  expect(await printed("caught", "true")).toMatchObject({ error: { message: "No such row" } });
});

test("in development, a property that an inferred result drops draws one warning", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const ended: unknown[] = [];
  const onCall = (event: any) => void ended.push(recordOf(event));
  for (const name of ["written", "bare", "bare"]) await callJson(name, [1], { onCall });
  expect(await Promise.all(ended)).toHaveLength(3);
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining("src/main.ts:bare returned result.secret, which")],
  ]);
  warn.mockRestore();
});

test("a tab from a build with other types gets nothing for no row, and its errors, forms and flags", async () => {
  const next = createProject(FILES);
  next.edit("src/main.ts", "interface Row { id: number;", "interface Row { note?: string; id: number;");
  next.edit("src/main.ts", "(data: FormData)", "(data: FormData, more?: Perm)");
  next.edit(
    "src/main.ts",
    "caught = server(async (expected: boolean)",
    "caught = server(async (expected: boolean, more?: u8)",
  );
  next.edit("src/main.ts", "Top = 1 << 31", "Top = 1 << 31, Share = 1 << 2");
  next.edit("src/main.ts", "(Perm.Read | Perm.Write)", "(Perm.Read | Perm.Share)");
  await buildBoth(next);
  expect(await client.granted(3)).toBe(3);
  await expect(client.granted()).rejects.toMatchObject({ code: "outdated_result" });
  expect([await client.bare(1), await client.bare(2)]).toStrictEqual([ANN, undefined]);
  await expect(client.deep()).rejects.toMatchObject({ code: "outdated_result" });
  expect((await client.caught(false)).error.message).toMatch(/^Internal error/);
  const data = new FormData();
  data.append("a", "1");
  expect([...(await client.form(data))]).toEqual([["a", "1"]]);
});

test("a flag enum has the id of an enum with the same members", async () => {
  const idWith = (members: string) =>
    coldIds(
      createProject({
        "src/main.ts": `import { server } from "pu-239"; enum E { ${members} }\nexport const f = server(async (e: E) => e);`,
      }),
    );
  expect(await idWith("A = 1 << 0, B = 1 << 1")).toEqual(await idWith("A = 1, B = 2"));
});

/** One table of types, values and exact bytes drives both directions, through both halves of one build. */
import { configure } from "pu-239/client";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { buildBoth, type Built } from "../support/compile.ts";
import { hexOf } from "../support/hex.ts";
import { createProject } from "../support/project.ts";

const DECLARATIONS = `
  import { server } from "pu-239";
  import type { u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, f32, char } from "pu-239";
  enum Level { High = 10, Low = -1 }
  const enum Color { Red = "red", Blue = "blue" }
  enum Only { One }
  enum Computed { A = "abc".length }
  declare const brand: unique symbol;
  type Brand<T, Name> = T & { readonly [brand]: Name };
  type Shape = { kind: "square"; side: u8 } | { kind: "circle"; radius: u8 };
  interface Tree { value: u8; children: Tree[] }
  type List = { head: u8; tail: List } | null;
  interface Even { odd?: Odd }
  interface Odd { even: Even }
  type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
  interface Page<T> { items: T[]; next?: string }
  interface User { id: u8; name: string; secret: string }
  interface Admin extends User { level: u8 }
  interface Merged { a: u8 }
  interface Merged { b: u8 }
  interface Names extends Array<string> {}
  interface Counts extends Map<string, u8> {}
  type DeepReadonly<T> = { readonly [K in keyof T]: DeepReadonly<T[K]> };
  type Unwrap<T> = T extends (infer Item)[] ? Item : T;
  class Account { id: u8 = 0; close() {} }
  namespace Api { export interface Reply { ok: boolean } }
  const ROLES = ["user", "admin"] as const;
`;

const ONE = "00 00 00 00 00 00 f0 3f";
const FILE = new File(["hi"], "a", { type: "t", lastModified: 1 });

/** A type, then pairs of a value and its bytes. */
const TABLE: [string, ...[unknown, string][]][] = [
  ["boolean", [false, "00"], [true, "01"]],
  ["string", ["é", "02 c3 a9"], ["", "00"], ["\ufeffa", "04 ef bb bf 61"]],
  ["number", [1, ONE], [-0, "00 00 00 00 00 00 00 80"], [Infinity, "00 00 00 00 00 00 f0 7f"]],
  ["u8", [255, "ff"]],
  ["u16", [65535, "ff ff 03"]],
  ["u32", [2 ** 32 - 1, "ff ff ff ff 0f"]],
  ["u64", [2n ** 53n + 1n, "81 80 80 80 80 80 80 10"]],
  ["u128", [2n ** 128n - 1n, `${"ff ".repeat(18)}03`]],
  ["i8", [-1, "ff"]],
  ["i16", [-1, "01"]],
  ["i32", [-(2 ** 31), "ff ff ff ff 0f"]],
  ["i64", [-2n, "03"]],
  ["i128", [64n, "80 01"]],
  ["f32", [-1, "00 00 80 bf"]],
  ["char", ["😀", "04 f0 9f 98 80"]],
  ["bigint", [-1n, "01 01"], [128n, "02 00 01"]],
  ["void", [undefined, ""]],
  ["undefined", [undefined, ""]],
  ["null", [null, ""]],
  ['"only"', ["only", ""]],
  ["-7n", [-7n, ""]],
  ["-1.5", [-1.5, ""]],
  ["u8 | null", [null, "00"], [7, "01 07"]],
  ["u8 | undefined", [undefined, "00"], [7, "01 07"]],
  ["boolean | null", [null, "00"], [false, "01 00"]],
  ["{ a?: u8 }", [{}, "00"], [{ a: 7 }, "01 07"]],
  ["{ a: u8 | undefined }", [{ a: undefined }, "00"]],
  ["{ a?: u8 | null }", [{}, "00"], [{ a: null }, "01 00"], [{ a: 7 }, "01 01 07"]],
  ["u8 | null | undefined", [undefined, "00"], [null, "01"], [7, "02 07"]],
  ["null | undefined", [undefined, "00"], [null, "01"]],
  ['"b" | "a" | 2 | 10 | true', [true, "00"], [2, "01"], [10, "02"], ["a", "03"], ["b", "04"]],
  ["string | number | boolean", [true, "00 01"], [1, `01 ${ONE}`], ["a", "02 01 61"]],
  ['"b" | "a" | null', [null, "00"], ["b", "01 01"]],
  ["u32 | u8", [7, "00 07"], [300, "01 ac 02"]],
  ["string[] | u8[]", [[7], "00 01 07"], [["a"], "01 01 01 61"]],
  ["Date | string | Uint8Array", ["", "00 00"], [new Date(1), "01 02"], [Uint8Array.of(7), "02 01 07"]],
  ["Level", [-1, "00"], [10, "01"]],
  ["Color", ["blue", "00"], ["red", "01"]],
  ["Color.Red", ["red", ""]],
  ["Only", [0, ""]],
  ["Computed", [1, ONE]],
  ["Shape", [{ kind: "circle", radius: 7 }, "00 07"], [{ kind: "square", side: 8 }, "01 08"]],
  ['Extract<Shape, { kind: "square" }>', [{ kind: "square", side: 8 }, "08"]],
  ['Shape & { kind: "square" }', [{ kind: "square", side: 8 }, "08"]],
  ["{ ok: true; value: u8 } | { ok: false }", [{ ok: false }, "00"], [{ ok: true, value: 7 }, "01 07"]],
  ["{ a: u8 } | { a: u8; b: u8 }", [{ a: 1 }, "00 01"], [{ a: 1, b: 2 }, "01 01 02"]],
  ["{ b: u8 } | { a: u8 }", [{ a: 1 }, "00 01"], [{ b: 2 }, "01 02"], [{ a: 1, b: 2 }, "02 01 02"]],
  ["{ a: u8; b?: never } | { b: u8; a?: never }", [{ a: 1 }, "00 01"], [{ b: 2 }, "01 02"]],
  ["{ x: { a: u8 } } | { x: { a: u8; b: u8 } }", [{ x: { a: 1, b: 2 } }, "01 01 02"]],
  ["{ b: u8; a: u8; B: u8 }", [{ b: 3, a: 2, B: 1 }, "01 02 03"]],
  ["{ 10: u8; 9: u8; é: u8; 'a b': u8 }", [{ 10: 1, 9: 2, "a b": 3, é: 4 }, "01 02 03 04"]],
  ["{ __proto__: u8; __x: u8 }", [JSON.parse('{ "__proto__": 1, "__x": 2 }'), "01 02"]],
  ["{ constructor?: u8; toString?: string }", [{}, "00 00"]],
  ["{ '\"\\n*/${x}`': u8 }", [{ '"\n*/${x}`': 1 }, "01"]],
  ["{}", [{}, ""]],
  ["{ readonly a: u8; get b(): u8 }", [{ a: 1, b: 2 }, "01 02"]],
  ["u8[]", [[1, 2], "02 01 02"]],
  ["readonly u8[]", [[1], "01 01"]],
  ["never[]", [[], "00"]],
  ["Names", [["a"], "01 01 61"]],
  ["Set<u8>", [new Set([2, 1]), "02 02 01"]],
  ["ReadonlySet<u8>", [new Set([2]), "01 02"]],
  ["[u8, string]", [[1, "a"], "01 01 61"]],
  ["[]", [[], ""]],
  ["readonly [x: u8, y?: u8]", [[1], "01 00"], [[1, 2], "01 01 02"]],
  ["[string, ...u8[], boolean]", [["", 7, 8, true], "00 02 07 08 01"]],
  ["u8[] & { length: 1 }", [[7], "01 07"]],
  ["u8[] & { 0: u8 }", [[7], "01 07"]],
  ["{ a: u8 }[] & { b: u8 }[]", [[{ a: 1, b: 2 }], "01 01 02"]],
  ["Map<u8, string>", [new Map([[1, "a"]]), "01 01 01 61"]],
  ["ReadonlyMap<[u8, u8], null>", [new Map([[[1, 2], null]]), "01 01 02"]],
  ["Readonly<Map<u8, u8>>", [new Map([[1, 2]]), "01 01 02"]],
  ["Counts", [new Map([["a", 2]]), "01 01 61 02"]],
  [
    "Record<string, u8>",
    [{ a: 1 }, "01 01 61 01"],
    [JSON.parse('{ "__proto__": 1 }'), "01 09 5f 5f 70 72 6f 74 6f 5f 5f 01"],
  ],
  ["Record<number, u8>", [{ 1: 7 }, `01 ${ONE} 07`]],
  ["Record<u8, u8>", [{ 1: 7 }, "01 01 07"]],
  ['Record<Brand<string, "id">, u8>', [{ a: 1 }, "01 01 61 01"]],
  ["Record<PropertyKey, u8>", [{ a: 1 }, "00 01 01 61 01"]],
  ["Record<string, never>", [{}, "00"]],
  ["Record<Color, u8>", [{ red: 2, blue: 1 }, "01 02"]],
  ["{ id: u8; [key: string]: u8 }", [{ id: 1, a: 2 }, "01 01 01 61 02"]],
  ["{ id: u8; [key: `x-${string}`]: string }", [{ id: 1, "x-": "" }, "01 01 02 78 2d 00"]],
  ["{ id: string } & Record<string, unknown>", [{ id: "" }, "00 00"]],
  ["Date", [new Date(-1), "01"], [new Date(64), "80 01"]],
  ["URL", [new URL("a:b"), "03 61 3a 62"]],
  ["Uint8Array", [Uint8Array.of(1, 2), "02 01 02"]],
  ["Uint8Array<ArrayBuffer>", [Uint8Array.of(1), "01 01"]],
  ["Readonly<Uint8Array>", [Uint8Array.of(1), "01 01"]],
  ["Buffer", [Buffer.from([1, 2]), "02 01 02"]],
  ["ArrayBuffer", [Uint8Array.of(1, 2).buffer, "02 01 02"]],
  ["Int16Array", [Int16Array.of(-1, 64), "02 01 80 01"]],
  ["Float32Array", [Float32Array.of(-1), "01 00 00 80 bf"]],
  ["BigUint64Array", [BigUint64Array.of(128n), "01 80 01"]],
  ["Blob", [new Blob(["hi"], { type: "t" }), "01 74 02 68 69"]],
  ["File", [FILE, "01 61 01 74 02 02 68 69"]],
  ['Pick<File, "name" | "size">', [{ name: "a", size: 1 }, `01 61 ${ONE}`]],
  ['Pick<URL, "href">', [{ href: "no url" }, "06 6e 6f 20 75 72 6c"]],
  ["unknown", [undefined, "00"], [null, "01"]],
  ["any", [null, "01"]],
  ["`user_${number}`", ["user_1", "06 75 73 65 72 5f 31"]],
  ['`${"a" | "b"}-${1 | 2}`', ["b-1", "02"]],
  ["Uppercase<string>", ["A", "01 41"]],
  ['"a" | (string & {})', ["a", "00"], ["b", "01 01 62"]],
  ['Brand<string, "id">', ["a", "01 61"]],
  ['Brand<u8, "age">', [7, "07"]],
  ['Brand<boolean, "flag">', [true, "01"]],
  ['Brand<Date, "day">', [new Date(1), "02"]],
  ['Brand<u8[], "sorted">', [[7], "01 07"]],
  ['Brand<{ a: u8 }, "checked">', [{ a: 7 }, "07"]],
  ['number & { __tag: "cents" }', [1, ONE]],
  ['{ a: u8 } & { __brand: "checked" }', [{ a: 7 }, "07"]],
  ["{ a: u8 } & { _brand: string }", [{ a: 7, _brand: "b" }, "01 62 07"]],
  ["{ a: u8 } & { _brand?: string }", [{ a: 7, _brand: "b" }, "01 01 62 07"]],
  ["{ a: u8 } & { _brandName: string }", [{ a: 7, _brandName: "" }, "00 07"]],
  ["{ a: u8; c?: u8 } & { b: u8; c: u8 }", [{ a: 1, b: 2, c: 3 }, "01 02 03"]],
  ["Admin", [{ id: 1, name: "", secret: "", level: 2 }, "01 02 00 00"]],
  ["Merged", [{ a: 1, b: 2 }, "01 02"]],
  ["Api.Reply", [{ ok: true }, "01"]],
  ['Omit<User, "secret">', [{ id: 1, name: "" }, "01 00"]],
  ['Pick<Account, "id">', [{ id: 1 }, "01"]],
  ["Partial<User>", [{ name: "" }, "00 01 00 00"]],
  ["Required<{ a?: u8 }>", [{ a: 1 }, "01"]],
  ['{ [K in "a" | "b" as `get${Capitalize<K>}`]: u8 }', [{ getA: 1, getB: 2 }, "01 02"]],
  [
    "DeepReadonly<{ at: Date; url: URL; all: u8[] }>",
    [{ at: new Date(1), url: new URL("a:"), all: [7] }, "01 07 02 02 61 3a"],
  ],
  ['DeepReadonly<{ id: Brand<string, "id">; n: u64 }>', [{ id: "", n: 1n }, "00 01"]],
  ["keyof User", ["name", "01"]],
  ['User["id"]', [7, "07"]],
  ["(typeof ROLES)[number]", ["user", "01"]],
  ["Unwrap<u8[]>", [7, "07"]],
  ["NoInfer<{ a: u8 }>", [{ a: 7 }, "07"]],
  ["Awaited<ReturnType<() => Promise<u8>>>", [7, "07"]],
  ["Page<Page<u8>>", [{ items: [{ items: [7], next: "" }] }, "01 01 07 01 00 00"]],
  ["Tree", [{ value: 1, children: [{ value: 2, children: [] }] }, "01 00 02 01"]],
  ["List", [{ head: 1, tail: { head: 2, tail: null } }, "01 01 01 02 00"]],
  ["Even", [{ odd: { even: {} } }, "01 00"]],
  ["Json", [{ a: [true, null] }, "01 04 01 01 61 01 03 02 01 00 01 00"]],
];

/** A type, a value that does not fit it, and the end of the error. */
const MISFITS: [string, unknown, string][] = [
  ["u8", 256, "at value expected u8"],
  ["u32", 1.5, "at value expected u32"],
  ["u64", 1, "at value expected u64"],
  ["char", "ab", "at value expected"],
  ["Level", 3, "at value expected -1 | 10"],
  ["Date", new Date(NaN), "at value expected"],
  ["`user_${number}`", "user_x", "at value expected `user_${number}`"],
  ["Shape", { kind: "oval" }, 'at value.kind expected "circle" | "square"'],
  ["Tree", { value: 1, children: [{ value: "2", children: [] }] }, "at value.children[0].value expected u8"],
  ["Record<string, u8>", { "a b": null }, 'at value["a b"] expected u8'],
  ["unknown", { run() {} }, 'at value["run"] expected plain data'],
];

const PARAMETERS = `
  export const optional = server(async (a: u8, b?: u8) => [a, b], { id: 128n });
  export const defaulted = server(async (a: u8 = 5, b: u8) => [a, b]);
  export const inferredDefault = server(async (text = "none", flag = false) => [text, flag]);
  export const rest = server(async (first: string, ...others: u8[]) => [first, others], { id: 129n });
  export const restTuple = server(async (...pair: [u8, string?]) => pair);
  export const destructured = server(async ({ a, b = 2 }: { a: u8; b?: u8 }, [c]: [u8] = [3]) => [a, b, c]);
  export const withThis = server(async function (this: void, a: u8) { return a; });
  const echo = async <T,>(value: T) => value;
  export const instantiated = server(echo<Date>);
  const logged = <A extends unknown[], R>(fn: (...args: A) => R) => (...args: A) => fn(...args);
  export const wrapped = server(logged(async (a: u8, b?: string) => [a, b]));
  export const contextual = server((async (all) => all.a) satisfies (all: Record<string, unknown>) => unknown);
  export const synchronous = server((a: u8) => a + 1);
  export const narrowed = server(async (): Promise<Omit<User, "secret">> => {
    const user: User = { id: 1, name: "a", secret: "hunter2" };
    return user;
  });
  export const widest = server(async (pick: 0 | 1 | 2, a: u8, b: number, c: i32) => (pick === 0 ? a : pick === 1 ? b : c));
  export const eitherSize = server(async (small: boolean, a: u8, b: i32) => { if (small) return a; return b; });
  export const outcome = server(async (ok: boolean) => (ok ? { value: 1 } : { error: "no" }));
  export const maybeNothing = server(async (some: boolean) => { if (some) return "some"; });
  export const orElse = server(async (value: unknown) => value ?? "none");
  export const ifAny = server(async (value: unknown) => (value ? { value } : null));
  export const nothingLeft = server(async () => {
    const { id, ...rest }: { id: u8 } = Object.assign({ id: 1 }, { secret: 2 });
    return { rest, empty: {}, spread: { ...rest } };
  });
  export const tagged = server(async (ok: boolean) => (ok ? ({ kind: "b", n: 7 as u8 } as const) : ({ kind: "a" } as const)));
  export const sameTag = server(async (value: { kind: "a" }) => value);
  export const chosen = server(async (name: ReturnType<typeof choose>) => name);
  function choose() { return Math.random() ? "a" : "b"; }
  export const parsed = server(async (text: string) => JSON.parse(text));
  export const fails = server(async () => { throw new Error("always"); });
  export const lies = server(async () => [{ at: "2026" as unknown as Date }]);
  export const keyOrder = server(async () => ({ z: 1, a: 2, m: 3 }));
`;

let built: Built;
let sent: string[];

const echoOf = (type: string) => built.client[`echo${TABLE.findIndex(([text]) => text === type)}`];

beforeAll(async () => {
  const echoes = TABLE.map(
    ([type], i) =>
      `type T${i} = ${type};\nexport const echo${i} = server(async (value: T${i}): Promise<T${i}> => value, { id: ${200 + i}n });`,
  );
  built = await buildBoth(
    createProject({ "src/main.ts": [DECLARATIONS, ...echoes, PARAMETERS].join("\n") }, ["@types/node"]),
  );
  configure({
    transport: async (request) => {
      // Each id that is pinned here takes two bytes.
      sent = [hexOf(request.subarray(2))];
      const reply = await built.api.dispatch(request);
      sent.push(hexOf(reply));
      return reply;
    },
  });
});

async function comparable(value: unknown) {
  if (!(value instanceof Blob)) return value;
  const { name, lastModified, type } = value as File;
  return [value.constructor, name, lastModified, type, await value.text()];
}

test.each(TABLE)("%s", async (type, ...pairs) => {
  for (const [value, bytes] of pairs) {
    expect(await comparable(await echoOf(type)(value))).toStrictEqual(await comparable(value));
    expect(sent).toEqual([bytes, bytes]);
  }
});

describe("a value that does not fit is an error with its path, and nothing is sent", () => {
  const cyclic = { value: 1, children: [] as unknown[] };
  cyclic.children.push(cyclic);
  test.each([...MISFITS, ["Tree", cyclic, /at value.children.* cycl/]])(
    "%s",
    async (type, value, message) => {
      sent = [];
      await expect(echoOf(type)(value)).rejects.toThrow(message);
      expect(sent).toEqual([]);
    },
  );
});

test("unknown carries plain data of every kind", async () => {
  const value = { a: [1, 2n, "x", new Date(3), new Map([[1, new Set([null])]]), Uint8Array.of(1)] };
  expect(await echoOf("unknown")(value)).toStrictEqual(value);
});

test("optional, default, rest and destructured parameters", async () => {
  const { client } = built;
  expect(await client.optional(1)).toEqual([1, undefined]);
  expect(sent[0]).toBe("01 00");
  expect(await client.rest("", 7, 8)).toEqual(["", [7, 8]]);
  expect(sent[0]).toBe("00 02 07 08");
  expect(await client.defaulted(undefined, 1)).toEqual([5, 1]);
  expect(await client.inferredDefault()).toEqual(["none", false]);
  expect(await client.inferredDefault("a", true)).toEqual(["a", true]);
  expect(await client.restTuple(1, "a")).toEqual([1, "a"]);
  expect(await client.destructured({ a: 1 })).toEqual([1, 2, 3]);
  expect(await client.withThis(1)).toBe(1);
});

test("an instantiated, a wrapped, a contextually typed and a synchronous function", async () => {
  expect(await built.client.instantiated(new Date(1))).toEqual(new Date(1));
  expect(await built.client.wrapped(1, "a")).toEqual([1, "a"]);
  expect(await built.client.contextual({ a: 1n })).toBe(1n);
  expect(await built.client.synchronous(255)).toBe(256);
});

test("properties that the type does not name are not sent", async () => {
  expect(await built.client.narrowed()).toStrictEqual({ id: 1, name: "a" });
  expect(sent[1]).toBe("01 01 61");
});

test("an inferred result holds whatever any branch returns", async () => {
  const { client } = built;
  expect(await Promise.all([0, 1, 2].map((pick) => client.widest(pick, 1, 0.5, -300)))).toEqual([
    1, 0.5, -300,
  ]);
  expect([await client.eitherSize(true, 1, -300), await client.eitherSize(false, 1, -300)]).toEqual([
    1, -300,
  ]);
  expect([await client.outcome(true), await client.outcome(false)]).toStrictEqual([
    { value: 1 },
    { error: "no" },
  ]);
  expect([await client.maybeNothing(true), await client.maybeNothing(false)]).toEqual(["some", undefined]);
  expect([await client.orElse(null), await client.orElse({ a: 1 })]).toEqual(["none", { a: 1 }]);
  expect(await client.ifAny([1])).toEqual({ value: [1] });
  expect(await client.nothingLeft()).toEqual({ rest: {}, empty: {}, spread: {} });
  expect(await client.parsed('{"a":[1]}')).toEqual({ a: [1] });
});

test("literals stay literals as discriminants of a result, and as parameters", async () => {
  expect(await built.client.tagged(true)).toEqual({ kind: "b", n: 7 });
  expect(sent[1]).toBe("01 07");
  expect([await built.client.sameTag({ kind: "a" }), sent[1]]).toEqual([{ kind: "a" }, ""]);
  await expect(built.client.chosen("c")).rejects.toThrow('expected "a" | "b"');
});

test("decoded keys come in the order of the type", async () => {
  expect(Object.keys(await built.client.keyOrder())).toEqual(["z", "a", "m"]);
});

test("a result that does not fit is logged with its path, and is not sent", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  await expect(built.client.lies()).rejects.toMatchObject({ code: "internal" });
  await expect(built.client.fails()).rejects.toMatchObject({ code: "internal" });
  expect(logged.mock.calls.flat().join()).toContain(
    'the result of lies: at [0].at expected Date, got string "2026"',
  );
  logged.mockRestore();
});

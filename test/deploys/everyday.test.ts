/** Changes that apps really make, as the compiler sees them. `pu-239 check` must foretell each call's outcome. */
import { configure } from "pu-239/client";
import { beforeAll, expect, test } from "vitest";
import { command } from "../support/command.ts";
import type { Built } from "../support/compile.ts";
import { buildTwice } from "./app.ts";

const TYPES = `
  import { server, type u8, type u32 } from "pu-239";
  interface User { id: number; name: string; «¦avatar: string | null;» role: "admin" | «¦"guest" |» "member" }
  const user = (role: any): User => ({ id: 1, name: "a", «¦avatar: null,» role });
  type Page<T> = { items: T[]; next: string | null«¦; total: number» };
  type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
  enum Level { Low, «¦Middle,» High = 5 }
  const ok = (n: number) => n > 0;`;

const OUTDATED = { code: "outdated_result" };
const REFUSED = { code: "unknown_function" };

type Verdict = "breaks" | "some" | "works";

// prettier-ignore
const ROWS: [name: string, source: string, verdict: Verdict, calls: [args: unknown[], outcome: unknown][]][] = [
  ["patch", "async (changes: Partial<Omit<User, 'id'>>) => Object.keys(changes)", "works", [[[{ name: "b", role: "member" }], ["name", "role"]]]],
  ["replace", "async (whole: User) => 1", "breaks", [[[{ id: 1, name: "a", role: "admin" }], REFUSED]]],
  ["page", "async (role: string): Promise<Page<User>> => ({ items: [user(role)], next: null«¦, total: 1» })", "some", [[["member"], { items: [{ id: 1, name: "a", role: "member" }], next: null }], [["guest"], OUTDATED]]],
  ["inferredUnion", "async (n: number) => (ok(n) ? { value: n«¦, unit: 'cm'» } : { error: 'negative' })", "works", [[[2], { value: 2 }], [[-1], { error: "negative" }]]],
  ["newFailure", "async (n: number): Promise<{ ok: true; n: number } | { ok: false; why: 'low' }«¦ | { ok: false; why: 'busy'; retryMs: number }»> => (ok(n) ? { ok: true, n } : «¦n < 0 ? { ok: false, why: 'busy', retryMs: 1 } :» { ok: false, why: 'low' })", "some", [[[1], { ok: true, n: 1 }], [[0], { ok: false, why: "low" }], [[-1], OUTDATED]]],
  ["mayBeMissing", "async (n: number): Promise<{ n: number }«¦ | undefined»> => «¦!ok(n) ? undefined :» ({ n })", "some", [[[1], { n: 1 }], [[0], OUTDATED]]],
  ["oneOrMany", "async (ids: number«¦ | number[]») => [ids].flat()", "works", [[[3], [3]]]],
  ["level", "async (level: Level) => Number(level)", "works", [[[5], 5]]],
  ["settings", "async (values: «{ dark: boolean; sizes: u8[] }¦Json») => JSON.stringify(values)", "works", [[[{ dark: true, sizes: [1] }], '{"dark":true,"sizes":[1]}']]],
  ["counts", "async (): Promise<Record<User['role'], number>> => ({ admin: 1, «¦guest: 3,» member: 2 })", "works", [[[], { admin: 1, member: 2 }]]],
  ["byName", "async (): Promise<Map<string, { seen: Date«¦; count: u32» }>> => new Map([['a', { seen: new Date(1)«¦, count: 1» }]])", "works", [[[], new Map([["a", { seen: new Date(1) }]])]]],
  ["flag", "async (on: «true¦boolean», sort: «'asc'¦'asc' | 'desc'» = 'asc') => `${on} ${sort}`", "works", [[[true], "true asc"]]],
  ["renamedOption", "async (query: { «q¦text»?: string }) => 1", "some", [[[{}], 1], [[{ q: "x" }], REFUSED]]],
  ["stringIds", "async (): Promise<{ id: «number¦string» }[]> => []", "breaks", [[[], REFUSED]]],
];

let old: Built;
let next: Built;
let sections: Record<Verdict, string>;

const check = (...flags: string[]) =>
  command(next.project, "check", "given.json", "--manifest", "dist/server/manifest.json", ...flags);

beforeAll(async () => {
  const functions = ROWS.map(([name, source]) => `export const ${name} = server(${source});`);
  [old, next] = await buildTwice({ "src/main.ts": [TYPES, ...functions].join("\n") });
  configure({ transport: next.api.dispatch });
  next.project.write({ "given.json": JSON.stringify(old.manifest) });
  const [breaks, some, works] = (await check()).stdout.split(/^(?:Only some values|The types have changed)/m);
  sections = { breaks, some, works };
});

test.each(ROWS)("%s", async (name, _, verdict, calls) => {
  expect(sections[verdict]).toContain(`\n${name} (`);
  for (const [args, outcome] of calls)
    expect(await old.client[name](...args).catch(({ code }) => ({ code }))).toEqual(outcome);
});

test("check fails for a function that works for some values only with --strict", async () => {
  const functions = old.manifest.functions.filter(({ name }) => name === "page" || name === "patch");
  next.project.write({ "given.json": JSON.stringify({ ...old.manifest, functions }) });
  const { code, stdout } = await check();
  expect([code, (await check("--strict")).code]).toEqual([0, 1]);
  expect(stdout).toMatchInlineSnapshot(`
    "Deployed clients can still call all of their 2 functions.

    Only some values will fit in 1 function:

    page (src/main.ts:11)
      result.items[].role changed from "admin" | "member" to "admin" | "guest" | "member"

    The types have changed, and every call will work, in 1 function:

    patch (src/main.ts:9)
    "
  `);
});

test("check --exact fails for a change that only a tab survives, and passes if nothing changed", async () => {
  const functions = old.manifest.functions.filter(({ name }) => name === "patch");
  next.project.write({ "given.json": JSON.stringify({ ...old.manifest, functions }) });
  const { code, stdout } = await check("--exact");
  expect([(await check("--strict")).code, code]).toEqual([0, 1]);
  expect(stdout).toContain("Rust and remote() clients cannot adapt");
  next.project.write({ "given.json": JSON.stringify(next.manifest) });
  expect((await check("--exact")).code).toBe(0);
});

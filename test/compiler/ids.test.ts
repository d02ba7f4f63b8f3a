import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { withMarker } from "../support/halves.ts";
import { createProject, type Files } from "../support/project.ts";
import { coldIds, currentIds, openCompiler } from "./open.ts";

const idsOf = (files: Files, config?: object) => coldIds(createProject(withMarker(files)), config);

const GOLDEN = `$server
import type { u8, u64 } from "pu-239";
interface Tree { label: string; children: Tree[] }
export const ping = server(async () => {});
export const add = server(async (text: string, tags?: string[]): Promise<u64> => BigInt(\`1
\`));
export const walk = server(async (tree: Tree, mode: "wide" | "deep" | null) => new Map<u8, Date>());
export const either = server(async (value: { a: u8 } | { b: u8 }, key: \`k\${number}\`) => value);
export const ticks = server(async function* () { yield 1; });
export const named = server(async (id: u8) => id, { id: "notes.get" });
export const numbered = server(async () => 1, { id: 239n });
[server(async () => "nameless")];
`;

describe("golden ids, which deployed clients hold", () => {
  test('with ids: "signature"', async () => {
    expect(await idsOf({ "src/main.ts": GOLDEN })).toMatchInlineSnapshot(`
      {
        "add": "1620608139264440357",
        "anonymous": "9590611917512863805",
        "either": "6945014702855913495",
        "named": "377994722185641497",
        "numbered": "239",
        "ping": "14418266547310711163",
        "ticks": "12739972782266022281",
        "walk": "9282161832416776894",
      }
    `);
  });

  test('with ids: "body"', async () => {
    expect(await idsOf({ "src/main.ts": GOLDEN }, { ids: "body" })).toMatchInlineSnapshot(`
      {
        "add": "13740813138418741718",
        "anonymous": "9590611917512863805",
        "either": "9073999153353122263",
        "named": "2837561399143022966",
        "numbered": "239",
        "ping": "18208439341095301628",
        "ticks": "10973196889207132589",
        "walk": "9408566656401497329",
      }
    `);
  });

  test("an id is the start of the SHA-256 that the docs describe", async () => {
    const text = JSON.stringify([["app", "src/main.ts", "ping"], "call\ntuple[]\nvoid[]"]);
    const expected = createHash("sha256").update(text).digest().readBigUInt64BE();
    expect((await idsOf({ "src/main.ts": GOLDEN })).ping).toBe(String(expected));
  });

  test.each(["signature", "body"])(
    "another folder, line ending and neighbours change none: %s",
    async (ids) => {
      const elsewhere = createProject(
        withMarker({
          "deep/er é/package.json": '{ "name": "app" }',
          "deep/er é/src/main.ts": `\ufeff// moved\nimport "./a.ts"; ${GOLDEN}`
            .replace(
              "export const ping",
              "export const above = server(async () => 0);\n[server(async () => 1)];\nexport const ping",
            )
            .replaceAll("\n", "\r\n"),
          "deep/er é/src/a.ts":
            '$server server(async (a: null | "deep" | "x", b: { b: 1 } | { c: 1 } | Date) => 1, { id: "a" });',
        }),
      );
      const moved = await coldIds(elsewhere, { ids, roots: ["deep/er é/src/main.ts"] } as object);
      expect(moved).toMatchObject(await idsOf({ "src/main.ts": GOLDEN }, { ids }));
    },
  );
});

/** A title, and a function before and after an edit. */
type Edit = [string, string, string];

const SAME: Edit[] = [
  ["the body", "server(async (a: number) => a)", "server(async function (a: number) { return a * 2; })"],
  [
    "a literal that a branch returns",
    'server((a: 1) => (a ? "x" : "y"))',
    'server((a: 1) => (a ? "x" : "z"))',
  ],
  ["the body, inside a wrapper", "wrap(server(async () => 1))", "wrap(server(async () => 2))"],
  ["the options", "server(async () => 1)", "server(async () => 1, { batch: false, meta: {} })"],
  [
    "the order of fields",
    "server((_: { a: 1; b: string }) => {})",
    "server((_: { b: string; readonly a: 1 }) => {})",
  ],
  [
    "the order of members",
    'server((_: "q" | "p" | { k: 1 } | { k: 2; j: 1 } | Date[] | 1[]) => {})',
    'server((_: 1[] | { j: 1; k: 2 } | Date[] | "p" | { k: 1 } | "q") => {})',
  ],
  [
    "the order of overlapping members",
    "server((_: { a: 1 } | { b: 1 } | { c?: 1 }) => {})",
    "server((_: { c?: 1 } | { b: 1 } | { a: 1 }) => {})",
  ],
  [
    "the order of members that differ only in what they forbid",
    "server((_: { a: 1; b?: never } | { a: 1 } | { b: 1 }) => {})",
    "server((_: { a: 1 } | { a: 1; b?: never } | { b: 1 }) => {})",
  ],
  ["the order of an enum", "server((_: Up) => {})", "server((_: Down) => {})"],
  [
    "the order of index signatures",
    "server((_: { [k: number]: 1; [k: string]: 1 }) => {})",
    "server((_: { [k: string]: 1; [k: number]: 1 }) => {})",
  ],
  ["the order of an intersection", "server((_: u8 & u32) => {})", "server((_: u32 & u8) => {})"],
  [
    "a brand",
    "server((_: string) => {})",
    "server((_: (string & { __id: 1 }) | (string & { __id: 2 })) => {})",
  ],
  ["a brand on a boolean", "server((_: boolean) => {})", "server((_: boolean & { __flag: 1 }) => {})"],
  ["a recursive type, unrolled", "server((_: List) => {})", "server((_: { next?: { next?: List } }) => {})"],
];

const DIFFERENT: Edit[] = [
  ["a parameter's name", "server((a: 1) => {})", "server((b: 1) => {})"],
  ["the order of parameters", "server((a: u8, b: u8) => {})", "server((b: u8, a: u8) => {})"],
  ["a field's name", "server((_: { a: 1 }) => {})", "server((_: { b: 1 }) => {})"],
  ["an optional field", "server((_: { a: 1 }) => {})", "server((_: { a?: 1 }) => {})"],
  ["a number's size", "server((_: u8) => {})", "server((_: u32) => {})"],
  ["null for undefined", "server((_: 1 | null) => {})", "server((_: 1 | undefined) => {})"],
  ["a literal's type", "server((_: 1) => {})", 'server((_: "1") => {})'],
  ["the inferred result", "server(() => 1)", 'server(() => "")'],
  ["a stream for a call", "server(async () => 1)", "server(async function* (): AsyncGenerator<number> {})"],
  ["the layout, under a string id", 'server(() => 1, { id: "a" })', 'server(() => "", { id: "a" })'],
];

describe("an edit", () => {
  const edits = [...SAME, ...DIFFERENT];
  const version = (column: 1 | 2) => ({
    "src/main.ts": `$server import type { u8, u32 } from "pu-239";
      enum Up { A = "a", B = "b" } enum Down { B = "b", A = "a" } interface List { next?: List } const wrap = <T,>(fn: T) => fn;
      ${edits.map((edit, i) => `export const f${i} = ${edit[column]};`).join("\n")}`,
  });
  let before: Record<string, string>;
  let after: Record<string, string>;
  beforeAll(async () => {
    [before, after] = [await idsOf(version(1)), await idsOf(version(2))];
    expect(Object.keys(after)).toHaveLength(edits.length);
  });

  test.each(SAME.map(([title], i) => [title, `f${i}`]))("of %s keeps the id", (_, name) => {
    expect(after[name]).toBe(before[name]);
  });
  test.each(DIFFERENT.map(([title], i) => [title, `f${SAME.length + i}`]))(
    "of %s changes the id",
    (_, name) => {
      expect(after[name]).not.toBe(before[name]);
    },
  );
});

test("the package, the path and the name are in an id, unless it is pinned", async () => {
  const source = (name: string) => `$server
    export const ${name} = server(async () => 1);
    const KEY = "notes.add";
    export const ${name}Text = server(async () => 1, { id: KEY });
    export const ${name}Number = server(async (${name}: 1) => 1, { id: 18446744073709551615n });`;
  const all = [
    await idsOf({ "src/main.ts": source("a") }),
    await idsOf({ "src/main.ts": source("b") }),
    await idsOf({ "src/other.ts": source("a") }, { roots: ["src/other.ts"] }),
    await idsOf({ "src/main.ts": source("a"), "package.json": '{ "name": "other" }' }),
  ].map(Object.values);
  expect([0, 1, 2].map((i) => new Set(all.map((ids) => ids[i])).size)).toEqual([4, 1, 1]);
  expect(all[0]![2]).toBe("18446744073709551615");
});

test('with ids: "body", the code counts, and its comments and spacing do not', async () => {
  const project = createProject(
    withMarker({
      "src/main.ts":
        '$server import { read } from "./read"; export const a = server(async () => "x y"), b = server(read);',
      "src/read.ts": "export const read = async () => 1;",
    }),
  );
  const compiler = openCompiler(project, { ids: "body" });
  const first = await currentIds(compiler);
  project.edit("src/main.ts", '() => "x y"', '(\n) /* why */ =>\n"x y"');
  expect(await currentIds(compiler)).toEqual(first);
  project.edit("src/main.ts", "x y", "x  y");
  project.edit("src/read.ts", "1", "22");
  const second = await currentIds(compiler);
  expect([second.a === first.a, second.b === first.b]).toEqual([false, false]);
});

test.each([{}, { "tsconfig.json": "{}" }])(
  "after each edit, a running compiler agrees with a new one: %o",
  async (more) => {
    const project = createProject(
      withMarker({
        ...more,
        "src/main.ts": 'import "./a"; import "./b"; import "./extra";',
        "src/a.ts": `$server import type { Row } from "./rows"; import { load } from "./plain.js"; import data from "./data.json";
        export const a = server(async (_: Row, __: Settings) => [load(), data] as const);`,
        "src/b.ts": '$server export const b = server(async (_: "z" | "y" | { q: 1 }) => 1);',
        "src/rows.ts":
          'import type { Id } from "./id"; export interface Row { id: Id }\ndeclare global { interface Settings { a: 1 } }',
        "src/id.ts": "export type Id = string;",
        "src/plain.js": "export const load = () => 1;",
        "src/plain.d.ts": "export function load(): number;",
        "src/data.json": '{ "a": 1 }',
        "src/extra.ts": "export {};",
      }),
    );
    const compiler = openCompiler(project);
    const seen = [(await currentIds(compiler)).a];
    for (const edit of [
      () => project.edit("src/id.ts", "string", '"y" | "z" | 1'),
      () => project.edit("src/plain.d.ts", "number", "number | null"),
      () => project.edit("src/data.json", "1", '"one"'),
      () =>
        project.edit(
          "src/extra.ts",
          "export {};",
          "export {}; declare global { interface Settings { b: 1 } }",
        ),
      () => rmSync(project.path("src/plain.d.ts")),
    ]) {
      edit();
      const ids = await currentIds(compiler);
      expect(ids).toEqual(await coldIds(project));
      expect(seen).not.toContain(ids.a);
      seen.push(ids.a);
    }
  },
);

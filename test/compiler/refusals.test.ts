/** Programs that would misbehave at run time, beside the look-alikes that must build. All are analysed at once. */
import { beforeAll, expect, test } from "vitest";
import { placeOf } from "../../dist/compiler/diagnostics.js";
import { withMarker, type Program } from "../support/halves.ts";
import { createProject, type Files } from "../support/project.ts";
import { openCompiler } from "./open.ts";

/** Lines 2 to 4: a declaration, a server function's body, and a function of the browser's. */
const sides = (declaration: string, server: string, browser: string) =>
  `${declaration}\nserver(async () => { ${server}; });\nexport const click = () => { ${browser}; };`;

const LIST = "const list: number[] = [];";
const STATE = "const state = { count: 0, size: 1, rows: [{ done: false }], byId: new Map() };";
const MEMO = "const memo = new Map(); const get = (key: string) => memo.get(key) ?? memo.set(key, 1);";
const SERVER_CHANGES =
  /^index.ts:3:\d+ the server changes "\w+" here, but the browser uses its own copy, at \S+:4:/;
const BROWSER_CHANGES =
  /^index.ts:4:\d+ the browser changes "\w+" here, but the server uses its own copy, at \S+:3:/;

const importing = (text: string): Program => ({
  "other.ts": text,
  "index.ts": '$server import { MAX } from "./other"; server(async () => MAX);',
});

/** A program, and its only error, if it has one. */
const CASES: [Program, RegExp?][] = [
  [sides(LIST, "list.push(1)", "list.length"), SERVER_CHANGES],
  [sides(LIST, "list.length = 0", "list[0]"), SERVER_CHANGES],
  [sides(LIST, "list.length", "list.splice(0)"), BROWSER_CHANGES],
  [sides(`${LIST} list.push(0);`, "list.pop()", "[...list]"), SERVER_CHANGES],
  [sides("const ids = new Set() satisfies object;", "ids.has(1)", "ids.add(1)"), BROWSER_CHANGES],
  [sides(STATE, "state.count++", "state.count"), SERVER_CHANGES],
  [sides(STATE, "state.rows[0]!.done = true", "state.rows.map(String)"), SERVER_CHANGES],
  [sides(STATE, "const row = state.rows.find(Boolean)!; row.done = true", "state.rows"), SERVER_CHANGES],
  [sides(STATE, "for (const row of state.rows) row.done = true", "state.rows"), SERVER_CHANGES],
  [
    sides(
      STATE,
      "const row = state.rows[0]!; { const row = { done: false }; row.done = true; }",
      "state.rows",
    ),
  ],
  [sides(LIST, "const some = list.filter(Boolean); some[0] = 1", "list")],
  [sides(STATE, "state.byId.delete(1)", "JSON.stringify(state)"), SERVER_CHANGES],
  [sides(STATE, "state.size", "Object.assign(state, {})"), BROWSER_CHANGES],
  [
    sides(`${LIST} const add = () => list.push(1);`, "add()", "list[0]"),
    /^index.ts:2:\d+ the server changes/,
  ],
  [
    sides(`${LIST} const size = () => list.length;`, "list.push(size())", "size()"),
    /^index.ts:3:\d+ the server changes/,
  ],
  [
    {
      "list.ts": `export ${LIST}`,
      "index.ts": `$server\n${sides('import { list } from "./list";', "list.push(1)", "list.length")}`,
    },
    SERVER_CHANGES,
  ],
  [
    {
      "index.ts": 'import "./Page.vue";',
      "Page.vue": `<script lang="ts">$server ${LIST} server(async () => list.push(1));</script><template>{{ list }}</template>`,
    },
    /the server changes "list" here, but the browser uses its own copy, in a template/,
  ],
  [sides(LIST, "list.push(1)", "const list = [1]; list.pop()")],
  [sides(LIST, "list.length", "list.sort().join()")],
  [sides(STATE, "state.size", "state.count++")],
  [sides(MEMO, 'get("a")', 'get("b"); memo.clear()')],
  [sides("const api = { delete() {}, notes: { add() {} } };", "api.delete()", "api.notes.add()")],
  [sides(STATE, "state.size", 'if (typeof window !== "undefined") state.size = innerWidth')],
  [
    {
      "config.ts": 'export const config = { url: "" };',
      "start.server.ts":
        'import { config } from "./config"; config.url = "db"; export const url = config.url;',
      "index.ts": `$server\n${sides('import { config } from "./config"; import { url } from "./start.server";', "url", 'config.url = "/"')}`,
    },
  ],

  [
    'import { context } from "pu-239"; server(async () => void context());',
    /"pu-239" has no export "context"\. Import it from "pu-239\/server"\.$/,
  ],
  [{ "index.ts": 'import { server } from "pu-239/server"; server(() => 1);' }, /Import it from "pu-239"\.$/],
  ['import type { Middleware } from "pu-239";', /Import it from "pu-239\/server"\.$/],
  [
    'export { struct as record } from "pu-239/client";',
    /no export "struct"\. Import it from "pu-239\/postcard"\.$/,
  ],
  ['import * as pu from "pu-239"; pu.configure({});', /Import it from "pu-239\/client"\.$/],
  ['import { confgure } from "pu-239/client"; confgure({});', /Did you mean "configure"\?$/],
  ['import pu239 from "pu-239"; pu239();', /has no default export\..*"pu-239\/vite"/],
  [
    'import type { Missing } from "pu-239"; import { u8, struct } from "pu-239/postcard"; export let a: Missing;',
  ],

  [
    sides('const token = localStorage.getItem("a") ?? "";', "token", ""),
    /^index.ts:2:15 the server would use "localStorage" as it starts/,
  ],
  [
    importing("export const MAX = 1;\nconst width = window.innerWidth;"),
    /^other.ts:2:15 .* "window" .*index.ts:1:\d+ imports this one/,
  ],
  [importing('export const MAX = 1, a = typeof window === "object" && window, b = () => document;')],
  [importing("export const MAX = 1; try { localStorage.clear(); } catch {} if (MAX > 1) document.close();")],
  [
    {
      "page.ts": "document.close();",
      ...(importing('export const MAX = 1, load = () => import("./page");') as Files),
    },
  ],

  [
    "export class A { static #key = 1; static get = server(async () => A.#key); }",
    /uses "#key", which is private/,
  ],
  [
    "namespace A { const key = 1; server(async () => key); }",
    /uses "key", which is declared inside a namespace/,
  ],
  [
    { "index.ts": 'import "dotenv/config";' },
    /would load "dotenv\/config"[^]*Move the import to a file that defines/,
  ],
];

const errors: string[][] = CASES.map(() => []);

beforeAll(async () => {
  const files: Files = { "src/main.ts": CASES.map((_, i) => `export * as p${i} from "./${i}";`).join("\n") };
  CASES.forEach(([program], i) => {
    const own = typeof program === "string" ? { "index.ts": `$server\n${program}` } : program;
    for (const [name, text] of Object.entries(own)) files[`src/${i}/${name}`] = text;
  });
  const compiler = openCompiler(createProject(withMarker(files), ["vue"]));
  for (const { source, span, message, hint } of (await compiler.analyze()).errors) {
    const [, i, place] = /^src\/(\d+)\/(.*)/.exec(placeOf(compiler.settings.root, source, span.start))!;
    errors[Number(i)].push(`${place} ${message} ${hint}`);
  }
});

test.each(CASES.map(([program, error], i) => [program, error, i] as const))("%j", (_, error, i) => {
  expect(errors[i]).toEqual(error ? [expect.stringMatching(error)] : []);
});

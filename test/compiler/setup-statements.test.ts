/** Which side each kind of top-level statement runs on. In each program `ran("…")` marks the statement. */
import { beforeAll, expect, test } from "vitest";
import { buildPrograms, type Halves, type Program } from "../support/halves.ts";

type Side = "client" | "server" | "both";

const READ = "export const run = server(async () => cache.size);";
/** A statement with a cache that only the server uses. `RAN` is the mark. */
const cached = (statement: string) => `const cache = new Map<string, unknown>();\n${statement}\n${READ}`;

/** A statement with an object whose methods the build knows nothing of. */
const pooled = (statement: string) =>
  `class Pool { open = false; connect(_: string) { return (this.open = true); } }
   const pool = new Pool();\n${statement}\nexport const run = server(async () => pool.open);`;

const REGISTRY = `const all: string[] = [];
  export function register(name: string) { all.push(name); }
  export const count = () => all.length;
  export const greet = (name: string) => name;`;

/** A title, where the statement runs, what `run()` then gives, and the program. */
const CASES: [string, Side, unknown, Program][] = [
  ["a method that changes it", "server", 1, cached('cache.set("a", RAN);')],
  ["a loop", "server", 2, cached('for (const key of [RAN, "b"]) cache.set(key, 1);')],
  ["a callback", "server", 1, cached("[RAN].forEach((key) => cache.set(key, 1));")],
  ["a condition", "server", 1, cached('if (cache.size === 0) { try { cache.set("a", RAN); } catch {} }')],
  ["a function of the file", "server", 1, cached('function fill() { cache.set("a", RAN); }\nfill();')],
  ["a function called at once", "server", 1, cached('await (async () => { cache.set("a", RAN); })();')],
  ["an argument", "server", 1, cached("const fill = (map: any) => map.set(RAN, 1);\nfill(cache);")],
  [
    "an argument in an object",
    "server",
    1,
    cached("const fill = (o: any) => o.cache.set(RAN, 1);\nfill({ cache });"),
  ],
  [
    "Promise.all",
    "server",
    1,
    cached("const fill = async (map: any) => map.set(RAN, 1);\nawait Promise.all([fill(cache)]);"),
  ],
  ["another name for it", "server", 1, cached('const alias = cache;\nalias.set("a", RAN);')],
  ["a variable that nothing uses", "server", 1, cached('const unused = cache.set("a", RAN);')],
  [
    "a variable that the browser uses",
    "both",
    1,
    cached('const size = cache.set("a", RAN).size;\ndocument.title = `${size}`;'),
  ],
  ["a static block", "both", 1, cached('export class Plugin { static { cache.set("a", RAN); } }')],
  ["a test for the server", "server", 1, cached('if (typeof window === "undefined") cache.set("a", RAN);')],
  ["a guard", "server", 0, cached('if (!RAN || cache.size > 0) throw new Error("not empty");')],
  [
    "a value that both sides use",
    "both",
    1,
    cached('cache.set("a", RAN);\nexport const size = () => cache.size;'),
  ],
  ["a statement that only reads it", "client", 0, cached("document.title = RAN + cache.size;")],
  ["a statement that has nothing to do with it", "client", 0, cached("RAN;")],
  [
    "a later change, in a browser's callback",
    "client",
    false,
    pooled('document.onclick = RAN && (() => pool.connect(""));'),
  ],
  ...[
    'import fs from "node:fs";\nif (!fs.existsSync(RAN)) fs.existsSync(".");',
    'import { createHash } from "crypto";\nconst unused = createHash("sha1").update(RAN);',
    'import fs from "node:fs";\nif (typeof window === "undefined") fs.existsSync(RAN);',
    "const state = { ok: true };\nif (!RAN || !state.ok) { console.error(state); process.exit(1); }",
    "const Env = { parse: (env: object, _: string) => env };\nfunction check() { Env.parse(process.env, RAN); }\ncheck();",
    'for (const name of [RAN && "PATH"]) if (!process.env[name]) throw new Error(name);',
    'if (!RAN || !process.env.PATH) throw new Error("PATH is not set");',
    'const path = process.env.PATH ?? "";\nif (!RAN || path === "") console.warn(path);\nserver(async () => path);',
  ].map((statement): (typeof CASES)[number] => [statement, "server", 0, cached(statement)]),
  ...[
    'if (!RAN || process.env.NODE_ENV === "none") throw new Error();',
    "const start = (_: string) => {};\nif (cache.size > 0) process.exit(1); else start(RAN);",
    "console.assert(RAN, process.env.PATH);",
    "function main() { if (cache.size > 0) process.exit(1); RAN; }\nmain();",
    "const start = (_: object, __: string) => {};\nstart(process.env, RAN);",
    "if (!RAN) console.warn(process.env.API_URL);\nexport const url = () => process.env.API_URL;",
  ].map((statement): (typeof CASES)[number] => [statement, "client", 0, cached(statement)]),
  ...[
    ["jobs.server.ts", "RAN;"],
    ["jobs.ts", 'import fs from "node:fs";\nfs.existsSync(RAN);'],
  ].map(([name, text]): (typeof CASES)[number] => [
    `an import of ${name} with no names`,
    "server",
    0,
    { [name]: text, "index.ts": `$server import "./${name}";\n${cached("")}` },
  ]),
  [
    "an import of a polyfill with no names",
    "client",
    0,
    { "fill.ts": 'import "node:buffer";\nRAN;', "index.ts": `$server import "./fill";\n${cached("")}` },
  ],
  [
    "an assignment",
    "server",
    5,
    "let limit: number;\nlimit = RAN ? 5 : 0;\nexport const run = server(async () => limit);",
  ],
  [
    "a part of it, under another name",
    "server",
    1,
    "const store = { users: [] as string[] };\nconst { users } = store;\nusers.push(RAN);\nexport const run = server(async () => store.users.length);",
  ],
  ...[
    "for (const user of users) user.active = !!RAN;",
    "users.forEach((user) => { user.active = !!RAN; });",
    "for (const user of Object.values(users)) user.active = !!RAN;",
    "{ const first = users[0]; first.active = !!RAN; }",
    "Object.assign(users[0], { active: !!RAN });",
    "({ on: users[0].active } = { on: !!RAN });",
    "[users[0].active = true] = [!!RAN];",
    "for (users[0].active of [!!RAN]);",
    "const seed = (all: typeof users, _: string) => (all[0].active = true);\nconsole.assert(seed(users, RAN));",
    "function on(user: any) { return (user.active = true); }\nconst seed = (all: any) => on(all[0]);\nexport const seeded = RAN && seed(users);",
  ].map((statement): (typeof CASES)[number] => [
    statement,
    "server",
    true,
    `const users = [{ active: false }];\n${statement}\nexport const run = server(async () => users[0].active);`,
  ]),
  ["an export that nothing imports", "server", true, pooled("export const ready = pool.connect(RAN);")],
  ["a call inside a call", "server", true, pooled("console.assert(pool.connect(RAN));")],
  [
    "a call on an object that both sides use",
    "both",
    true,
    pooled("export const ready = pool.connect(RAN);\nexport const isOpen = () => pool.open;"),
  ],
  [
    "a server value that is made from one that both sides use",
    "server",
    true,
    pooled(
      "const ready = pool.connect(RAN), state = { ready: false };\nstate.ready = ready;\nexport const isOpen = () => pool.open, other = server(async () => state.ready);",
    ),
  ],
  ...[
    "export const shown = RAN + roles.toSorted().join() + Math.max(roles.indexOf('a'), 0);",
    "const count = (all: string[]) => all.length;\ndocument.title = RAN + count(roles);",
    'import { choice } from "./choice";\nexport const same = RAN && choice.of(roles);',
  ].map((statement): (typeof CASES)[number] => [
    statement,
    "client",
    2,
    {
      "choice.ts": "export const choice = { of: (value: unknown) => value };",
      "index.ts": `$server const roles = ["a", "b"];\n${statement}\nexport const run = server(async () => roles.length);`,
    },
  ]),
  [
    "an entry of a map",
    "server",
    1,
    'const counts = new Map([["a", { n: 0 }]]);\ncounts.get("a")!.n = RAN ? 1 : 0;\nexport const run = server(async () => counts.get("a")!.n);',
  ],
  [
    "a shared value that is put into it",
    "server",
    1,
    cached("export const DEFAULTS = { a: 1 };\ncache.set(RAN, DEFAULTS);"),
  ],
  [
    "a shared value that is passed along with it",
    "server",
    1,
    cached(
      "export const DEFAULTS = { a: 1 };\nconst seed = (map: any, rows: object) => map.set(RAN, rows);\nseed(cache, DEFAULTS);",
    ),
  ],
  [
    "a global that keeps it between reloads",
    "server",
    "made",
    `const db: { name: string } = (globalThis as any).keptDb ?? { name: "made" };
     if (RAN) (globalThis as any).keptDb = db;
     export const run = server(async () => db.name);`,
  ],
  [
    "a global that holds the server's instance",
    "server",
    1,
    "(globalThis as any).keptPool ??= new Set([RAN]);\nconst pool = (globalThis as any).keptPool;\nexport const run = server(async () => pool.size);",
  ],
  [
    "a global with an instance that both sides use",
    "both",
    1,
    "(globalThis as any).keptBus = new Set([RAN]);\nexport const size = () => (globalThis as any).keptBus.size, run = server(async () => (globalThis as any).keptBus.size);",
  ],
  [
    "a route",
    "server",
    1,
    "const app = new (class { routes = 0; get(_: string, __: unknown) { this.routes++; } })();\napp.get(RAN, () => 1);\nexport const run = server(async () => app.routes);",
  ],
  [
    "a polyfill that a body uses",
    "both",
    "function",
    "(globalThis as any).polyfilled = RAN && String;\nexport const run = server(async () => typeof (globalThis as any).polyfilled);",
  ],
  [
    "an environment variable that a body reads",
    "server",
    "set",
    `process.env.SETUP_TEST ??= RAN && "set";\nexport const run = server(async () => process.env.SETUP_TEST);`,
  ],
  [
    "an imported function that changes its module",
    "server",
    1,
    {
      "registry.ts": REGISTRY,
      "index.ts":
        '$server import { count, register } from "./registry";\nregister(RAN);\nexport const run = server(async () => count());',
    },
  ],
  [
    "an imported function that changes nothing",
    "client",
    0,
    {
      "registry.ts": REGISTRY,
      "index.ts":
        '$server import { count, greet } from "./registry";\ngreet(RAN);\nexport const run = server(async () => count());',
    },
  ],
  [
    "a package's function, beside one that a body uses",
    "server",
    "function",
    'import { lookup, setDefaultResultOrder } from "node:dns";\nsetDefaultResultOrder(RAN ? "verbatim" : "ipv4first");\nexport const run = server(async () => typeof lookup);',
  ],
  [
    "an imported value",
    "server",
    1,
    {
      "db.server.ts": "export const db = { rows: 0, connect(_: string) { this.rows = 1; } };",
      "index.ts":
        '$server import { db } from "./db.server";\nawait db.connect(RAN);\nexport const run = server(async () => db.rows);',
    },
  ],
  [
    "an imported value that the browser has through another file",
    "both",
    1,
    {
      "store.ts": "export const cache = new Map();",
      "view.ts": 'import { cache } from "./store"; export const size = () => cache.size;',
      "index.ts": `$server import { cache } from "./store"; export { size } from "./view";\ncache.set(RAN, 1);\n${READ}`,
    },
  ],
  [
    "an argument of imported browser code",
    "client",
    1,
    {
      "app.ts":
        "const draw = (text: string) => { document.title = text; };\nexport const start = (config: object, text: string) => draw(text);",
      "index.ts":
        '$server import { start } from "./app";\nconst config = { size: 1 };\nstart(config, RAN);\nexport const run = server(async () => config.size);',
    },
  ],
  [
    "a value with a browser global, which the server has in any case",
    "server",
    1,
    "const log = { lines: [] as string[], show: () => alert(1) };\nlog.lines.push(RAN);\nexport const run = server(async () => log.lines.length);",
  ],
];

let halves: Halves;

beforeAll(async () => {
  const mark = (text: string, i: number) => text.replace("RAN", `ran("mark ${i}.")`);
  halves = await buildPrograms(
    CASES.map(([, , , program], i) =>
      typeof program === "string"
        ? mark(program, i)
        : Object.fromEntries(Object.entries(program).map(([name, text]) => [name, mark(text as string, i)])),
    ),
  );
});

test.each(CASES.map(([title, side, result], i) => [title, side, result, i] as const))(
  "%s: %s",
  async (_, side, result, i) => {
    const mark = `mark ${i}.`;
    expect({ client: halves.ran.client.includes(mark), server: halves.ran.server.includes(mark) }).toEqual({
      client: side !== "server",
      server: side !== "client",
    });
    expect(halves.clientText.includes(mark)).toBe(side !== "server");
    expect(await halves.clients[i].run()).toBe(result);
  },
);

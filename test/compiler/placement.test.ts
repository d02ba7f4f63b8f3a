/** Placement by reach, and the warnings where it is in doubt. After each warning comes the remedy that it names. */
import { expect, test } from "vitest";
import { command } from "../support/command.ts";
import { withMarker } from "../support/halves.ts";
import { testPlacement } from "../support/placement.ts";
import { createProject } from "../support/project.ts";
import { openCompiler } from "./open.ts";

const DB = `class Db {
  rows = 0;
  constructor(readonly url: string) {}
  prepare(_: string) { return { run: (..._: unknown[]) => ({ changes: ++this.rows }) }; }
}
export const db = new Db("SECRET");`;
const ROWS = "export const run = server(async () => db.rows);";

/** A program beside `db.ts`, a file whose name does not say that it is the server's. */
const withDb = (code: string, more: Record<string, string> = {}) => ({
  "db.ts": DB,
  "app.ts": `$server import { db } from "./db";\n${code}\n${ROWS}`,
  ...more,
});

const STORE = `function createStore() {
  let state = { items: 0 };
  return new (class { getState() { return state; } setState(next: typeof state) { state = next; } })();
}`;
const GUARD = "const withAuth = <F,>(fn: F): F => fn;";

testPlacement({
  "a job that keeps a result": {
    program: withDb(`function sweep() { const { changes } = db.prepare("").run(); return changes; }
      const every = (_: string, job: () => void) => job();
      every(RAN, sweep);`),
    runs: "server",
    gives: 1,
  },
  "a function of another file that imports the value": {
    program: withDb('import { runMigrations } from "./migrate";\nawait runMigrations(RAN);', {
      "migrate.ts":
        'import { db } from "./db"; export async function runMigrations(_: string) { db.prepare("").run(); }',
    }),
    runs: "server",
    gives: 1,
  },
  "a value that is made from it": {
    program: withDb('const insert = db.prepare("");\nfor (const row of [RAN, "b"]) insert.run(row);'),
    runs: "server",
    gives: 2,
  },
  "a file that is imported for its effect": {
    program: withDb('import "./seed";', { "seed.ts": 'import { db } from "./db"; db.prepare(RAN).run();' }),
    runs: "server",
    gives: 1,
  },
  "a statement that reads the result of a call": {
    program: withDb('const { changes } = db.prepare("").run();\nconsole.assert(RAN, changes);'),
    runs: "server",
    gives: 1,
  },
  "a statement that reads what server functions change": {
    program: `const sessions = new Set<string>();
      console.assert(RAN, sessions.size);
      export const run = server(async () => sessions.add("a").size);`,
    runs: "server",
    gives: 1,
  },
  "a variable of the environment that is set": {
    program: "process.env.PLACEMENT_TEST = RAN;\nexport const run = server(async () => 1);",
    runs: "server",
    gives: 1,
  },
  "a change to a global that no server code names": {
    program: "(globalThis as any).patched = RAN;\nexport const run = server(async () => 1);",
    runs: "client",
    gives: 1,
    warns: /^app.ts:2:1 this runs only in the browser, but it changes the global "patched"/,
  },
  "a function of the file that reads any variable": {
    program: `function requireEnv(name: string) { const value = process.env[name]; if (!value) throw new Error(name); return value; }
      requireEnv(RAN && "PATH");
      export const run = server(async () => !!requireEnv("PATH"));`,
    runs: "server",
    gives: true,
  },
  "a function that checks one variable": {
    program: `function check(_: string) { if (!process.env.PATH) throw new Error("no PATH"); }
      check(RAN);
      export const run = server(async () => 1);`,
    runs: "server",
    gives: 1,
  },
  "Node, through another file": {
    program: {
      "folders.ts": 'import fs from "node:fs"; export const prepare = (name: string) => fs.existsSync(name);',
      "app.ts":
        '$server import { prepare } from "./folders"; prepare(RAN); export const run = server(async () => 1);',
    },
    runs: "server",
    gives: 1,
  },
  "an exported function that nothing imports yet": {
    program: `const KEY = "SECRET";
      export function verify(token: string) { return token === KEY; }
      export const run = server(async () => KEY.length > 0);`,
    gives: true,
  },
  "a constant that nothing uses": {
    program: 'const OLD = "SECRET"; export const run = server(async () => 1);',
    gives: 1,
  },
  "a lazy import of a file that server code imports too": {
    program: {
      "list.ts": "export const list = new (class { size = 1; })();",
      "app.ts": `$server import { list } from "./list";
        export const page = () => list, run = server(async () => list.size);
        void import("./list").then(RAN && (() => {}));`,
    },
    runs: "client",
    gives: 1,
  },
  "a browser's call that is given a shared number": {
    program: `const LIMIT = 5; const paginate = (_: number, __: string) => {};
      paginate(LIMIT, RAN);
      export const run = server(async () => LIMIT);`,
    runs: "client",
    gives: 5,
  },

  "a statement that only reads a server value": {
    program:
      'const KEY = "SECRET";\nconsole.assert(RAN, KEY);\nexport const run = server(async () => KEY.length > 0);',
    runs: "client",
    gives: true,
    leaks: true,
    warns: /^app.ts:3:1 this runs in the browser, and takes the server's "KEY" there.*server\.setup/,
  },
  "the same in server.setup": {
    program:
      'const KEY = "SECRET";\nserver.setup(() => console.assert(RAN, KEY));\nexport const run = server(async () => KEY.length > 0);',
    runs: "server",
    gives: true,
  },
  "the same in a file with no server function": {
    program: {
      "name.ts": 'export const NAME = "SECRET"; console.assert(RAN, NAME);',
      "app.ts":
        '$server import { NAME } from "./name"; export const page = () => NAME; export const run = server(async () => NAME.length > 0);',
    },
    runs: "both",
    gives: true,
    leaks: true,
  },
  "work in another file, on a value that the browser uses too": {
    program: withDb('import { poll } from "./poll";\npoll(RAN);\nexport const page = () => db.url;', {
      "poll.ts":
        'import { db } from "./db"; export const poll = (sql: string) => { db.prepare(sql).run(); };',
    }),
    runs: "client",
    gives: 0,
    leaks: true,
    warns: /^app.ts:3:1 this runs only in the browser, but it works on "db"/,
  },
  "the same on a value that the browser lacks, with a variable of the browser's": {
    program: withDb(`let filter = "";
      export const page = (text: string) => (filter = text);
      const refresh = (_: string) => { const found = db.prepare(filter); console.assert(found); };
      [RAN].map(refresh);`),
    runs: "client",
    gives: 0,
    leaks: true,
    warns: /^app.ts:5:7 this runs in the browser, and takes the server's "db" there/,
  },
  "a job of another file that could work in a browser too": {
    program: {
      "api.ts":
        "export const api = new (class { sent = 0; send(url: string) { if (!this.sent++ && !url) void fetch(url); } })();",
      "report.ts": 'import { api } from "./api"; export const report = (url: string) => { api.send(url); };',
      "app.ts":
        '$server import { api } from "./api"; import { report } from "./report";\nreport(RAN);\nexport const run = server(async () => api.sent);',
    },
    runs: "server",
    gives: 1,
    warns: /^app.ts:2:1 this runs only on the server \(works on "api".*but it could work in a browser too/,
  },
  "a module that a page may polyfill, in a callback": {
    program: `import crypto from "node:crypto";\nPromise.resolve(RAN).catch(() => crypto.randomUUID());\nexport const run = server(async () => 1);`,
    runs: "client",
    gives: 1,
    warns: /^app.ts:3:1 this runs only in the browser, but it uses "node:crypto", which may need Node/,
  },
  "Node, in a branch of another file's function": {
    program: {
      "load.ts":
        'import fs from "node:fs"; export const load = (name: string) => name || fs.existsSync(".");',
      "app.ts":
        '$server import { load } from "./load";\nload(RAN);\nexport const run = server(async () => 1);',
    },
    runs: "client",
    gives: 1,
    warns: /^app.ts:2:1 this runs only in the browser, but it uses "node:fs", which may need Node/,
  },
  "a function that needs Node, in one branch of two": {
    program: `import fs from "node:fs"; const save = () => fs.existsSync(".");
      if (!RAN) save(); else Math.random();
      export const run = server(async () => 1);`,
    runs: "client",
    gives: 1,
    warns: /^app.ts:3:7 this runs only in the browser, but it uses "node:fs", which may need Node/,
  },
  "an object that needs Node in another method": {
    program: `import fs from "node:fs"; const files = new (class { fetch(_: string) {} read() { fs.existsSync("."); } })();
      files.fetch(RAN);
      export const run = server(async () => 1);`,
    runs: "client",
    gives: 1,
    warns: /^app.ts:3:7 this runs only in the browser, but it uses "node:fs", which may need Node/,
  },
  "a test for the server that a page can pass too": {
    program:
      'if (typeof window === "undefined" || Date.now() > 0) RAN;\nexport const run = server(async () => 1);',
    runs: "client",
    gives: 1,
  },
  "Node in one branch of several": {
    program: "if (!RAN) process.exit(1); else Math.random();\nexport const run = server(async () => 1);",
    runs: "client",
    gives: 1,
    warns: /^app.ts:2:1 this runs only in the browser, but it uses "process", which may need Node/,
  },
  "set-up of a server value and a browser's, in one statement": {
    program: withDb(`const view = new (class { text = ""; show(text: string) { this.text = text; } })();
      function start() { db.prepare("").run(); view.show(RAN); }
      start();
      export const page = () => view.text;`),
    runs: "server",
    gives: 1,
    warns: /^app.ts:4:7 this runs only on the server \(sets up "db"\), but "view" seems to be the browser's/,
  },
  "an export of a file that is imported whole": {
    program: {
      "app.ts":
        '$server\nexport const KEY = "SECRET";\nexport const run = server(async () => KEY.length > 0);',
      "index.ts": 'export * from "./app";',
    },
    gives: true,
    leaks: true,
    warns:
      /^app.ts:2:14 the browser gets "KEY", which server functions use, only because an importer may use any export/,
  },
  "a barrel": {
    program: {
      "db.ts": DB,
      "format.ts": "export const format = (n: number) => `${n}`;",
      "lib.ts": 'export * from "./db"; export * from "./format";',
      "app.ts": `$server import { db, format } from "./lib"; export const page = () => format(1); ${ROWS}`,
    },
    gives: 0,
    leaks: true,
    warns:
      /^db.ts:6:14 only server functions use "db".*\n.*\n.*app.ts:1:\d+ imports "\.\/lib"\n.*lib.ts:1:15 imports "\.\/db"/s,
  },
  "the same with no barrel": {
    program: withDb('import { format } from "./format"; export const page = () => format(1);', {
      "format.ts": "export const format = (n: number) => `${n}`;",
    }),
    gives: 0,
  },
  "an object of which the browser reads one property": {
    program: `const config = { pageSize: 20, stripe: { name: "shop", key: "SECRET" } };
      export const page = () => { const { pageSize } = config; return pageSize + config.stripe.name; };
      export const run = server(async () => config.stripe.key.length > config.pageSize);`,
    gives: false,
    leaks: true,
    warns: /^app.ts:2:\d+ only the server reads "config.stripe.key"/,
  },
  "the same in two objects": {
    program: `const config = { pageSize: 20, maxRows: 5 }, stripe = { key: "SECRET" };
      export const page = () => config.pageSize;
      export const run = server(async () => stripe.key.length > config.maxRows);`,
    gives: true,
  },
  "a wrapper around the stub": {
    program: `${GUARD}\nexport const run = withAuth(server(async () => 1));`,
    gives: 1,
    warns: /^app.ts:3:20 "withAuth" wraps only the browser's stub, so it does not guard the endpoint "run"/,
  },
  "the same around the body": {
    program: `${GUARD}\nexport const run = server(withAuth(async () => 1));`,
    gives: 1,
  },
  "the same around a named stub": {
    program: `${GUARD}\nconst stub = server(async () => 1);\nexport const run = withAuth(stub);`,
    gives: 1,
  },
  "a store that a server function changes and the page reads": {
    program: `${STORE}\nconst cart = createStore();
      export const run = server(async () => cart.setState({ items: 1 }));
      export const page = () => cart.getState().items;`,
    gives: undefined,
    warns:
      /^app.ts:7:\d+ the server seems to change "cart" here, but the browser uses its own copy, at \S+app.ts:8:/,
  },
  "a list that a server function changes through a helper": {
    program: `const list: number[] = []; const fill = (all: number[]) => all.push(1);
      export const run = server(async () => fill(list));
      export const page = () => list.length;`,
    gives: 1,
    warns: /the server seems to change "list" here/,
  },
  "a logger that both sides write to": {
    program: `const log = new (class { lines = 0; info(_: string) { this.lines++; } })();
      export const run = server(async () => { log.info("run"); return 1; });
      export const page = () => { log.info("page"); };`,
    gives: 1,
  },
});

test("a function that wraps server() has one error, whose advice works", async () => {
  const files = (wrapper: string, call: string) =>
    withMarker({
      "src/db.server.ts": "export const user = (): string | undefined => undefined;",
      "src/auth.ts": `$server import { user } from "./db.server";\nexport const authed = ${wrapper};`,
      "src/main.ts": `$server import { authed } from "./auth"; import { user } from "./db.server";\nexport const me = ${call};`,
    });
  const errorsOf = async (wrapper: string, call: string) =>
    (await openCompiler(createProject(files(wrapper, call))).analyze()).errors;
  const wrapped = "async (...args: A) => (user() ? fn(...args) : null)";
  const head = "<A extends unknown[], R>(fn: (...args: A) => R) =>";

  expect(await errorsOf(`${head} server(${wrapped})`, "authed(async () => user())")).toMatchObject([
    {
      message: expect.stringContaining('"authed" calls server() on a function that it is given'),
      hint: expect.stringMatching(/server\(authed\.handler\(.*server\(wrap\(/),
    },
  ]);
  expect(await errorsOf(`${head} ${wrapped}`, "server(authed(async () => 1))")).toEqual([]);
});

test("a statement that would fail the server's build stays in the browser, with a warning", async () => {
  const job = (more = "") => `import { db } from "./db"; ${more}
    export const report = (text?: string) => { db.prepare(text ?? "").run(); };`;
  const calls = (argument = "") => `import { report } from "./job";\nreport(${argument});`;
  const MODE = "export const mode = import.meta.env.MODE;";
  const programs = {
    argument: withDb(calls("import.meta.env.MODE"), { "job.ts": job() }),
    imported: withDb(calls(), { "job.ts": job('export { mode } from "./env";'), "env.ts": MODE }),
    unused: withDb(calls(), {
      "job.ts": job(),
      "db.ts": `${DB} export const isDev = () => import.meta.env.DEV;`,
    }),
    page: withDb(calls(), {
      "job.ts": job('export { body } from "./page";'),
      "page.ts": "export const body = document.body;",
    }),
    asks: withDb('\nif (typeof window === "undefined") console.log(import.meta.env.MODE);'),
    // An import that only types use loads nothing, so this statement moves to the server.
    types: withDb(calls(), {
      "job.ts": job('import { mode } from "./env"; type Mode = typeof mode;'),
      "env.ts": MODE,
    }),
  };
  const files = Object.entries(programs).flatMap(([folder, program]) =>
    Object.entries(program).map(([name, text]) => [`src/${folder}/${name}`, text]),
  );
  const imports = Object.keys(programs).map(
    (folder) => `export { run as ${folder} } from "./${folder}/app";`,
  );
  const project = createProject(
    withMarker({ ...Object.fromEntries(files), "src/main.ts": imports.join("\n") }),
  );

  const { code, stderr } = await command(project, "build", "src/main.ts");
  expect(stderr.match(/^src.*(warning|error): .{24}/gm)?.toSorted()).toEqual([
    "src/argument/app.ts:3:1 warning: this runs in the browser",
    "src/asks/app.ts:3:1 warning: this runs only in the br",
    "src/imported/app.ts:3:1 warning: this runs in the browser",
    "src/page/app.ts:3:1 warning: this runs in the browser",
    "src/unused/app.ts:3:1 warning: this runs in the browser",
  ]);
  expect(code).toBe(0);
  expect((await project.import("dist/server/api.js")).default.dispatch).toBeTypeOf("function");
});

/** Every form of definition and of file. Each program's `run()` gives "SECRET", which the browser's files must not hold. */
import { beforeAll, describe, expect, test } from "vitest";
import { buildBoth, buildError } from "../support/compile.ts";
import { buildPrograms, type Halves, type Program } from "../support/halves.ts";

const RUN = 'export const run = server(async () => "SECRET");';
const DB = 'export const db = { read: (): string => "SECRET" };\nexport interface Row { id: number }';

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");

const PROGRAMS: Record<string, Program> = {
  "an arrow": RUN,
  "a function expression":
    'export const run = server(async function read(n = 1): Promise<string> { return n ? read(0) : "SECRET"; });',
  "a top-level function, declared later":
    'export const run = server(read);\n/** SECRET */\nasync function read() { return "SECRET"; } // SECRET',
  "an exported top-level function":
    'export async function read() { return "SECRET"; }\nexport const run = server(read);',
  "an imported function": {
    "read.ts": 'export default async () => "SECRET";',
    "index.ts": '$server import read from "./read"; export const run = server(read);',
  },
  "a member of an imported namespace": {
    "read.ts": 'export const read = async () => "SECRET";',
    "index.ts": '$server import * as all from "./read.js"; export const run = server(all.read);',
  },
  "a method that uses this":
    'class Service { #key = "SECRET"; async get(n = 1): Promise<string> { return this.#key.repeat(n); } }\nconst service = new Service();\nexport const run = server(service.get), again = server(service["get"]!, { meta: {} })',
  "beside functions that nothing calls":
    'const SIGN: string = "SECRET";\nfunction oldCheck() { return older(); }\nconst older = (): string => SIGN || oldCheck();\nexport const run = server(async () => SIGN);',
  "beside classes that nothing uses": {
    "db.server.ts": DB,
    "repo.ts": `$server import { db } from "./db.server"; const KEY = "SECRET";
      export class Repo { read = () => db.read(); } class Old { static key() { return KEY; } }
      export const run = server(async () => KEY);`,
    "index.ts": 'export { run } from "./repo";',
  },
  "a class with private names inside a nested body":
    'export const run = () => server(async () => new (class { #a = "SECRET"; get() { return this.#a; } })().get())();',
  "a default export": {
    "fn.ts": '$server export default server(async () => "SECRET")',
    "index.ts": 'export { default as run } from "./fn";',
  },
  "an unexported one": 'const read = server(async () => "SECRET");\nexport const run = () => read();',
  "an export under another name":
    'const read = server(async () => "SECRET");\nexport { read as run, read as "odd name" };',
  "object properties":
    'const api = { notes: { read: server(async () => "SECRET"), ["k"]: server(async () => 1) } };\nexport const run = api.notes.read;',
  "class members":
    'class Api { static a = server(async () => "SECRET"); b = server(async () => "SECRET"); }\nexport const run = async () => (await Api.a()) && new Api().b();',
  "a namespace":
    'namespace Api { export const read = server(async () => "SECRET"); }\nexport const run = Api.read;',
  "nested in a component":
    'export function Page(id: number) { const read = server(async (id: number) => (id ? "SECRET" : "")); return read(id); }\nexport const run = () => Page(1);',
  "nested, under comments": `export function run() {
    // SECRET
    /* SECRET */
    const read = server(async () => "SECRET");
    return {
      /** SECRET */
      other: server(async () => 1),
    } && read();
  }`,
  "nested, with a local type":
    'export function run() { type Id = number; return server(async (id: Id) => id && "SECRET")(1); }',
  "nameless, side by side":
    'const both = [server(async () => ""), server(async () => "SECRET")];\nexport const run = async () => (await both[0]()) + (await both[1]());',
  "wrapped, cast and commented":
    'export const run = (server /* SECRET */ (\n  // SECRET\n  (async () => "SECRET") satisfies object as () => Promise<string>, // SECRET\n  {},\n))!;',
  "with type arguments": 'export const run = server<() => Promise<string>>(async () => "SECRET");',
  "one of several declarators":
    'const a = "SECRET", shown = 1, b = "SECRET", read = server(async () => b && a);\nexport const run = () => shown && read();',
  "functions that call each other":
    'const even = server(async (n: number): Promise<string> => (n ? odd(n - 1) : "SECRET"));\nconst odd = server(async (n: number): Promise<string> => even(n - 1));\nexport const run = () => even(4);',
  "a literal that a branch returns":
    'export const run = server(async (ok = true) => (ok ? "SECRET" : null));',
  "a constant that a branch returns":
    'const KEY = "SECRET";\nexport const run = server((n = 1) => { if (n) return KEY; return n ? "other" : { n }; });',
  "a literal that a stream yields":
    'const read = server(async function* () { yield "SECRET"; yield "more"; });\nexport const run = async () => { for await (const item of read()) return item; };',
  "a literal that a callback returns":
    'const read = server(async () => [1].map((n) => (n ? "SECRET" : null)));\nexport const run = async () => (await read())[0];',
  "a part of a constant object":
    'const config = { key: "SECRET" } as const;\nexport const run = server(async () => config.key);',
  "a frozen object":
    'const config = Object.freeze({ key: "SECRET" });\nconst read = server(async (ok = true) => (ok ? { config } : null));\nexport const run = async () => (await read())!.config.key;',
  "an import cycle": {
    "other.ts":
      '$server import { run } from "./index"; export const other = server(async (): Promise<string> => run(true));',
    "index.ts":
      '$server import { other } from "./other"; export const run = server(async (done?: boolean): Promise<string> => (done ? "SECRET" : other()));',
  },
  "a dynamic import in a body": {
    "db.server.ts": DB,
    "index.ts": '$server export const run = server(async () => (await import("./db.server")).db.read());',
  },
  "a file that is imported lazily": {
    "page.ts":
      '$server export const KEY = "SECRET"; export const read = server(async () => KEY); export default read;',
    "index.ts": `const lazy = (load: () => Promise<any>) => load;
      export const Page = lazy(() => import("./page"));
      export const other = () => import("./page").then(({ read }) => read());
      export const run = () => import("./page").then((page) => page.read());`,
  },
  "a glob": {
    "pages/a.ts": `$server ${RUN}`,
    "index.ts":
      'const pages = import.meta.glob<any>("./pages/*.ts"); export const run = async () => (await pages["./pages/a.ts"]()).run();',
  },
  "a builtin that only a body uses":
    'import fs from "node:fs";\nexport const run = server(async () => fs.existsSync(".") && "SECRET");',
  "one import of a type and a server value": {
    "db.ts": `ran("SECRET");\n${DB}`,
    "index.ts":
      '$server import { db, type Row } from "./db"; export const row: Row = { id: 1 }; export const run = server(async () => db.read());',
  },
  "an import of types alone, from a server file": {
    "db.server.ts": `ran("SECRET");\n${DB}`,
    "index.ts": `$server import { type Row } from "./db.server"; import { db } from "./db.server";
      export const row: Row = { id: 1 }; export type Db = typeof db; ${RUN}`,
  },
  "an import of types alone, from a browser file": {
    "view.ts": 'document.title = "view"; export interface Props { id: number }',
    "index.ts":
      '$server import { type Props } from "./view"; export const run = server(async (_?: Props) => "SECRET");',
  },
  "middleware that imports the database": {
    "db.ts": DB,
    "auth.ts":
      'import { db } from "./db"; export const auth = (_: unknown, next: () => unknown) => db.read() && next();',
    "index.ts": `$server import { auth } from "./auth"; const shared = { use: [auth], meta: { role: "SECRET" } };
      export const run = server(async () => "SECRET", { ...shared, batch: false });`,
  },
  "a class, an enum and overloads that only a body uses": `enum Word { A = "SECRET" }
    function pick(a: string): string;
    function pick(a: unknown) { return a; }
    class Reader { #word = Word.A; read() { return pick(this.#word); } }
    export const run = server(async () => new Reader().read());`,
  "a name that browser code only shadows":
    'const key = "SECRET";\nexport const other = (key: string) => ({ key, run: { key: 1 }.key });\nexport const run = server(async () => key);',
  "a helper that only another file's body imports": {
    "other.ts": '$server export const key = () => "SECRET"; export const ping = server(async () => 1);',
    "index.ts":
      '$server import { key, ping } from "./other"; export { ping }; export const run = server(async () => key());',
  },
  "DOM code and a style sheet beside it": {
    "page.css": "a { color: red }",
    "index.ts": `$server import "./page.css"; document.title = "page"; export const width = document.title.length; ${RUN}`,
  },
  "JSON that only a body uses": {
    "keys.json": '{ "key": "SECRET" }',
    "index.ts":
      '$server import keys from "./keys.json" with { type: "json" }; export const run = server(async () => keys.key);',
  },
  "no semicolons":
    'const shown = [1]\nconst key = "SECRET"\n;[shown].length\nconst read = server(async () => key)\nconst other = "SECRET";\n(shown as any).x = 1\nexport const run = server(async () => other && read())',
  "directives and a hashbang": { "index.ts": `#!/usr/bin/env node\n"use client"\n$server\n${RUN}` },
  "imports at the end": {
    "index.ts": 'const key = "SECRET"\nexport const run = server(async () => key)\n$server',
  },
  "names of globals that a codec might use": `const Date = 1, Map = 2, Uint8Array = 3, Object = 4, Array = 5, JSON = 6, Set = 7, Error = 8, Symbol = 9;
    const read = server(async (value: { a: globalThis.Date | string[] | globalThis.Map<string, 1> | Record<string, 1> }) => Date + Map + Uint8Array + Object + Array + JSON + Set + Error + Symbol && value && "SECRET");
    export const run = () => Date + Map + Uint8Array + Object + Array + JSON + Set + Error + Symbol && read({ a: [""] });`,
  "a renamed marker": {
    "index.ts":
      'import { server as rpc } from "pu-239"; const again = rpc; export const run = again(async () => "SECRET");',
  },
  "a namespace of the package": {
    "index.ts": 'import * as pu from "pu-239"; export const run = pu.server(async () => "SECRET");',
  },
  "the marker through barrels": {
    "a.ts": 'export * from "pu-239";',
    "b.ts": 'export { server as default } from "./a";',
    "index.ts": 'import rpc from "./b"; export const run = rpc(async () => "SECRET");',
  },
  "a function through barrels": {
    "fn.ts": `$server export const key = "SECRET"; export const read = server(async () => key);`,
    "a.ts": 'export * from "./fn";',
    "b.ts": 'export { read as get } from "./a"; export * from "./a";',
    "index.ts": 'import { get, read } from "./b"; export const run = () => get === read && get();',
  },
  "another function called server": {
    "fn.ts": `$server export const local = (server: (n: number) => number) => server(1); ${RUN}`,
    "index.ts":
      'import { run as read } from "./fn"; const server = (fn: () => unknown) => fn; export const run = server(() => read());',
  },
  ".tsx": {
    "index.tsx": `/** @jsxRuntime classic */\n/** @jsx make */\n$server import { make } from "./make";
      const Mail = () => <b>SECRET</b>;
      export const Page = () => <form action={server(async () => 1)}>page</form>;
      export const run = server(async (): Promise<string> => <Mail />);`,
    "make.ts":
      'export const make = (tag: any, _: any, text: any) => (typeof tag === "function" ? tag() : text);',
  },
  ".js": { "index.js": `$server ${RUN}` },
  ".mjs": { "index.mjs": `$server ${RUN}` },
  ".jsx": {
    "index.jsx": `/** @jsxRuntime classic */\n$server const React = { createElement: (_, __, text) => text };\nexport const run = server(/** @returns {Promise<string>} */ async () => <b>SECRET</b>);`,
  },
  ".mts": {
    "fn.mts": `$server export const run = server(async () => <string>"SECRET");`,
    "index.ts": 'export * from "./fn.mjs";',
  },
  "a byte-order mark, CRLF and non-ASCII text": {
    "index.ts":
      '\ufeff// 😀 é\r\n$server\r\nexport const 名前 = "😀";\r\nconst clé = `SECRET`; // é\r\nexport const run = server(async (größe?: "é") => clé);\r\n',
  },
  "CR alone": {
    "index.ts": `$server\r// SECRET\rconst key = "SECRET" // SECRET\rexport const run = server(async () => key)\r`,
  },
  "UTF-16": { "index.ts": utf16(`import { server } from "pu-239";\n${RUN}`) },
  "a compiled file with its own source map": {
    "index.js": `$server ${RUN}\nexport const shown = 1;\n//# sourceMappingURL=SECRET.map\n`,
  },
  "a comment in a legacy code page": {
    "old.ts": Buffer.from("// caf\xe9\nexport const old = 1;", "latin1"),
    "index.ts": `$server export type { old } from "./old"; ${RUN}`,
  },
  "a JSDoc cast": {
    "index.js":
      '$server export const run = server(/** @type {(n?: number) => Promise<string>} */ (async (n) => "SECRET"));',
  },
  "an odd file name": {
    "it's [a] $b é.ts": `$server ${RUN}`,
    "index.ts": `export * from "./it's [a] $b é";`,
  },
};

describe.each([
  ["with no tsconfig", {}],
  [
    "with verbatimModuleSyntax",
    { "tsconfig.json": '{ "compilerOptions": { "verbatimModuleSyntax": true } }' },
  ],
])("%s", (_, shared) => {
  let halves: Halves;
  const numbered = (program: Program, i: number): Program => {
    const number = (text: string) => text.replaceAll("SECRET", `SECRET_${i}_`);
    if (typeof program === "string") return number(program);
    return Object.fromEntries(
      Object.entries(program).map(([name, text]) => [
        name,
        typeof text === "string"
          ? number(text)
          : text[0] === 0xff
            ? utf16(number(new TextDecoder("utf-16le").decode(text)))
            : text,
      ]),
    );
  };

  beforeAll(async () => {
    halves = await buildPrograms(Object.values(PROGRAMS).map(numbered), shared);
  });

  test.each(Object.keys(PROGRAMS).map((title, i) => [title, i] as const))("%s", async (_, i) => {
    expect(await halves.clients[i].run()).toBe(`SECRET_${i}_`);
    expect(halves.clientText.includes(`SECRET_${i}_`)).toBe(false);
  });

  test("the browser's files name no server module, and each definition has one id", () => {
    expect(halves.clientText.match(/node:fs|db\.server/g)).toBeNull();
    const { functions } = JSON.parse(halves.project.read("dist/server/manifest.json"));
    expect(new Set(functions.map(({ file, line, column }) => `${file}:${line}:${column}`)).size).toBe(
      functions.length,
    );
  });
});

test("an exported middleware that nothing imports yet stays out of the browser", async () => {
  const { client, clientText } = await buildBoth({
    "src/db.server.ts": `export const sessions = new Set(["ann"]);`,
    "src/auth.ts": `import { server } from "pu-239"; import { sessions } from "./db.server";
      export const signedIn = (_: unknown, next: () => unknown) => sessions.has("GUARD_TEXT") && next();
      export const count = server(async () => sessions.size);`,
    "src/main.ts": `export { count } from "./auth";`,
  });
  expect(await client.count()).toBe(1);
  expect(clientText).not.toContain("GUARD_TEXT");
});

test("a function that uses the page's globals fails the build, unless it asks whether they exist", async () => {
  const error = await buildError({
    "src/main.ts": `import { server } from "pu-239";
export const theme = server(async () => localStorage.getItem("theme"));
export const title = server(async () => (typeof document === "undefined" ? "" : document.title));
export const own = server(async (window: number) => window);`,
  });
  expect(error).toMatchInlineSnapshot(`
    "src/main.ts:2:41 error: server function "theme" uses "localStorage", which only the browser has.
      2 | export const theme = server(async () => localStorage.getItem("theme"));
        |                                         ^^^^^^^^^^^^
    Read it in the browser, and pass the value as an argument. If your server has one too, write globalThis.localStorage."
  `);
});

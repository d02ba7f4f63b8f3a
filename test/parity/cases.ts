/**
 * What must be the same under `vite`, `vite preview` and `pu-239 serve`. To add a case, add a row: all rows are one
 * app, so a row costs only its requests.
 */
import { once } from "node:events";
import { version } from "vite";
import { WebSocket } from "ws";
import { callJson, page } from "../support/dev.ts";
import type { Files } from "../support/project.ts";
import { ROUTE_CASES, ROUTE_FILES } from "./route-cases.ts";

/** Vite 6 has no `import.meta.resolve` in dev. */
const RESOLVED = version.startsWith("6.")
  ? '"./other/resolved.txt", import.meta.url'
  : 'import.meta.resolve("./other/resolved.txt")';

export interface Case {
  name: string;
  /** Files that the app needs for it. */
  files?: Files;
  /** A module in `src/` that exports a server function as `run`. Its result is the answer, unless there is an `ask`. */
  module?: string;
  ask?: (url: string, call: () => Promise<unknown>) => Promise<unknown>;
  /** It asks for the client's files, which `pu-239 build` does not make. */
  needsClient?: true;
  answer: unknown;
}

const PARTNER = "https://partner.example";

export const APP: Files = {
  "vite.config.js": `import pu239 from "pu-239/vite";
    export default {
      root: "src",
      base: "/app/",
      plugins: [pu239()],
      build: { outDir: "../site", emptyOutDir: true },
      server: { proxy: { "^/api(/chat)?$": { target: "$BACKEND", ws: true } } },
    };`,
  "pu-239.config.ts": `export default { outDir: "dist", handler: "./src/handler.server.ts", routes: "./src/routes.ts" };`,
  "src/handler.server.ts": `import { RpcError } from "pu-239";
    import { context } from "pu-239/server";
    import { state } from "./visits.ts";
    export default {
      json: true,
      exposeErrors: false,
      onError: (error: Error, { name }: { name: string }) => state.errors.push([name, error.message]),
      origins: ["${PARTNER}"],
      use: (_: unknown, next: () => unknown) => {
        if (context().headers.has("x-stranger")) throw new RpcError("unauthenticated", "sign in");
        return next();
      },
    };`,
  ...ROUTE_FILES,
  "src/index.html": page("/main.ts", "<title>home</title>"),
  "packages/styles/package.json": `{ "name": "styles", "type": "module", "exports": "./index.ts" }`,
};

const reading = (body: string, top = "") => `
  import { readFileSync, readdirSync } from "node:fs";
  import path, { dirname, join } from "node:path";
  import { fileURLToPath } from "node:url";
  ${top}
  export const run = server(async (): Promise<unknown> => ${body});`;

async function corsOf(url: string, origin: string, method: string): Promise<unknown[]> {
  const { status, headers } = await fetch(`${url}/api?fn=missing`, {
    method,
    headers: { origin, "content-type": "application/json", "access-control-request-method": "POST" },
    ...(method === "POST" && { body: "[]" }),
  });
  return [status, ...["origin", "credentials"].map((name) => headers.get(`access-control-allow-${name}`))];
}

async function titleAt(url: string): Promise<string | undefined> {
  const text = await (await fetch(url, { headers: { accept: "text/html" } })).text();
  return /<title>(.*?)</.exec(text)?.[1];
}

export const CASES: Case[] = [
  {
    name: "the config beside vite.config.js guards an app whose root is src",
    ask: async (url) => {
      const headers = { "content-type": "application/json", "x-stranger": "1" };
      return (await fetch(`${url}/api?fn=case1`, { method: "POST", headers, body: "[]" })).json();
    },
    answer: { code: "unauthenticated", message: "sign in" },
  },
  {
    name: "the .env files, their order and their expansion",
    files: {
      ".env": "\uFEFFDB_HOST=base\rURL=pg://${DB_HOST}/x\r   \rKEY=pa$word1\rA=base\rB=base\rC=base\rD=base",
      ".env.local": Buffer.from("\uFEFFDB_HOST=local\r\nB=lócal\r\nC=local\r\nD=local", "utf16le"),
      ".env.production": "C=production\nD=production",
      ".env.production.local": "D=production.local",
      ".env.development": "A=development",
    },
    module: reading(`["URL", "KEY", "A", "B", "C", "D"].map((name) => process.env[name])`),
    answer: ["pg://local/x", "pa$word1", "base", "lócal", "production", "production.local"],
  },
  {
    name: "the .env file in Vite's root",
    files: { "src/.env": "IN_ROOT=yes" },
    module: reading("process.env.IN_ROOT"),
    needsClient: true,
    answer: "yes",
  },
  {
    name: "a file beside server code",
    files: { "src/mail/welcome.txt": "SECRET welcome" },
    module: reading(`readFileSync(new URL("./mail/welcome.txt", import.meta.url), "utf8")`),
    answer: "SECRET welcome",
  },
  {
    name: "files that are named at run time, with a space and an accent",
    files: { "src/letters/dé part.txt": "SECRET bye", "src/one.sql": "SECRET one" },
    module: reading(
      "[letter('dé part'), query('one')]",
      `const letter = (name: string) => readFileSync(new URL(\`./letters/\${name}.txt\`, import.meta.url), "utf8");
       const query = (name: string) => readFileSync(join(import.meta.dirname, name + ".sql"), "utf8");`,
    ),
    answer: ["SECRET bye", "SECRET one"],
  },
  {
    name: "a folder above the module, by way of __dirname",
    files: { "migrations/0001.sql": "SECRET", "migrations/meta/journal.json": "{}" },
    module: reading(
      `[readdirSync(path.resolve(__dirname, "..", "migrations")), readdirSync(\`\${__dirname}/../migrations/meta\`)]`,
      "const __filename = fileURLToPath(import.meta.url); const __dirname = dirname(__filename);",
    ),
    answer: [["0001.sql", "meta"], ["journal.json"]],
  },
  {
    name: "a file beside a module that is imported late",
    files: {
      "src/late/index.ts": `import { readFileSync } from "node:fs";
        export const text = readFileSync(new URL("text.txt", import.meta.url), "utf8");`,
      "src/late/text.txt": "SECRET late",
    },
    module: reading(`(await import("./late/index.ts")).text`),
    answer: "SECRET late",
  },
  {
    name: "a worker thread and a child process, with their own imports and files",
    files: {
      "src/jobs/thread.mjs": `import { parentPort } from "node:worker_threads"; import { text } from "./shared.mjs";
        parentPort.postMessage("thread " + text);`,
      "src/jobs/child.mjs": `import { text } from "./shared.mjs"; console.log("child " + text);`,
      "src/jobs/shared.mjs": `import { readFileSync } from "node:fs";
        export const text = readFileSync(new URL("./job.txt", import.meta.url), "utf8");`,
      "src/jobs/job.txt": "SECRET job",
    },
    module: reading(
      `[
        (await once(new Worker(new URL("./jobs/thread.mjs", import.meta.url)), "message"))[0],
        String(execFileSync(process.execPath, [fileURLToPath(new URL("./jobs/child.mjs", import.meta.url))])),
      ]`,
      `import { execFileSync } from "node:child_process"; import { once } from "node:events";
       import { Worker } from "node:worker_threads";`,
    ),
    answer: ["thread SECRET job", "child SECRET job\n"],
  },
  {
    name: "files that are named by require, by import.meta.resolve and by a CommonJS script, and one that is run",
    files: {
      "src/other/version.json": '"SECRET 1.0"',
      "src/other/resolved.txt": "SECRET resolved",
      "src/other/old.cjs": `console.log(require("fs").readFileSync(__dirname + "/old.txt", "utf8"));`,
      "src/other/old.txt": "SECRET old",
      "src/other/run.sh": "#!/bin/sh\necho SECRET shell",
    },
    module: reading(
      `[
        require("./other/version.json"),
        readFileSync(new URL(${RESOLVED}), "utf8"),
        String(execFileSync(process.execPath, [join(import.meta.dirname, "other/old.cjs")])),
        String(execFileSync(join(import.meta.dirname, "other/run.sh"))),
      ]`,
      `import { execFileSync } from "node:child_process"; import { createRequire } from "node:module";
       const require = createRequire(import.meta.url);`,
    ),
    answer: ["SECRET 1.0", "SECRET resolved", "SECRET old\n", "SECRET shell\n"],
  },
  {
    name: "a workspace package with a native dependency and a file of its own",
    files: {
      "packages/styles/index.ts": `import { readFileSync } from "node:fs"; import { transform } from "lightningcss";
        export const minified = (): string => {
          const code = readFileSync(new URL("./sheet.txt", import.meta.url));
          return String(transform({ filename: "a.css", code, minify: true }).code);
        };`,
      "packages/styles/sheet.txt": "a { color: #ff0000 }",
    },
    module: reading("minified()", `import { minified } from "styles";`),
    answer: "a{color:red}",
  },
  {
    name: "the page, a route, a public file and the scripts, under the base",
    files: { "src/public/robots.txt": "robots" },
    needsClient: true,
    ask: async (url) => {
      const html = await (await fetch(`${url}/app/`)).text();
      const script = await fetch(url + [...html.matchAll(/ src="(.*?)"/g)].at(-1)![1]);
      return [
        await titleAt(`${url}/app/`),
        await titleAt(`${url}/app/notes/7`),
        await (await fetch(`${url}/app/robots.txt`)).text(),
        [new URL(script.url).pathname.startsWith("/app/"), script.headers.get("content-type")],
      ];
    },
    answer: ["home", "home", "robots", [true, "text/javascript"]],
  },
  {
    name: "a listed origin may call with credentials",
    ask: async (url) => [await corsOf(url, PARTNER, "OPTIONS"), await corsOf(url, PARTNER, "POST")],
    answer: [
      [204, PARTNER, "true"],
      [404, PARTNER, "true"],
    ],
  },
  {
    name: "another port of localhost, which Vite allows, may not",
    ask: (url) => corsOf(url, "http://localhost:1", "OPTIONS"),
    answer: [403, null, null],
  },
  {
    name: "a large result is compressed, once",
    module: `export const run = server(async () => "row ".repeat(5000), { id: 300n });`,
    ask: async (url) => {
      const init = { method: "POST", headers: { "accept-encoding": "br" }, body: Uint8Array.of(172, 2) };
      const response = await fetch(`${url}/api`, init);
      return [response.headers.get("content-encoding"), (await response.arrayBuffer()).byteLength];
    },
    answer: ["br", 20_003],
  },
  {
    name: "a socket opens at the endpoint, though Vite's proxy has that path",
    ask: async (url) => {
      const socket = new WebSocket(`${url.replace("http", "ws")}/api`);
      await once(socket, "open");
      socket.ping();
      await once(socket, "pong");
      socket.close(1000);
      return (await once(socket, "close"))[0];
    },
    answer: 1000,
  },
  {
    name: "a function's own path takes JSON and a preflight, and has the guards",
    module: `export const run = server(async (a: number, b = 2) => a * b, { id: "times" });`,
    async ask(url) {
      const send = (method: string, more = {}) =>
        fetch(`${url}/api/fn/times`, {
          method,
          headers: { "content-type": "application/json", origin: PARTNER, ...more },
          ...(method === "POST" && { body: '{ "a": 21 }' }),
        });
      const preflight = await send("OPTIONS", { "access-control-request-method": "POST" });
      return [
        await (await send("POST")).json(),
        preflight.headers.get("access-control-allow-origin"),
        (await send("POST", { "x-stranger": "1" })).status,
      ];
    },
    answer: [42, PARTNER, 401],
  },
  ...ROUTE_CASES,
];

/** The app's files. The function of row 3 is called `case3`. */
export function appFiles(): Files {
  const modules = CASES.flatMap(({ module }, i): [string, string][] =>
    module
      ? [
          [
            `case${i}.ts`,
            `import { server } from "pu-239"; ${module.replace("const run =", `const case${i} =`)}`,
          ],
        ]
      : [],
  );
  return Object.assign(
    { ...APP, "src/main.ts": modules.map(([name]) => `export * from "./${name}";`).join("\n") },
    Object.fromEntries(modules.map(([name, text]) => [`src/${name}`, text])),
    ...CASES.map(({ files }) => files),
  );
}

export function answerOf(row: Case, url: string): Promise<unknown> {
  const call = () => callJson(`${url}/api`, `case${CASES.indexOf(row)}`);
  return row.ask ? row.ask(url, call) : call();
}

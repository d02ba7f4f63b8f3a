import { rmSync, symlinkSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import {
  ask,
  callJson,
  checkersOf,
  eventually,
  isRunning,
  page,
  startVite,
  viteConfig,
} from "../support/dev.ts";
import { createProject, type Project, type Running } from "../support/project.ts";

const library = (name: string) => ({
  "package.json": `{ "name": "${name}", "type": "module", "exports": "./index.js", "dependencies": { "pu-239": "*" } }`,
  "index.js": `import { server } from "pu-239";\nexport const ${name} = server(async () => "SECRET_${name}");`,
  "index.js.map": `{ "version": 3, "sources": ["index.ts"], "sourcesContent": ["SECRET_MAP"], "mappings": "" }`,
});
const under = (folder: string, files: Record<string, string>) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

let project: Project;
let dev: Running;
const call = (name: string, ...args: unknown[]) => callJson(`${dev.url}/api`, name, ...args);

beforeAll(async () => {
  project = createProject(
    {
      "package.json": `{ "name": "app", "type": "module", "dependencies": { "installed": "*", "linked": "*", "included": "*" } }`,
      "vite.config.js": viteConfig(`optimizeDeps: { include: ["included"] }`),
      ".env": "TOKEN=SECRET_ENV\nVITE_TITLE=public",
      "index.html": page("/src/main.ts"),
      "admin.html": `<script type="module">import "/src/admin.ts";</script>`,
      "dist/server/api.js": `export default "SECRET_BUILT";`,
      "src/admin.ts": `import { server } from "pu-239"; export const admin = server(async () => "admin");`,
      "src/pool.server.ts": `export const pool = { id: Math.random(), name: "SECRET_POOL" };`,
      "src/keys.server.json": `{ "key": "SECRET_JSON" }`,
      "src/creds.json": `{ "key": "SECRET_CREDS" }`,
      "src/schema.sql": "SECRET_SQL",
      "src/labels.json": `{ "title": "for both sides" }`,
      "src/data.ts": `import { server } from "pu-239";
        import creds from "./creds.json";
        import labels from "./labels.json";
        import schema from "./schema.sql?raw";
        export const data = server(async (): Promise<string> => creds.key + schema + labels.title);
        console.log(labels);`,
      "src/helper.ts": `export const decorate = (text: string) => "SECRET_HELPER " + text;`,
      "src/shared.ts": `export const shared = "on both sides";`,
      "src/types.ts": `export interface Person { name: string }`,
      "src/worker.ts": `import { server } from "pu-239"; void server(async function inWorker() { return "SECRET_WORKER"; })();`,
      "src/main.ts": `import { server } from "pu-239";
        import { decorate } from "./helper";
        import { pool } from "./pool.server";
        import { shared } from "./shared";
        import type { Person } from "./types";
        export { installed } from "installed";
        export { linked } from "linked";
        export { included } from "included";
        export const greet = server(async (person: Person) => decorate("SECRET_BODY " + Object.values(person).join()));
        export const poolId = server(async () => pool.id + shared);
        export const token = server(async () => process.env.TOKEN);
        export const fail = server(async (): Promise<void> => {
          throw new Error("on line 13");
        });
        export { data } from "./data";
        export const pages = import.meta.glob("./pages/*.ts");
        new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
        console.log(import.meta.env, process.env.TOKEN, shared);`,
      ...under("node_modules/installed", library("installed")),
      ...under("packages/linked", library("linked")),
      ...under("packages/included", library("included")),
    },
    ["vite", "@types/node"],
  );
  for (const name of ["linked", "included"])
    symlinkSync(project.path(`packages/${name}`), project.path(`node_modules/${name}`), "junction");
  dev = await startVite(project);
});

describe("no server text reaches the browser", () => {
  test("in the page's modules, their maps, a worker or a pre-bundled package", async () => {
    const paths = new Set(["/src/main.ts"]);
    let all = "";
    for (const path of paths) {
      const { status, text } = await ask(dev.url + path);
      expect([path, status]).toEqual([path, 200]);
      all += text + (await ask(dev.url + path.replace(/\?|$/, ".map$&"))).text;
      for (const [, next] of text.matchAll(
        /"(\/(?:src|packages|node_modules\/\.vite)\/[^"]+\.[jt]s(?:\?[^"]*)?)"/g,
      ))
        paths.add(next!);
    }
    expect([...paths].join()).toMatch(/deps\/installed.*packages\/linked.*deps\/included.*worker_file/);
    expect(all).toContain('"VITE_TITLE": "public"');
    expect(all).toContain("sourcesContent");
    expect(all).not.toMatch(/SECRET_\w+/);
    expect(project.textUnder("node_modules/.vite")).not.toMatch(/SECRET_\w+/);
  });

  test.each([
    "/src/main.ts",
    "/src/worker.ts",
    "/src/helper.ts",
    "/src/pool.server.ts",
    "/src/keys.server.json",
    "/src/creds.json",
    "/src/schema.sql",
    "/packages/linked/index.js",
    "/node_modules/installed/index.js",
    "/node_modules/installed/index.js.map",
    "/dist/server/api.js",
  ])("however %s is asked for", async (path) => {
    for (const url of [path, `/@fs${project.root}${path}`, path.replace(/\.(?=\w+$)/, "%2E")]) {
      const queries = [
        "",
        "?raw",
        "?import&raw",
        "?inline",
        "?url&inline",
        "?import",
        "?pu239-server",
        "?vue",
        "?worker&raw",
      ];
      for (const query of queries)
        expect((await ask(dev.url + url + query)).text, url + query).not.toMatch(/SECRET_\w+/);
      expect((await ask(dev.url + url, { "sec-fetch-dest": "document" })).status, url).toBe(403);
      expect((await ask(dev.url + url, {}, "POST")).status, url).toBe(403);
    }
    expect(await call("greet", { name: "a" })).toBe("SECRET_HELPER SECRET_BODY a");
  });

  test("as the module behind pu-239/api", async () => {
    expect((await ask(`${dev.url}/@id/__x00__pu-239-api`)).text).toContain("holds the server");
  });

  test("as data that is named in the way of an import", async () => {
    for (const path of [
      "/src/creds?import",
      "/src/creds",
      `/@id/${project.root}/src/creds.json?import`,
      `/@id/${project.root}/src/schema.sql?import&raw`,
    ])
      expect((await ask(dev.url + path)).text, path).not.toMatch(/SECRET_\w+/);
    expect(await call("data")).toBe("SECRET_CREDSSECRET_SQLfor both sides");
  });

  test("but a file that both sides use can be read", async () => {
    expect((await ask(`${dev.url}/src/shared.ts?raw`)).text).toContain("on both sides");
    expect((await ask(`${dev.url}/src/labels.json`)).text).toContain("for both sides");
  });
});

test.each(["installed", "linked", "included"])("a function of the %s package answers", async (name) => {
  expect(await call(name)).toBe(`SECRET_${name}`);
});

test("another page's functions are there once it has been opened", async () => {
  expect(await call("admin")).toMatchObject({ code: "unknown_function" });
  await ask(`${dev.url}/admin.html`);
  expect(await call("admin")).toBe("admin");
});

test("the terminal gets one short line a call, and the inspector's address", async () => {
  await call("token");
  await eventually(() => expect(dev.output()).toMatch(/\[vite\] token ok [\d.]+ ms, \d+ B in, \d+ B out\n/));
  expect(dev.output().match(/token ok/g)).toHaveLength(1);
  expect(dev.output()).toContain(`${dev.url}/__pu-239\n`);
});

test("a call that offers to upgrade to HTTP/2 is answered", async () => {
  const headers = { connection: "Upgrade", upgrade: "h2c", "content-type": "application/json" };
  expect(await ask(`${dev.url}/api?fn=installed`, headers, "POST")).toEqual({
    status: 200,
    text: '"SECRET_installed"\n',
  });
});

test("a stack names the original file and line", async () => {
  expect(await call("fail")).toMatchObject({
    code: "internal",
    message: expect.stringContaining("on line 13"),
  });
  await eventually(() => expect(dev.output()).toMatch(/Error: on line 13\n.*src\/main\.ts:13:17/));
});

test.each(["/api?fn=token", "/__pu-239", "/__pu-239/functions", "/__pu-239/calls"])(
  "%s refuses another site, and a host that Vite does not allow",
  async (path) => {
    const method = path.startsWith("/api") ? "POST" : "GET";
    for (const headers of [
      { "sec-fetch-site": "same-site" },
      { origin: "http://other.test" },
      { host: "other.test" },
    ])
      expect((await ask(dev.url + path, headers, method)).status).toBe(403);
  },
);

describe("an edit takes effect on the next call", () => {
  let poolId: string;
  beforeAll(async () => void (poolId = await call("poolId")));

  test("to a body", async () => {
    project.edit("src/main.ts", "SECRET_BODY", "new body");
    expect(await call("greet", { name: "a" })).toBe("SECRET_HELPER new body a");
  });

  test("to a helper", async () => {
    project.edit("src/helper.ts", "SECRET_HELPER", "new helper");
    expect(await call("greet", { name: "a" })).toBe("new helper new body a");
  });

  test("to a type", async () => {
    project.edit("src/types.ts", "name: string", "name: string; age: number");
    expect(await call("greet", { name: "a" })).toMatchObject({ code: "invalid_argument" });
    expect(await call("greet", { name: "a", age: 3 })).toBe("new helper new body a,3");
  });

  test("that breaks the code, and that mends it", async () => {
    project.edit("src/helper.ts", "=>", "=> (");
    expect((await call("token")).message).toMatch(/src\/helper.ts:1:\d+ error: syntax error/);
    project.edit("src/helper.ts", "=> (", "=>");
    expect(await call("token")).toBe("SECRET_ENV");
  });

  test("that adds a file, and that deletes it", async () => {
    project.write({
      "src/pages/a.ts": `import { server } from "pu-239"; export const added = server(async () => 1);`,
    });
    await eventually(async () => expect(await call("added")).toBe(1));
    rmSync(project.path("src/pages/a.ts"));
    expect(await call("added")).toMatchObject({ code: "unknown_function" });
  });

  test("and none has run an unrelated module again, or spoken of a reload of the server", async () => {
    expect(await call("poolId")).toBe(poolId);
    expect(dev.output()).not.toContain("(ssr)");
  });
});

describe("the server restarts", () => {
  const saveConfig = (config: string, check: () => unknown) => {
    project.write({ "pu-239.config.ts": `export default ${config};` });
    return eventually(check);
  };

  test("when .env changes", async () => {
    project.edit(".env", "SECRET_ENV", "second");
    await eventually(async () => expect(await call("token")).toBe("second"));
  });

  test("but goes on as it was if the new config is wrong", async () => {
    await saveConfig(`{ endpiont: "/rpc" }`, () =>
      expect(dev.output()).toContain('unknown key "endpiont". Did you mean "endpoint"?'),
    );
    expect(await call("token")).toBe("second");
  });

  test("when the config changes", async () => {
    await saveConfig(`{ endpoint: "/rpc" }`, async () =>
      expect(await callJson(`${dev.url}/rpc`, "token")).toBe("second"),
    );
  });

  test("again if the config is saved after a restart has read it, and before its watcher is there", async () => {
    const saveLate = `import { writeFileSync } from "node:fs";
      await new Promise((resolve) => setTimeout(resolve, 20));
      writeFileSync("pu-239.config.ts", 'export default { endpoint: "/late" };');`;
    project.write({ "pu-239.config.ts": `${saveLate} export default { endpoint: "/early" };` });
    await eventually(async () => expect(await callJson(`${dev.url}/late`, "token")).toBe("second"));
  });
});

test("one checker is left after the restarts, and it ends with the server", async () => {
  // A restart may have found all types in the cache, and then only an edit starts the checker.
  project.edit("src/types.ts", "age: number", "age: number; city?: string");
  await callJson(`${dev.url}/late`, "token");
  await eventually(() => expect(checkersOf(dev.pid)).toHaveLength(1));
  const [checker] = checkersOf(dev.pid);
  // The signal goes to Vite alone, not to its group.
  process.kill(dev.pid, "SIGTERM");
  await eventually(() => expect([isRunning(dev.pid), isRunning(checker!)]).toEqual([false, false]));
});

test("an edit reaches a file's functions even when another file's import has run that file first", async () => {
  const shared = createProject(
    {
      "vite.config.js": viteConfig(),
      "index.html": page("/main.ts"),
      "main.ts": `export { a } from "./auth"; export { b } from "./api";`,
      "db.server.ts": `export const store = { version: "one", id: Math.random() };`,
      "auth.ts": `import { server } from "pu-239"; import { store } from "./db.server";
        export const helper = () => store;
        export const a = server(async () => store);`,
      "api.ts": `import { server } from "pu-239"; import { helper } from "./auth";
        export const b = server(async () => helper());`,
    },
    ["vite"],
  );
  const { url } = await startVite(shared);
  const both = async () => [await callJson(`${url}/api`, "a"), await callJson(`${url}/api`, "b")];
  expect(await both()).toMatchObject([{ version: "one" }, { version: "one" }]);
  shared.edit("db.server.ts", "one", "second");
  expect(await both()).toMatchObject([{ version: "second" }, { version: "second" }]);
  await eventually(async () => expect(new Set((await both()).map(({ id }) => id)).size).toBe(1));
});

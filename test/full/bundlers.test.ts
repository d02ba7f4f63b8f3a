import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { checkersOf, eventually, unpacked, VITE } from "../support/dev.ts";
import {
  CLI,
  createProject,
  mustRun,
  REPO,
  run,
  start,
  type Files,
  type Project,
} from "../support/project.ts";

const TOOLS = join(REPO, "test/full/bundlers");
const OTHERS = ["rollup", "rolldown", "esbuild", "webpack", "rspack"];
const ALL = ["vite", ...OTHERS];

const app: Files = {
  "pu-239.config.ts": `export default { roots: ["src/main.ts"], endpoint: "/rpc" };`,
  "src/types.ts": `export interface Note { text: string; at: Date }`,
  "src/db.server.ts": `export const rows: unknown[] = []; export const driver = "SECRET_DRIVER";`,
  "src/helper.ts": `export const shout = (text: string) => text.toUpperCase() + " SECRET_HELPER";`,
  "src/notes.ts": `
    import { platform } from "node:os";
    import { server } from "pu-239";
    import { context } from "pu-239/server";
    import { driver, rows } from "./db.server";
    import { shout } from "./helper";
    import type { Note } from "./types";

    // SECRET_COMMENT
    export const add = server(async (note: Note) => {
      rows.push(note, platform(), context());
      return { text: shout(note.text) + " SECRET_BODY " + driver, at: note.at };
    });
    export const label = "SHOWN_IN_BROWSER";`,
  "src/main.ts": `
    export * from "./notes";
    export { twice } from "library";
    export { configure, http } from "pu-239/client";`,
  "node_modules/library/package.json": `{ "name": "library", "type": "module", "exports": "./index.js", "dependencies": { "pu-239": "*" } }`,
  "node_modules/library/index.js": `
    import { server } from "pu-239";
    export const twice = server(/** @param {number} n */ async (n) => n * 2 + "SECRET_LIBRARY".length);`,
  "src/server.ts": `
    import { createServer } from "node:http";
    import api from "pu-239/api";
    import { createNodeHandler } from "pu-239/node";
    import { rows } from "./db.server";

    const handler = createNodeHandler(api);
    const http = createServer((request, response) =>
      request.url === "/rows" ? response.end(String(rows.length)) : handler(request, response));
    http.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + (http.address() as any).port + "/"));`,
  "vite.config.js": `
    import pu239 from "pu-239/vite";
    export default ({ isSsrBuild }) => ({
      plugins: [pu239()],
      build: {
        sourcemap: true,
        rolldownOptions: {
          input: isSsrBuild ? undefined : process.env.ENTRY,
          preserveEntrySignatures: "strict",
          output: { entryFileNames: "main.js" },
        },
      },
    });`,
};

function createApp(more: Files = {}): Project {
  const tools = ["rollup", "esbuild", "webpack", "@rspack/core"];
  const helpers = ["@rollup/plugin-node-resolve", "rollup-plugin-esbuild", "esbuild-loader"];
  return createProject({ ...app, "bundle.js": readFileSync(join(TOOLS, "bundle.js")), ...more }, [
    "vite",
    "rolldown",
    "@types/node",
  ]).link([...tools, ...helpers], TOOLS);
}

function command(project: Project, bundler: string, entry: string, out: string, ...flags: string[]) {
  const ssr = flags.includes("--node") ? ["--ssr", entry] : [];
  const args =
    bundler === "vite"
      ? [VITE, "build", "--outDir", out, ...ssr, ...flags.filter((flag) => flag === "--watch")]
      : ["bundle.js", bundler, entry, out, ...flags];
  return [process.execPath, args, project.root, { ENTRY: entry } as Record<string, string>] as const;
}

/** The built client, calling `url`. */
async function clientOf(project: Project, folder: string, url: string) {
  const client = await project.import(`${folder}/main.js`);
  client.configure({ transport: client.http({ url }) });
  return client;
}

const note = { text: "hi", at: new Date(5) };
const answer = { text: "HI SECRET_HELPER SECRET_BODY SECRET_DRIVER", at: new Date(5) };

describe("one app", () => {
  let project: Project;
  let url: string;

  beforeAll(async () => {
    project = createApp({
      "src/bad-import.ts": `import { driver } from "./db.server"; export default driver;`,
      "src/as-url.ts": `export default new URL("./notes.ts", import.meta.url);`,
      "src/as-text.ts": `import text from "./notes.ts" with { type: "text" }; export default text;`,
      // The compiler does not read this extension, and each bundler takes the file for JavaScript.
      "src/rpc.ts": `export { server as rpc, RpcError } from "pu-239";`,
      "src/leak.es6": `import { rpc } from "./rpc.ts"; export default rpc(async () => "SECRET_LEAK");`,
      "src/harmless.es6": `import { RpcError } from "./rpc.ts"; export default new RpcError("internal", "SHOWN");`,
      "src/uncompiled.ts": `export { default } from "./leak.es6"; export * from "./notes";`,
      "src/no-server.ts": `export { default } from "./harmless.es6"; export * from "./notes";`,
      "src/bad-raw.ts": `import text from "./db.server.ts?raw"; export default text;`,
      "src/bad-raw-mixed.ts": `import text from "./notes.ts?raw"; export default text;`,
    });
    await mustRun(process.execPath, [CLI, "build", "--out", "cli"], project.root);
    url = `${(await project.serve("cli")).url}/rpc`;
  });

  describe.each(ALL)("%s", (bundler) => {
    beforeAll(() => mustRun(...command(project, bundler, "src/main.ts", `out/${bundler}`)));

    test("the client has the ids of the server that pu-239 build made", async () => {
      const client = await clientOf(project, `out/${bundler}`, url);
      expect(await client.add(note)).toEqual(answer);
      expect(await client.twice(2)).toBe(18);
    });

    test("no server text is in the bundle or its map", () => {
      expect(project.read(`out/${bundler}/main.js.map`)).toContain("SHOWN_IN_BROWSER");
      expect(unpacked(project.textUnder(`out/${bundler}`))).not.toMatch(/SECRET_\w+|node:os|db\.server/);
    });

    test("pu-239/api gives the functions to a server entry, which shares their modules", async () => {
      await mustRun(...command(project, bundler, "src/server.ts", `own/${bundler}`, "--node"));
      const server = await start(process.execPath, [`own/${bundler}/main.js`], project.root);
      const client = await clientOf(project, `out/${bundler}`, `${server.url}/rpc`);
      expect(await client.add(note)).toEqual(answer);
      expect(await client.twice(2)).toBe(18);
      expect(await (await fetch(`${server.url}/rows`)).text()).toBe("3");
      await server.stop();
    });

    test.each(["as-url", "as-text"])("%s of a file with functions gives none of their text", async (name) => {
      const out = `${name}/${bundler}`;
      const { code, stdout, stderr } = await run(...command(project, bundler, `src/${name}.ts`, out));
      // A bundler may leave the reference alone, copy the client's half, or refuse.
      if (code === 0) expect(unpacked(project.textUnder(out)).match(/SECRET_\w+/g)).toBeNull();
      else
        expect(stdout + stderr).toMatch(
          /holds server code|"default" is not exported|MISSING_EXPORT|default.* was not found/,
        );
    });

    test("a file of another kind that uses server() fails the build, and nothing is left to publish", async () => {
      const out = `uncompiled/${bundler}`;
      const { code, stdout, stderr } = await run(...command(project, bundler, "src/uncompiled.ts", out));
      expect((stdout + stderr).match(/\S+(?= uses server\(\), but pu-239 has not compiled it)/)?.[0]).toBe(
        "src/leak.es6",
      );
      expect([code, existsSync(project.path(`${out}/main.js`))]).toEqual([1, false]);
    });

    test("but it may use the rest of the package", async () => {
      await mustRun(...command(project, bundler, "src/no-server.ts", `no-server/${bundler}`));
      expect(project.read(`no-server/${bundler}/main.js`)).toContain("SHOWN");
    });

    test.each([
      ["bad-import", /db\.server/],
      ["bad-raw", /db\.server\.ts\?raw", which is only for the server/],
      ["bad-raw-mixed", /holds server code/],
    ])("%s fails the build", async (name, message) => {
      const { code, stdout, stderr } = await run(...command(project, bundler, `src/${name}.ts`, "refused"));
      expect(stdout + stderr).toMatch(message);
      expect(code).toBe(1);
    });
  });

  test.each(ALL)("%s: a client root that imports pu-239/api is not built as a server", async (bundler) => {
    const mistaken = createApp({
      "src/main.ts": `export { default } from "pu-239/api"; export * from "./notes";`,
    });
    const { code, stdout, stderr } = await run(...command(mistaken, bundler, "src/main.ts", "out"));
    expect(stdout + stderr).toMatch(/error: .*pu-239\/api|"pu-239\/api" holds the server/);
    expect(code).toBe(1);
  });

  test.each(OTHERS)("%s: the checker ends with the build, though the process goes on", async (bundler) => {
    // With the types in the cache, no checker would start.
    rmSync(project.path("node_modules/.cache"), { recursive: true, force: true });
    const held = await start(...command(project, bundler, "src/main.ts", "held", "--hold"), /built/);
    await eventually(() => expect(checkersOf(held.pid)).toEqual([]));
    await held.stop();
  });

  async function script(code: string) {
    project.write({ "script.js": code });
    return run(process.execPath, ["script.js"], project.root);
  }

  test("one plugin object serves a server build and then a client build", async () => {
    const { stderr } = await script(`
      import { build } from "rolldown";
      import pu239 from "pu-239/rolldown";
      const plugins = [pu239()];
      await build({ input: "src/server.ts", platform: "node", plugins, external: ["ws"], output: { dir: "shared/server" } });
      await build({ input: "src/main.ts", plugins, output: { dir: "shared/client", sourcemap: true } });`);
    expect(stderr).not.toContain("Error");
    expect(project.textUnder("shared/server")).toContain("SECRET_BODY");
    expect(project.textUnder("shared/client")).not.toContain("SECRET_");
  });

  test.each([
    ["server", "main", "src/main.ts is the client's"],
    ["main", "server", 'the browser would load "pu-239/api"'],
  ])(
    "the two sides' entries cannot share a build, when %s.ts is loaded first",
    async (first, second, error) => {
      const { stderr } = await script(`
      import { build } from "rolldown";
      import pu239 from "pu-239/rolldown";
      let release;
      const firstIsLoaded = new Promise((resolve) => (release = resolve));
      const inOrder = {
        name: "in-order",
        load: { order: "pre", handler: (id) => (id.endsWith("/${second}.ts") ? firstIsLoaded : null) },
        transform: (_, id) => void (id.endsWith("/${first}.ts") && release(null)),
      };
      const input = ["src/server.ts", "src/main.ts"];
      await build({ input, platform: "node", plugins: [inOrder, pu239()], external: ["ws"], write: false });`);
      expect(stderr).toContain(error);
    },
  );

  test("an esbuild plugin that loads the files first fails the build", async () => {
    const { stderr } = await script(`
      import { readFileSync } from "node:fs";
      import { build } from "esbuild";
      import pu239 from "pu-239/esbuild";
      const load = ({ path }) => ({ contents: readFileSync(path), loader: "ts" });
      const eager = { name: "eager", setup: (build) => build.onLoad({ filter: /\\.ts$/ }, load) };
      await build({ entryPoints: ["src/main.ts"], bundle: true, write: false, platform: "node", plugins: [eager, pu239()] });`);
    expect(stderr).toMatch(/src\/notes.ts holds server code.*put pu239\(\) first/);
  });
});

describe("watch mode", () => {
  test.each(ALL)("%s follows an imported type and the config, and recovers from errors", async (bundler) => {
    const project = createApp();
    const watcher = await start(...command(project, bundler, "src/main.ts", "out", "--watch"), /built/);
    const bundle = () => project.read("out/main.js");
    const after = async (change: () => unknown, printed: RegExp, inBundle?: string) => {
      const from = watcher.output().length;
      change();
      await eventually(() => {
        expect(watcher.output().slice(from)).toMatch(printed);
        if (inBundle) expect(bundle()).toContain(inBundle);
      });
      // esbuild deletes the output of a failed build.
      if (inBundle || existsSync(project.path("out/main.js"))) expect(bundle()).not.toContain("SECRET_");
    };
    expect(checkersOf(watcher.pid)).toHaveLength(1);

    await after(() => project.edit("src/types.ts", "at: Date", "at: Date; first?: string"), /built/, "first");
    await after(() => project.edit("src/types.ts", "first?: string", "first?: () => void"), /error: .*"add"/);
    await after(
      () => project.edit("src/types.ts", "first?: () => void", "second?: string"),
      /built/,
      "second",
    );
    await after(() => project.edit("src/notes.ts", "rows.push(", "rows.push(("), /syntax error/);
    await after(
      () => project.write({ "src/notes.ts": `${app["src/notes.ts"] as string} export const third = 3;` }),
      /built/,
      "third",
    );
    await after(() => rmSync(project.path("src/types.ts")), /error: /);
    await after(
      () =>
        project.write({ "src/types.ts": `export interface Note { text: string; at: Date; fourth?: 4 | 5 }` }),
      /built/,
      "fourth",
    );
    // Vite does not read a config again in a build's watch mode, its own included.
    if (bundler !== "vite")
      await after(() => project.edit("pu-239.config.ts", "/rpc", "/moved"), /built/, "/moved");
    else await eventually(() => expect(project.read("dist/server/manifest.json")).toContain("fourth"));
    await watcher.stop();
  });
});

test.each(ALL)("%s prints a warning once, and its server runs server.setup", async (bundler) => {
  const project = createApp({
    "src/db.server.ts": `import { server } from "pu-239";
      export const rows: string[] = [];
      server.setup(async () => rows.push(await Promise.resolve("SECRET_ROW")));`,
    "src/main.ts": `import { server } from "pu-239"; import { rows } from "./db.server";
      const KEY = "key"; console.assert(KEY);
      export const list = server(async () => [KEY, ...rows]);
      export { configure, http } from "pu-239/client";`,
  });
  const { stdout, stderr } = await mustRun(...command(project, bundler, "src/main.ts", "out/client"));
  expect((stdout + stderr).match(/src\/main.ts:2:26 warning: this runs in the browser/g)).toHaveLength(1);
  expect(project.textUnder("out/client")).not.toContain("SECRET");
  await mustRun(...command(project, bundler, "src/server.ts", "out/server", "--node"));
  const { url } = await start(process.execPath, ["out/server/main.js"], project.root);
  expect(await (await clientOf(project, "out/client", url)).list()).toEqual(["key", "SECRET_ROW"]);
});

import { existsSync, readdirSync } from "node:fs";
import pu239 from "pu-239/vite";
import { build, createBuilder, preview, type InlineConfig } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { ask, callJson, checkersOf, eventually, page, unpacked } from "../support/dev.ts";
import { createProject, type Files, type Project } from "../support/project.ts";

const functions = `import { server } from "pu-239"; export const hello = server(async () => "SECRET_BODY");`;

function appWith(main: string, more: Files = {}): Project {
  return createProject({
    "index.html": page("/main.ts"),
    "main.ts": main,
    "functions.ts": functions,
    ...more,
  });
}

function configOf({ root }: Project, more: InlineConfig = {}): InlineConfig {
  return { root, configFile: false, logLevel: "silent", plugins: [pu239()], ...more };
}

test("workers get stubs; vite preview serves their functions, and no inspector; the checker has ended", async () => {
  const worker = (name: string) =>
    `import { server } from "pu-239"; const ${name} = server(async () => "SECRET_${name}"); void ${name}();`;
  const project = appWith(
    `import Queried from "./queried.ts?worker";
     import Inlined from "./inlined.ts?worker&inline";
     import sample from "./sample.ts?raw";
     console.log(new Queried(), new Inlined(), new Worker(new URL("./named.ts", import.meta.url)), sample);`,
    {
      "pu-239.config.ts": `export default { handler: { json: true } };`,
      "queried.ts": worker("queried"),
      "inlined.ts": worker("inlined"),
      "named.ts": worker("named"),
      "sample.ts": "shown as text, and (never parsed",
    },
  );
  await build(configOf(project, { build: { sourcemap: true } }));
  await eventually(() => expect(checkersOf(process.pid)).toEqual([]));
  expect(readdirSync(project.path("dist/client/assets")).join()).toMatch(/named-.*\.map.*queried-.*\.map/);
  expect(unpacked(project.textUnder("dist/client"))).not.toMatch(/SECRET_\w+/);
  expect(project.textUnder("dist")).not.toMatch(/__pu-239|inspector/);

  const server = await preview(configOf(project, { preview: { host: "127.0.0.1", port: 0 } }));
  onTestFinished(() => server.close());
  const url = server.resolvedUrls!.local[0]!;
  for (const name of ["queried", "inlined", "named"])
    expect(await callJson(`${url}api`, name)).toBe(`SECRET_${name}`);
  expect((await ask(`${url}__pu-239`)).text).toBe(project.read("dist/client/index.html"));
});

test.each([
  ["?raw", `import text from "./functions.ts?raw"; console.log(text);`],
  ["?url", `import url from "./functions.ts?url"; console.log(url);`],
  ["a raw glob", `console.log(import.meta.glob("./func*.ts", { query: "?raw", eager: true }));`],
  ["new URL()", `console.log(new URL("./functions.ts", import.meta.url));`],
  ["new URL() with ?inline", `console.log(new URL("./functions.ts?inline", import.meta.url));`],
  ["a style's url()", `import "./style.css";`],
  ["?raw, of a file that is no script", `import text from "./query.server.sql?raw"; console.log(text);`],
])("a file with server code cannot be copied to the browser by %s", async (_, main) => {
  const project = appWith(main, {
    "style.css": `a { background: url(./functions.ts) }`,
    "query.server.sql": "select 1",
  });
  await expect(build(configOf(project))).rejects.toThrow(/holds server code|only for the server/);
  expect(existsSync(project.path("dist/client/index.html"))).toBe(false);
});

test("a server function in a page's inline script fails the build", async () => {
  const project = createProject({ "index.html": `<script type="module">${functions}</script>` });
  await expect(build(configOf(project))).rejects.toThrow(/index\.html:1:\d+ error/);
});

test("the server is never written among the public files", async () => {
  const project = appWith(`console.log(1);`);
  await build(configOf(project, { build: { outDir: "dist" } }));
  expect(readdirSync(project.path("dist"))).toEqual(["client", "server"]);
});

test("nor is a server environment of an app build", async () => {
  const project = appWith(`export { hello } from "./functions";`, {
    "render.ts": `export { hello } from "./functions";`,
  });
  const ssr = { build: { rollupOptions: { input: project.path("render.ts") } } };
  await (await createBuilder(configOf(project, { builder: {}, environments: { ssr } }))).buildApp();
  expect(project.textUnder("dist/client")).not.toContain("SECRET_BODY");
  expect(readdirSync(project.path("dist/server"))).toEqual(expect.arrayContaining(["api.js", "render.js"]));
  await eventually(() => expect(checkersOf(process.pid)).toEqual([]));
});

test("vite preview without a build says what to do", async () => {
  const project = appWith("", { "dist/client/index.html": "" });
  await expect(preview(configOf(project))).rejects.toThrow("Run vite build first");
});

test.each([
  ["server/db.server.ts", `import "./server/db.server.ts";`, "holds the source file"],
  ["client/view.ts", `import "./client/view.ts";`, "holds the source file"],
  ["server/notes.txt", "", "has no manifest.json"],
  ["server/manifest.json", "", "has no manifest.json"],
])("a build does not empty the folder that holds %s", async (path, use, message) => {
  const body = use.replace(/import (".*");/, "await import($1);");
  const project = appWith(`import { server } from "pu-239"; server(async () => { ${body} });`, {
    [path]: "export {};",
  });
  await expect(build(configOf(project, { plugins: [pu239({ outDir: "." })] }))).rejects.toThrow(message);
  expect(project.read(path)).toBe("export {};");
});

test("an app's own server entry that is called serve.js is kept", async () => {
  const project = appWith(`export { hello } from "./functions";`, { "serve.ts": `console.log("my own");` });
  await build(configOf(project, { build: { ssr: "serve.ts" } }));
  expect(project.read("dist/server/serve.js")).toContain("my own");
});

test("a server-side rendering build replaces its own output, and a client's build replaces that", async () => {
  const project = appWith("", { "render.ts": "export {};", "dist/server/render.js": "stale" });
  await build(configOf(project, { build: { ssr: "render.ts" } }));
  expect(project.read("dist/server/render.js")).not.toContain("stale");
  await build(configOf(project));
  expect(existsSync(project.path("dist/server/api.js"))).toBe(true);
});

test("another tool's manifest does not pass for that of an earlier build", async () => {
  const manifest = '{ "version": 1, "functions": ["theirs"] }';
  const app = createProject({ "main.ts": "export {};", "dist/server/manifest.json": manifest });
  expect((await app.cli("build", "main.ts")).stderr).toContain("has no manifest.json");
  expect(app.read("dist/server/manifest.json")).toBe(manifest);
});

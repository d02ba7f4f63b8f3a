/** A setting that protects something either applies, or the tool stops with a message. */
import { readdirSync, symlinkSync } from "node:fs";
import pu239 from "pu-239/vite";
import rolldownPlugin from "pu-239/rolldown";
import { build as rolldown } from "rolldown";
import { build, resolveConfig, type InlineConfig } from "vite";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { page, viteConfig } from "../support/dev.ts";
import { CLI, createProject, run, type Files, type Project } from "../support/project.ts";
import { serve } from "./serve.ts";

const FUNCTIONS = `import { server } from "pu-239"; export const hello = server(async () => "SECRET");`;

function configOf(project: Project, more: InlineConfig = {}): InlineConfig {
  return { root: project.root, configFile: false, logLevel: "silent", plugins: [pu239()], ...more };
}

describe("the config file", () => {
  const config = (outDir: string) => `export default { outDir: "${outDir}" };`;

  /** Where the client of an app in `web/` would go, which shows whose config was read. */
  async function outDirWith(files: Files): Promise<string> {
    const project = createProject({ "vite.config.js": "export default {};", "web/index.html": "", ...files });
    const inline = configOf(project, {
      root: project.path("web"),
      configFile: project.path("vite.config.js"),
    });
    return (await resolveConfig(inline, "build")).build.outDir.slice(project.root.length);
  }

  test.each<[string, Files, string]>([
    ["in the root", { "web/pu-239.config.ts": config("out") }, "/web/out/client"],
    ["beside Vite's, with paths from there", { "pu-239.config.ts": config("out") }, "/out/client"],
    [
      "above a root with a package.json",
      { "pu-239.config.ts": config("out"), "web/package.json": "{}" },
      "/out/client",
    ],
    [
      "with its compiled copy",
      { "pu-239.config.ts": config("a"), "pu-239.config.js": config("a") },
      "/a/client",
    ],
  ])("is found %s", async (_, files, outDir) => expect(await outDirWith(files)).toBe(outDir));

  test.each<[Files, string]>([
    [{ "pu-239.config.ts": config("a"), "web/pu-239.config.ts": config("b") }, "which differ. Keep one"],
    [{ "pu-239.config.ts": config("a"), "pu-239.config.mjs": config("b") }, "which differ. Keep one"],
    [{ "pu239.config.ts": config("a") }, "pu239.config.ts would not be read"],
    [{ "web/pu-239.config.json": "{}" }, "pu-239.config.json would not be read"],
    [{ "pu-239.config.cjs": "" }, "pu-239.config.cjs would not be read"],
    [{ "pu-239.config.ts": "" }, "expected an object"],
    [
      { "pu-239.config.ts": `export const handler = "./h.ts"; export default {};` },
      "only the default export is read",
    ],
  ])("is not passed over: %j", (files, message) => expect(outDirWith(files)).rejects.toThrow(message));

  test("nor is a link to a file that is gone", async () => {
    const project = createProject({});
    symlinkSync(project.path("gone.ts"), project.path("pu-239.config.ts"));
    await expect(resolveConfig(configOf(project), "build")).rejects.toThrow(
      "a link to a file that does not exist",
    );
  });

  test("is found from a folder below it, by the commands and the other plugins", async () => {
    const project = createProject({
      "pu-239.config.ts": `export default { endpoint: "/rpc", outDir: "out", roots: ["src/main.ts"] };`,
      "src/main.ts": FUNCTIONS,
    });
    const cwd = project.path("src");
    expect((await run(process.execPath, [CLI, "build"], cwd)).stdout).toContain("Built ../out/server/api.js");
    const options = { cwd, input: "main.ts", external: /^pu-239/, plugins: [rolldownPlugin()] };
    expect((await rolldown({ ...options, write: false })).output[0].code).toContain('"/rpc"');
  });

  test("loses its handler to the plugin's options only with a warning", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const project = createProject({
      "pu-239.config.ts": `export default { handler: "./h.ts" };`,
      "h.ts": "",
    });
    await resolveConfig(configOf(project, { plugins: [pu239({ handler: { json: true } })] }), "build");
    expect(warn.mock.calls).toEqual([[expect.stringContaining("middleware and limits there do not apply")]]);
  });

  test("stops vite build --watch when it changes", async () => {
    const project = createProject({ "pu-239.config.ts": "export default {};", "index.html": "" });
    const watcher: any = await build(configOf(project, { build: { watch: {} } }));
    onTestFinished(() => watcher.close());
    const next = (code: string) =>
      new Promise<any>((resolve) =>
        watcher.on("event", (event: any) => event.code === code && resolve(event)),
      );
    await next("END");
    project.write({ "pu-239.config.ts": "export default { handler: { maxBodyBytes: 1000 } };" });
    expect((await next("ERROR")).error.message).toContain("has changed. Start vite build --watch again.");
  });

  test("is where pu-239 build says that a plugin's handler belongs", async () => {
    const project = createProject({
      "vite.config.js": viteConfig().replace("pu239()", `pu239({ handler: "./h.ts" })`),
      "main.ts": FUNCTIONS,
    });
    expect((await project.cli("build", "main.ts")).stderr).toContain(
      'vite.config.js gives the plugin a "handler"',
    );
  });
});

test("a handler module with no default export stops dev and both builds", async () => {
  const message = 'this is the config\'s "handler" module, but it has no default export.';
  const { project, call } = await serve({
    "pu-239.config.ts": `export default { handler: "./handler.ts" };`,
    "handler.ts": "export const use = [];",
    "main.ts": FUNCTIONS,
  });
  expect((await call("hello")).message).toContain(`handler.ts:1:14 error: ${message}`);
  project.write({ "handler.ts": "const options = { use: [] };" });
  await expect(build(configOf(project))).rejects.toThrow(message);
  expect(await project.cli("build")).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  project.write({ "handler.ts": "module.exports = { use: [] };" });
  expect(await project.cli("build")).toMatchObject({ code: 0 });
});

describe("the dev server judges the file that Vite resolves", () => {
  let app: Awaited<ReturnType<typeof serve>>;

  beforeAll(async () => {
    const aliases = {
      name: "aliases",
      config: ({ root }: InlineConfig) => ({
        resolve: { alias: { "~": `${root}/lib`, "/short": `${root}/lib` } },
      }),
    };
    app = await serve(
      {
        "main.ts": `import { server } from "pu-239";
          import mail from "./mail.html?raw";
          import letter from "./letter/index.html?raw";
          import shell from "./index.html?raw";
          import query from "~/query.sql?raw";
          import shown from "~/shown.txt?raw";
          import { helper } from "./lib/helper.ts";
          console.log(shown);
          export const read = server(async (): Promise<unknown> => [
            "SECRET", mail, letter, shell, query, shown, helper,
            import.meta.glob("./texts/*.md", { query: "?raw", eager: true }),
          ]);`,
        "about.html": page("/main.ts", "about"),
        "lib/shown.txt": "for the browser",
        "lib/helper.ts": `export const helper = "SECRET";`,
        "lib/db.server.ts": `export const key = "SECRET";`,
        ...Object.fromEntries(
          ["mail.html", "letter/index.html", "lib/query.sql", "texts/a.md"].map((name) => [name, "SECRET"]),
        ),
        ...Object.fromEntries(
          ["dist", "older"].flatMap((out) => [
            [`${out}/server/api.js`, `export default "SECRET";`],
            [`${out}/server/manifest.json`, "{}"],
            [`${out}/server/package.json`, "{}"],
          ]),
        ),
      },
      { plugins: [aliases] },
    );
    // A link stands in for what a file system that ignores case does with these names.
    for (const [link, target] of Object.entries({ "MAIN.TS": "main.ts", LIB: "lib", Dist: "dist" }))
      if (process.platform === "linux") symlinkSync(target, app.project.path(link));
    expect((await app.get("main.ts")).status).toBe(200);
  });

  test.each([
    "dist/server/api",
    "dist/server/api.js",
    "dist/server/api?import&raw",
    "Dist/server/api",
    "older/server/api",
    "mail.html",
    "mail",
    "mail.html?import&raw",
    "letter/",
    "letter%2Findex.html",
    "lib/query.sql",
    "short/query.sql",
    "@id/~/query.sql?import&raw",
    "texts/a.md",
    "lib/helper.js",
    "short/helper",
    "LIB/helper.ts",
    "lib/db.server",
    "main?raw",
    "MAIN.TS",
  ])("%s is refused, and is not given to a visit either", async (path) => {
    expect((await app.get(path)).status).toBe(403);
    expect((await app.get(path, { "sec-fetch-dest": "document" })).text).not.toContain("SECRET");
  });

  test.each(["", "index.html", "about", "notes/7", "main", "lib/shown.txt?import&raw"])(
    "/%s is served",
    async (path) => {
      const { status, text } = await app.get(path);
      expect([status, text.includes("SECRET")]).toEqual([200, false]);
    },
  );
});

describe("a build", () => {
  const appWith = (main: string, more: Files = {}) =>
    createProject({ "index.html": page("/main.ts"), "main.ts": main, ...more });

  test.each([
    ["functions.ts", "notes.txt", "notes.txt?raw"],
    ["keys.server.json", "keys.json", "keys.json"],
  ])("does not give the browser %s by the name %s", async (target, link, specifier) => {
    const project = appWith(`import text from "./${specifier}"; console.log(text);`, {
      "functions.ts": FUNCTIONS,
      "keys.server.json": '"SECRET"',
    });
    symlinkSync(target, project.path(link));
    await expect(build(configOf(project, { resolve: { preserveSymlinks: true } }))).rejects.toThrow(
      /holds server code|only for the server/,
    );
  });

  test("does not put the server among the client's files when their folder is spelt in another way", async () => {
    const project = appWith(FUNCTIONS);
    await build(configOf(project, { build: { outDir: "Dist" } }));
    expect(readdirSync(project.path("dist"))).toEqual(["client", "server"]);
  });

  test("does not put the server in the public folder", async () => {
    const config = configOf(appWith(FUNCTIONS), { plugins: [pu239({ outDir: "public/build" })] });
    await expect(build(config)).rejects.toThrow("Vite gives out all that is in");
  });
});

/** What the server's build leaves where it is, and what it keeps of an earlier build. */
import { existsSync, readdirSync, renameSync } from "node:fs";
import pu239 from "pu-239/vite";
import { build } from "vite";
import { beforeAll, describe, expect, test } from "vitest";
import { ask, page } from "../support/dev.ts";
import { createProject } from "../support/project.ts";

describe("a path from the module's own place", () => {
  const WARNED = [
    ["./app.db", "a copy of a database"],
    ["../.env", "the build copies no .env file"],
    ["../uploads", "the server may write there"],
    ["..", "the build cannot tell which files it means"],
  ];
  const QUIET = ["../../dist/client", "../../data/store.json", "./missing.txt", "https://example.com/a"];
  const urls = [...WARNED.map(([path]) => path), ...QUIET].map(
    (path) => `new URL("${path}", import.meta.url)`,
  );
  const project = createProject({
    "src/lib/main.ts": `import { server } from "pu-239";
      export const paths = server(async (name: string): Promise<string> => String([
        ${urls.join(",\n")},
        new URL(name, import.meta.url),
        new URL(/* @vite-ignore */ "./ignored.txt", import.meta.url),
      ]));`,
    ...Object.fromEntries(
      ["src/lib/app.db", "src/.env", "src/uploads/.gitkeep", "dist/client/index.html", "data/store.json"]
        .concat("src/lib/ignored.txt")
        .map((name) => [name, ""]),
    ),
  });
  let warnings: string[];

  beforeAll(async () => {
    const { stderr } = await project.cli("build", "src/lib/main.ts");
    warnings = stderr.split("\n").filter((line) => line.includes("will lead elsewhere"));
  });

  test.each(WARNED)("to %s gets a warning", (path, reason) => {
    expect(warnings.find((line) => line.includes(`src/lib/main.ts: new URL("${path}",`))).toContain(reason);
  });

  test("so does one that is known only at run time; the others get none, and nothing is copied", () => {
    expect(warnings.slice(WARNED.length)).toEqual([
      expect.stringContaining("new URL(name, import.meta.url)"),
    ]);
    expect(existsSync(project.path("dist/server/files"))).toBe(false);
    for (const url of urls) expect(project.read("dist/server/api.js")).toContain(url);
  });
});

test("a rendering build keeps the client's place, and a deploy may move the client to the usual one", async () => {
  const project = createProject({
    "index.html": page("/main.ts", "<title>home</title>"),
    "main.ts": `import { server } from "pu-239";
      export const where = server(async () => new URL("./a.txt", import.meta.url).href);`,
    "render.ts": `export const own = new URL("./b.txt", import.meta.url);`,
    "a.txt": "",
    "b.txt": "",
  });
  const config = { root: project.root, configFile: false, logLevel: "silent", base: "./" } as const;
  await build({ ...config, plugins: [pu239()], build: { outDir: "build" } });
  await build({ ...config, plugins: [pu239()], build: { ssr: "render.ts" } });
  expect(readdirSync(project.path("dist/server/files"))).toEqual(["a.txt"]);
  expect((await ask((await project.serve()).url)).text).toContain("<title>home");
  renameSync(project.path("build"), project.path("dist/client"));
  expect((await ask((await project.serve()).url)).text).toContain("<title>home");
});

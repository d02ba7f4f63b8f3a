/** Real files, with what each side gets of them in expected/. Both halves are run too. */
import { cpSync } from "node:fs";
import { SourceMap } from "node:module";
import { join } from "node:path";
import pu239 from "pu-239/vite";
import { globSync } from "tinyglobby";
import { build } from "vite";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { bundleServer } from "../../dist/compiler/emit/server-bundle.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject, run } from "../support/project.ts";
import { openCompiler } from "./open.ts";

const FIXTURES = join(import.meta.dirname, "fixtures");

function buildFixture(name: string): Promise<Built> {
  const project = createProject({}, ["@types/node"]);
  cpSync(join(FIXTURES, name, "src"), project.path("src"), { recursive: true });
  return buildBoth(project);
}

/** The text of codecs is the generator's business. What they do is tested by running them. */
function withoutCodecs(code: string): string {
  return code
    .replace(/^import .* from "pu-239\/internal\/v1";\n|^function pu\$(read|write)[^]*?^}\n/gm, "")
    .replace(/pu\$(read|write)\w+/g, "pu$$$1…");
}

test.each([
  ["notes", [{ id: 0, text: "aaaaaaaaaa", tags: [] }, 1]],
  ["nested", ["b", true]],
  ["setup", ["3 NOK", ["EUR", "NOK"], ["loaded"]]],
])("%s", async (name, result) => {
  const { project, client } = await buildFixture(name);
  expect(await client.run()).toEqual(result);
  const analysis = await openCompiler(project).analyze();
  for (const side of ["client", "server"] as const) {
    const { code } = analysis.half(project.path("src/main.ts"), side)!;
    await expect(withoutCodecs(code)).toMatchFileSnapshot(join(FIXTURES, name, `expected/${side}.txt`));
  }
});

describe("the build of notes", () => {
  let built: Built;
  beforeAll(async () => void (built = await buildFixture("notes")));

  test("writes the golden manifest", async () => {
    const text = built.project.read("dist/server/manifest.json");
    await expect(text).toMatchFileSnapshot(join(FIXTURES, "notes/expected/manifest.json"));
  });

  /** The file, and the line of its source, to which a built file's map takes some text. */
  function original(file: string, text: string) {
    const lines = built.project.read(file).split("\n");
    const line = lines.findIndex((candidate) => candidate.includes(text));
    const map = new SourceMap(JSON.parse(built.project.read(`${file}.map`)));
    const { originalSource, originalLine } = map.findEntry(line, lines[line]!.indexOf(text)) as any;
    return `${originalSource.replace(/^.*src\//, "")}:${originalLine + 1}`;
  }

  test("maps each half to the original lines", () => {
    expect(original("dist/client/main.js", "padEnd")).toBe("main.ts:21");
    expect(original("dist/client/main.js", "await countNotes()")).toBe("main.ts:22");
    expect(original("dist/server/api.js", "an empty note")).toBe("main.ts:8");
    expect(original("dist/server/api.js", "rows.push")).toBe("main.ts:14");
  });

  test("shows the browser its own lines where they were, and blanks for the server's", () => {
    const { sourcesContent } = JSON.parse(built.project.read("dist/client/main.js.map"));
    const [shown, source] = [sourcesContent.at(-1), built.project.read("src/main.ts")].map((text) =>
      text.split("\n"),
    );
    expect(shown.slice(19)).toEqual(source.slice(19));
    expect(shown.slice(4, 16).join("").replaceAll(" ", "")).toBe("exportconstaddNote=;");
  });

  test("gives a thrown error a stack that names the original file and lines", async () => {
    const server = await built.project.serve();
    await built.project.cli("call", "addNote", '""', "--url", `${server.url}/api`);
    await vi.waitFor(
      () => expect(server.output()).toMatch(/src.main\.ts:8:\d+[^]*src.main\.ts:13:\d+/),
      20_000,
    );
  });
});

test("two functions and server-side rendering share one instance of a module's value", async () => {
  const project = createProject({
    "src/main.ts": `import { server } from "pu-239";
        const cache = new Set<string>();
        export const add = server(async (key: string) => cache.add(key).size);
        export const size = server(async () => cache.size, { id: 128n });
        export const Page = async () => \`<p>\${await add("page")} \${await size()}</p>\`;`,
    "src/render.ts": `import api from "pu-239/api"; import { Page, add } from "./main.ts";
        await add("first");
        console.log(await Page(), new Float64Array(Uint8Array.from(await api.dispatch(Uint8Array.of(128, 1))).buffer)[0]);`,
  });
  await build({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    plugins: [pu239({ roots: ["src/main.ts"] })],
    build: { ssr: "src/render.ts", outDir: "ssr" },
    ssr: { external: ["pu-239"] },
  });
  const [file] = globSync("ssr/**/render.js", { cwd: project.root });
  expect(await run(process.execPath, [file!], project.root)).toEqual({
    code: 0,
    stdout: "<p>2 2</p> 2\n",
    stderr: "",
  });
});

test("a built server has each codec once, whichever files use it", async () => {
  const file = (name: string) => `import { server } from "pu-239"; import type { Note, Tree } from "./types";
    export const ${name} = server(async (note: Note): Promise<Note> => note);
    export const ${name}Tree = server(async (tree: Tree): Promise<Tree> => tree);`;
  const { project, client } = await buildBoth({
    "src/main.ts": `export * from "./a"; export * from "./b";`,
    "src/types.ts": "export interface Note { text: string }\nexport interface Tree { kids: Tree[] }",
    "src/a.ts": file("a"),
    "src/b.ts": file("b"),
  });
  const tree = { kids: [{ kids: [] }] };
  const note = { text: "a" };
  expect(await Promise.all([client.a(note), client.b(note), client.bTree(tree)])).toEqual([note, note, tree]);
  const writers = () => project.read("dist/server/api.js").match(/^function pu\$writeNote/gm);
  expect(writers()).toHaveLength(1);
  const compiler = openCompiler(project);
  await bundleServer(compiler, await compiler.analyze());
  expect(writers()).toHaveLength(1);
});

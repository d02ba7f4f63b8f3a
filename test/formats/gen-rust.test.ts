// The command and its files. test/full/rust-generated.test.ts compiles what it writes.
import { existsSync, mkdirSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { codeSpan, pascalCase, Scope, snakeCase, stringLiteral } from "../../dist/generators/rust/syntax.js";
import { command } from "../support/command.ts";
import { createProject } from "../support/project.ts";

const failed = (code: number, text: string) => ({ code, stdout: "", stderr: expect.stringContaining(text) });

function projectWith(manifest: object = {}, files = {}) {
  const project = createProject({
    "m.json": JSON.stringify({ version: 1, functions: [], ...manifest }),
    ...files,
  });
  return {
    project,
    gen: (...args: string[]) => command(project, "gen", "rust", "--manifest", "m.json", ...args),
  };
}

test.concurrent("it reads the source, declares a shared type once, and lists what it leaves out", async () => {
  const project = createProject({
    "main.ts": `import { server, type u32, type Upload } from "pu-239";
      interface Note { id: u32; createdAt: Date; kind: "note" }
      export const addNote = server(async (text: string): Promise<Note> => ({ id: 1, createdAt: new Date(), kind: "note" }), { id: 200n });
      export const listNotes = server(async (): Promise<Note[]> => []);
      export const watch = server(async function* () { yield 1; });
      export const attach = server(async (file: Upload) => {});`,
  });
  expect(await command(project, "gen", "rust", "main.ts", "--out", "crates/notes-api")).toEqual({
    code: 0,
    stderr: "",
    stdout: `Wrote the crate notes-api to crates/notes-api, with 2 functions.
Left out: watch (main.ts:5) is a stream.
Left out: attach (main.ts:6) is an upload.
`,
  });
  const read = (name: string) => project.read(`crates/notes-api/${name}`);
  expect(read("Cargo.toml")).toContain('name = "notes-api"');
  expect(read("src/lib.rs")).toContain("//! - `watch` in `main.ts` is a stream.");
  expect(read("src/types.rs").match(/^pub struct[^}]*\}/gm)).toEqual([
    "pub struct Note {\n    pub created_at: Date,\n    pub id: u32,\n}",
  ]);
  expect(read("src/functions.rs")).toContain(`
pub async fn add_note<T: Transport>(transport: &T, text: &str) -> Result<Note, Error<T::Error>> {
    const ID: u64 = 200;
    rpc::call(transport, "addNote", ID, (text,)).await
}`);
});

test.concurrent("a numeric enum's variants have its members' names, and their values' names as constants", async () => {
  const project = createProject({
    "main.ts": `import { server } from "pu-239";
      enum Level { Low, NOT_SO_LOW, "not so low" = -1 }
      enum Color { Red, Green }
      enum Version { V1, V2 }
      enum Size { Small = 5, Large }
      export const f = server(async (level: Level, color: Color, version: Version, size: Size | null) => {});`,
  });
  const manifest = (await command(project, "list", "main.ts", "--json")).stdout;
  project.write({ "new.json": manifest, "old.json": manifest.replace(/,\s*"member": .*/g, "") });
  const itemsFrom = async (name: string) => {
    expect(await command(project, "gen", "rust", "--manifest", `${name}.json`, "--out", name)).toMatchObject({
      code: 0,
    });
    const code = project.read(`${name}/src/types.rs`).replace(/\/\/.*|pub |: Self|Self::/g, "");
    return code.match(/^(enum|impl)[^}]*\}/gm)!.map((item) => item.replace(/\s+/g, " "));
  };
  expect(await itemsFrom("new")).toEqual([
    "enum Level { NotSoLow, Low, NotSoLow2, }",
    "impl Level { const Minus1 = NotSoLow; const V0 = Low; const V1 = NotSoLow2; }",
    "enum Color { Red, Green, }",
    "impl Color { const V0 = Red; const V1 = Green; }",
    "enum Version { V0, V1, }",
    "enum FSize { Small, Large, }",
    "impl FSize { const V5 = Small; const V6 = Large; }",
  ]);
  expect(await itemsFrom("old")).toEqual([
    "enum Level { Minus1, V0, V1, }",
    "enum Color { V0, V1, }",
    "enum Version { V0, V1, }",
    "enum FSize { V5, V6, }",
  ]);
});

test.concurrent("a second run replaces its own files that differ, and touches no other", async () => {
  const { project, gen } = projectWith({}, { "api/src/mine.rs": "// mine" });
  expect(await gen("--out", "api")).toMatchObject({ code: 0 });
  utimesSync(project.path("api/src/rpc.rs"), 1, 1);
  expect(await gen("--out", "api", "--name", "renamed")).toMatchObject({ code: 0 });
  expect(project.read("api/Cargo.toml")).toContain('name = "renamed"');
  expect(statSync(project.path("api/src/rpc.rs")).mtimeMs).toBe(1000);
  expect(project.read("api/src/mine.rs")).toBe("// mine");
});

test.concurrent("a file of the user's stops it before anything is written", async () => {
  const { project, gen } = projectWith({}, { "api/src/types.rs": "// mine" });
  expect(await gen("--out", "api")).toEqual(failed(1, "types.rs was not written by"));
  expect(project.read("api/src/types.rs")).toBe("// mine");
  expect(existsSync(project.path("api/Cargo.toml"))).toBe(false);
});

test.concurrent("it does not write through a link", async () => {
  const { project, gen } = projectWith();
  mkdirSync(project.path("api"));
  symlinkSync(project.path("elsewhere"), project.path("api/Cargo.toml"));
  expect(await gen("--out", "api")).toEqual(failed(1, "Cargo.toml was not written by"));
  expect(existsSync(project.path("elsewhere"))).toBe(false);
});

test.concurrent.each([
  [{}, [], 2, "--out must be given"],
  [{}, ["--out", "my crate"], 2, '"my crate" cannot name a crate'],
  [{}, ["--out", "m.json", "--name", "api"], 1, "cannot write the crate to m.json"],
  [{ format: "msgpack" }, ["--out", "api"], 1, "speaks only postcard"],
])("%j with %j is refused", async (manifest, args, code, text) => {
  expect(await projectWith(manifest).gen(...args)).toEqual(failed(code, text));
});

test.concurrent("an unknown generator is refused", async () => {
  const result = await command(createProject({}), "gen", "go", "--out", "api");
  expect(result).toEqual(failed(2, 'got "go".\nSee "pu-239 gen --help".'));
});

test.concurrent("options may stand before the generator's name", async () => {
  const result = await command(projectWith().project, "gen", "--manifest", "m.json", "--out", "rust", "rust");
  expect(result.stdout).toBe("Wrote the crate rust to rust, with 0 functions.\n");
});

test.each([
  ["createdAt", "created_at", "CreatedAt"],
  ["parseHTMLPage", "parse_html_page", "ParseHtmlPage"],
  ["userIDs", "user_ids", "UserIds"],
  ["IN_PROGRESS", "in_progress", "InProgress"],
  ["2fa", "x_2fa", "X2fa"],
  ["e\u0301te\u0301", "été", "Été"],
  ["a\u202Eb", "a_b", "AB"],
  [">=", "greater_equals", "GreaterEquals"],
])("%j is %s and %s", (name, snake, pascal) => {
  expect([snakeCase(name, "x"), pascalCase(name, "X")]).toEqual([snake, pascal]);
});

test("a scope gives each name once, and keeps keywords apart", () => {
  const names = ["_id", "id", "ID", "type", "Type", "crate", "transport"];
  expect(new Scope("_", ["transport"]).claimAll(names, "x")).toEqual(
    "id_2 id id_3 r#type type_2 crate_ transport_2".split(" "),
  );
});

test("text stays text in strings and comments", () => {
  expect(stringLiteral('"\\\r\u202E\ud800é')).toBe(String.raw`"\"\\\u{d}\u{202e}${"\uFFFD"}é"`);
  expect(codeSpan("a`\n")).toBe("`` a`\\u{a} ``");
  expect(codeSpan("```")).toBe("`\\u{60}\\u{60}\\u{60}`");
});

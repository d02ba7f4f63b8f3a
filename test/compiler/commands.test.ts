import { beforeAll, describe, expect, test } from "vitest";
import { command } from "../support/command.ts";
import { withMarker } from "../support/halves.ts";
import { createProject, type Project } from "../support/project.ts";

const BEFORE = `$server
interface Note { id: number; text: string; tags: string[]; parent?: Note }
export const same = server(async (id: number) => id);
export const field = server(async (note: Note) => note.id);
export const result = server(async () => [{ at: 1 }]);
export const parameter = server(async (id: number) => id);
export const member = server(async (mode: "a" | "b") => 1);
export const removed = server(async () => 1);
export const moved = server(async () => 1);
export const keyed = server(async () => 1, { id: "keyed" });
export const pinned = server(async (id: number) => id, { id: 200n });
export const pinnedAndRenamed = server(async (id: number) => id, { id: 201n });
export const pinnedAndSwapped = server(async (from: string, to: string) => 1, { id: 202n });
export const streamed = server(async () => 1);
export const cached = server(async () => 1, { cache: { maxAge: 1 } });
export const alone = server(async () => 1);`;

const AFTER = `$server export * from "./other.ts";
interface Note { id: string; tags: string[] | null; title: string; parent: Note }
export const added = server(async () => 1);
export const same = server(async (id: number) => id * 2);
export const field = server(async (note: Note) => 1);
export const result = server(async () => [{ at: new Date() }]);
export const parameter = server(async (key: number) => key);
export const member = server(async (mode: "a" | "c") => 1);
export const pinned = server(async (id: string) => 1, { id: 200n });
export const renamed = server(async (key: number) => key, { id: 201n });
export const pinnedAndSwapped = server(async (to: string, from: string) => 1, { id: 202n });
export const streamed = server(async function* () { yield 1; });
export const cached = server(async () => 1);
export const alone = server(async () => 1, { batch: false });`;

describe("pu-239 check", () => {
  let project: Project;
  beforeAll(async () => {
    project = createProject(withMarker({ "src/main.ts": BEFORE }));
    expect(await command(project, "build", "src/main.ts", "--out", "old")).toMatchObject({ code: 0 });
    project.write(
      withMarker({
        "src/main.ts": AFTER,
        "src/other.ts":
          '$server export const moved = server(async () => 1), rekeyed = server(async () => 2, { id: "keyed" });',
      }),
    );
  });
  const OLD = "old/server/manifest.json";
  const against = (text: string | Uint8Array) =>
    command(project.write({ "given.json": text }), "check", "given.json", "--manifest", OLD);

  test("lists what breaks, what works for some values, and what works", async () => {
    const { code, stdout } = await command(project, "check", OLD, "src/main.ts");
    expect(code).toBe(1);
    expect(stdout).toMatchInlineSnapshot(`
      "Deployed clients could no longer call 10 of their 14 functions:

      field (src/main.ts:4)
        arguments.note.text was removed
        arguments.note.title was added, and is required
        arguments.note.id changed from number to string

      result (src/main.ts:5)
        result[].at changed from number to Date

      parameter (src/main.ts:6)
        arguments.id was removed
        arguments.key was added, and is required

      removed (src/main.ts:8)
        it was removed or renamed

      moved (src/main.ts:9)
        it moved to src/other.ts:moved. The option id: 16583003546770293316n keeps its old id

      pinned (src/main.ts:11)
        arguments.id changed from number to string

      pinnedAndSwapped (src/main.ts:13)
        the order of arguments changed

      streamed (src/main.ts:14)
        it became a stream

      cached (src/main.ts:15)
        it lost its "cache" option, so it refuses the GET that clients send

      alone (src/main.ts:16)
        it now has "batch: false", but clients may still call it in a batch or on a socket, where it cannot set headers

      Only some values will fit in 1 function:

      member (src/main.ts:7)
        arguments.mode changed from "a" | "b" to "a" | "c"
      "
    `);
  });

  test("needs the very same types for the clients of the release, which cannot ask again", async () => {
    project.write({ "released.json": project.read(OLD).replaceAll(/"identity": .*/g, "") });
    const { code, stdout } = await command(project, "check", "released.json", "src/main.ts");
    expect(code).toBe(1);
    expect(stdout).toMatchInlineSnapshot(`
      "Deployed clients could no longer call 11 of their 14 functions:

      field (src/main.ts:4)
        arguments.note.id changed from number to string
        arguments.note.parent changed from optional to required
        arguments.note.tags changed from string[] to string[] | null
        arguments.note.text was removed
        arguments.note.title was added

      result (src/main.ts:5)
        result[].at changed from number to Date

      parameter (src/main.ts:6)
        arguments.id was removed
        arguments.key was added

      member (src/main.ts:7)
        arguments.mode changed from "a" | "b" to "a" | "c"

      removed (src/main.ts:8)
        it was removed or renamed

      moved (src/main.ts:9)
        it moved to src/other.ts:moved. The option id: 16583003546770293316n keeps its old id

      pinned (src/main.ts:11)
        arguments.id changed from number to string

      pinnedAndSwapped (src/main.ts:13)
        the order of arguments changed

      streamed (src/main.ts:14)
        it became a stream

      cached (src/main.ts:15)
        it lost its "cache" option, so it refuses the GET that clients send

      alone (src/main.ts:16)
        it now has "batch: false", but clients may still call it in a batch or on a socket, where it cannot set headers
      "
    `);
  });

  test("passes a manifest that has been saved as UTF-16, with its keys sorted", async () => {
    const sorted = JSON.stringify(JSON.parse(project.read(OLD)), (_, value) =>
      value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).toSorted(([a], [b]) => (a < b ? -1 : 1)))
        : value,
    );
    expect(await against(Buffer.from(`\ufeff${sorted}`, "utf16le"))).toEqual({
      code: 0,
      stdout: "Deployed clients can still call all of their 14 functions.\n",
      stderr: "",
    });
  });

  test.each<[string, (text: string) => string, string]>([
    ["cut short", (text) => text.slice(0, 99), "cannot read given.json"],
    ["another file", () => "null", "given.json is not a pu-239 manifest"],
    ["a later version", (text) => text.replace('"version": 1', '"version": 2'), "has the manifest version 2"],
    [
      "an id as a number",
      (text) => text.replace('"200"', "200"),
      'is damaged: its "id" is not a string of digits',
    ],
    [
      "an unknown kind",
      (text) => text.replace('"f64"', '"f65"'),
      'functions[0] is damaged: unknown kind "f65"',
    ],
  ])("refuses a manifest that is %s", async (_, damage, message) => {
    const { code, stderr } = await against(damage(project.read(OLD)));
    expect(code).not.toBe(0);
    expect(stderr).toContain(message);
  });
});

describe("pu-239 explain", () => {
  const project = createProject(
    withMarker({
      "src/main.ts": `$server
import { db } from "./db.server.ts";
const LIMIT = 5;
db.rows.push("first");
export const list = server(async () => db.rows.slice(0, LIMIT));
document.title = \`Top \${LIMIT}\`;`,
      "src/db.server.ts": "export const db = { rows: [] as string[] };",
      "src/leak.ts":
        '$server import { db } from "./db.server.ts";\ndocument.title = `${db}`;\nserver(async () => db);',
    }),
  );

  test("says where each declaration went and why, and prints both halves", async () => {
    const { code, stdout } = await command(project, "explain", "src/main.ts");
    const [table, client, server] = stdout.split(/\/\/ ---- \w+ half ----/);
    expect(code).toBe(0);
    expect(table).toMatchInlineSnapshot(`
      "LINE  WHAT                              SIDE     WHY
      1     import server                     neither  only server() calls, or nothing, use it
      2     import db                         server   used by server function "list"
      3     LIMIT                             both     client: used by a top-level statement; server: used by server function "list"
      4     db.rows.push("first");            server   sets up "db"
      5     list                              client   the stub of a server function
      6     document.title = \`Top \${LIMIT}\`;  client   it needs the browser

      "
    `);
    expect(
      [client, server].map((half) => [half.includes("document.title"), half.includes("db.rows")]),
    ).toEqual([
      [true, false],
      [false, true],
    ]);
  });

  test("prints the table even when the split is an error", async () => {
    const { code, stdout, stderr } = await command(project, "explain", "src/leak.ts");
    expect(code).toBe(1);
    expect(stdout).toMatch(/import db +both +client: used by a top-level statement/);
    expect(stderr).toContain('the browser would load "./db.server.ts"');
  });

  test("says so when a file is not split, or is none", async () => {
    expect((await command(project, "explain", "src/db.server.ts", "src/main.ts")).stdout).toBe(
      "src/db.server.ts has no server function, so it is not split. All of it goes to the server.\n",
    );
    expect(await command(project, "explain", "src/none.ts")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cannot find the file "src/none.ts"'),
    });
    expect((await command(project, "explain", "package.json")).stderr).toContain("is not a source file");
  });
});

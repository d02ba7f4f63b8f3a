import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { command } from "../support/command.ts";
import { eventually, page } from "../support/dev.ts";
import { CLI, createProject, run, start } from "../support/project.ts";

const files = {
  "src/types.ts": `export interface Note { text: string }`,
  "src/shared.ts": `import { server } from "pu-239";\nexport const whoami = server(async () => "me" as string);`,
  "src/app.ts": `import { server } from "pu-239";
    import type { Note } from "./types";
    export { whoami } from "./shared";
    export const add = server(async (note: Note) => note.text.length);`,
  "src/admin.ts": `import { server } from "pu-239";
    export { whoami } from "./shared";
    export const ticks = server(async function* (from: number) { yield from; });`,
  "src/unreached.ts": `import { server } from "pu-239"; export const hidden = server(async () => 0);`,
  "src/broken.ts": `import { server } from "pu-239";\nexport const bad = server(async (run: () => void) => run());`,
};
const project = createProject(files);
const overview = (await project.cli("--help")).stdout;
const commands = Array.from(overview.matchAll(/^ {2}(\w+) /gm), ([, name]) => name!);

test("the overview names every command", () => {
  expect(commands).toEqual(
    expect.arrayContaining(["build", "serve", "list", "call", "explain", "check", "gen"]),
  );
});

test.concurrent.each(commands)(
  "%s has --help, and refuses an unknown option with exit code 2",
  async (name) => {
    const [help, wrong] = await Promise.all([
      command(project, name, "--help"),
      command(project, name, "--hlep"),
    ]);
    expect(help).toEqual({
      code: 0,
      stderr: "",
      stdout: expect.stringMatching(`^Usage: pu-239 ${name} [^]*--help`),
    });
    expect(wrong).toEqual({
      code: 2,
      stdout: "",
      stderr: `error: unknown option --hlep. Did you mean "--help"?\nSee "pu-239 ${name} --help".\n`,
    });
  },
);

test.concurrent.each([
  ["", 2, "expected a command"],
  ["biuld", 2, 'unknown command "biuld". Did you mean "build"?'],
  ["build --out", 2, "--out takes a value: DIR"],
  ["build --watch=yes", 2, "--watch takes no value"],
  ["build --out a --out b", 2, "--out is given twice"],
  ["serve a b", 2, 'unexpected argument "b"'],
  ["serve --port 70000", 2, "--port must be a whole number from 0 to 65535"],
  ["explain", 2, "expected FILE"],
  ["build", 1, "there is no index.html here"],
  ["build src/gone.ts", 1, 'cannot find the file "src/gone.ts"'],
  ["build src/broken.ts", 1, "src/broken.ts:2:"],
  ["list --manifest package.json", 1, "is not a pu-239 manifest"],
  ["serve nowhere", 1, "nowhere"],
  ["explain src/gone.ts", 1, "src/gone.ts"],
  ["check gone.json", 1, "gone.json"],
  ["call add", 2, "--url must be given"],
])("pu-239 %s exits with %i, and says why on standard error, with no stack", async (line, code, message) => {
  const finished = await project.cli(...line.split(" ").filter(Boolean));
  expect(finished).toEqual({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(finished.stderr).not.toMatch(/^\s+at /m);
});

test("--version", async () => {
  expect((await project.cli("--version")).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test.concurrent.each([
  [true, "", "\u001B[1;31merror:\u001B[0m "],
  [true, "1", "error: "],
  [false, "", "error: "],
])("on a terminal: %s, with NO_COLOR=%j, an error starts with %j", async (terminal, NO_COLOR, label) => {
  const pretend = `data:text/javascript,process.stderr.isTTY=${terminal}`;
  const args = ["--import", pretend, CLI, "list", "--wrong"];
  const { stderr } = await run(process.execPath, args, project.root, { NO_COLOR, TERM: "xterm" });
  expect(stderr.slice(0, label.length)).toBe(label);
});

describe("with several roots", () => {
  test("build takes what any of them reaches, once", async () => {
    const { stdout, stderr } = await command(project, "build", "src/app.ts", "src/admin.ts", "--out", "out");
    expect([stdout, stderr]).toEqual([
      expect.stringContaining("Built out/server/api.js with 3 functions"),
      "",
    ]);
  });

  test("list prints a table", async () => {
    const { stdout } = await command(project, "list", "src/app.ts", "src/admin.ts");
    expect(
      stdout
        .trimEnd()
        .split("\n")
        .map((row) => row.split(/ {2,}/)),
    ).toEqual([
      ["NAME", "PLACE", "ID", "SIGNATURE"],
      ["ticks", "src/admin.ts:3", expect.stringMatching(/^\d+$/), "(from: number) => AsyncIterable<number>"],
      [
        "add",
        "src/app.ts:4",
        expect.stringMatching(/^\d+$/),
        expect.stringMatching(/^\(note: .*\) => number$/),
      ],
      ["whoami", "src/shared.ts:2", expect.stringMatching(/^\d+$/), "() => string"],
    ]);
  });

  test("list --json prints the build's manifest", async () => {
    const { stdout } = await command(project, "list", "--json", "src/admin.ts", "src/app.ts");
    expect(stdout).toBe(project.read("out/server/manifest.json"));
  });
});

test("build --watch follows an imported type, the config and new files, and recovers from errors", async () => {
  const watched = createProject({
    ...files,
    "index.html": page("/src/app.ts"),
    "src/data.json": `"first data"`,
  });
  const watcher = await start(process.execPath, [CLI, "build", "--watch"], watched.root, {}, /Built/);
  const built = (text: string) => eventually(() => expect(watched.textUnder("dist/server")).toContain(text));
  const printed = (text: string) => eventually(() => expect(watcher.output()).toContain(text));

  watched.edit("src/types.ts", "text: string", "text: string; pinned: boolean");
  await built("pinned");
  watched.edit("src/types.ts", "pinned: boolean", "pinned: symbol");
  await printed("symbol");
  watched.edit("src/types.ts", "pinned: symbol", "starred: boolean");
  await built("starred");

  watched.write({
    "src/shared.ts": `import { server } from "pu-239"; import { name } from "./later"; export const whoami = server(async () => String(name));`,
  });
  await printed("./later");
  watched.write({ "src/later.ts": `import data from "./data.json"; export const name = data;` });
  await built("first data");
  watched.write({ "src/data.json": "{ broken" });
  await printed("data.json");
  watched.write({ "src/data.json": `"second data"` });
  await built("second data");

  watched.write({ "pu-239.config.ts": `export default { endpiont: "/moved" };` });
  await printed('unknown key "endpiont"');
  watched.edit("pu-239.config.ts", "endpiont", "endpoint");
  await built("/moved");
  rmSync(watched.path("pu-239.config.ts"));
  await built('"/api"');
  await watcher.stop();
});

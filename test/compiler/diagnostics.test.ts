/** One build of a project in which everything is wrong. Its whole report is pinned in expected/report.txt. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { command } from "../support/command.ts";
import { buildError } from "../support/compile.ts";
import { withMarker } from "../support/halves.ts";
import { createProject, type Files } from "../support/project.ts";

const FIXTURE = join(import.meta.dirname, "fixtures/errors");

test("one build reports every error, each with its place, code frame and advice", async () => {
  const project = createProject({}, ["vue"]);
  cpSync(join(FIXTURE, "src"), project.path("src"), { recursive: true });
  project.write({ "src/syntax.ts": "export const broken = (;\n" });
  const { code, stderr } = await project.cli("build", "src/main.ts", "src/syntax.ts");
  expect(code).toBe(1);
  await expect(stderr).toMatchFileSnapshot(join(FIXTURE, "expected/report.txt"));
});

async function errorOf(files: Files, ...roots: string[]) {
  const project = createProject(withMarker(files));
  const { code, stderr } = await command(project, "build", ...(roots.length > 0 ? roots : ["src/main.ts"]));
  expect(code).toBe(1);
  return stderr.replaceAll(project.root, "ROOT").trim();
}

test("a bundler's build fails with all of them too", async () => {
  const report = await buildError(
    withMarker({
      "src/main.ts": '$server\nimport "./other";\nexport const a = server(async (x) => x);',
      "src/other.ts": "$server\nexport const b = server(async () => Symbol());",
    }),
  );
  expect(report).toMatch(
    /src\/main.ts:3:32 error: .*\n {2}3 \| export[^]*src\/other.ts:2:18 error: [^]*2 errors/,
  );
});

test.each([["\n"], ["\r\n"], ["\r"]])(
  "the frame points at the place after tabs and non-ASCII text, with %j",
  async (eol) => {
    const main = ["\ufeff$server", "// é", '\texport const é = server(async (_: "é", bad) => 1);', ""].join(
      eol,
    );
    expect((await errorOf({ "src/main.ts": main })).split("\n").slice(0, 3)).toEqual([
      'src/main.ts:3:41 error: server function "é" has no type for the parameter "bad".',
      '  3 | \texport const é = server(async (_: "é", bad) => 1);',
      `    | \t${" ".repeat(39)}^^^`,
    ]);
  },
);

test("what would fail at run time, or give the browser a server value, fails the build", async () => {
  const report = await errorOf({
    "src/db.ts": "export const db = new (class { connect() { return 1; } })();",
    "src/main.ts": `$server import { db } from "./db";
      declare const policy: { maxAge: number } | undefined; const always = { maxAge: 1 };
      export const a = server(async () => 1, { cache: policy }), fine = server(async () => 1, { cache: always });
      export const b = server(async () => 1, (_, next) => next());
      export const c = server(async () => 1, { use: undefined, maxBodyBytes: "1mb" });
      const users = ["SECRET"], seed = (all: string[]) => all.push("a");
      const ready = db.connect(), seeded = seed(users);
      document.title = String(ready + seeded);
      export const d = server(async () => db.connect() + users.length);`,
  });
  expect(report.match(/(?<=main.ts:)\d+|(?<=error: ).{30}/g)).toEqual([
    "3",
    'the "cache" option of server f',
    "4",
    "the options of server function",
    "5",
    'the "use" option of server fun',
    "5",
    'the "maxBodyBytes" option of s',
    "7",
    'this call may set up "db", whi',
    "7",
    'this call may set up "users", ',
  ]);
});

describe("errors of the project as a whole", () => {
  const main = { "src/main.ts": "$server\nexport const f = server(async (file: Blob) => 1);" };
  const config = (text: string) => ({ ...main, "pu-239.config.ts": `export default ${text};` });
  const latin1 = (text: string) => Buffer.from(text, "latin1");
  const wire = 'wireType(Money, { encode: () => "", decode: () => new Money() })';

  test.each<[string, Files, string | RegExp, string?]>([
    ["a server file as a root", { "a.server.ts": "" }, "a.server.ts is only for the server", "a.server.ts"],
    [
      "a tsconfig that does not parse",
      { ...main, "tsconfig.json": '{\n"a": ]' },
      "cannot read ROOT/tsconfig.json:2: ",
    ],
    [
      "source in a legacy code page",
      { "src/main.ts": latin1('// é\ntype Drink = "thé";') },
      "main.ts:2:17 error: this text is not UTF-8.",
    ],
    [
      "a config in one",
      { ...main, "pu-239.config.ts": latin1('export default { endpoint: "/thé" };') },
      "line 1 is not UTF-8.",
    ],
    [
      "a package.json that does not parse",
      { ...config("{}"), "package.json": '{ "name": "app", }' },
      "cannot read ROOT/package.json",
    ],
    ["an unknown key", config("{ endpiont: 1 }"), 'unknown key "endpiont". Did you mean "endpoint"?'],
    [
      "an origin with a path",
      config('{ handler: { origins: ["https://a.example/"] } }'),
      "with no path or wildcard",
    ],
    ["a wrong value", config('{ ids: "name" }'), '"ids" must be "signature" or "body".'],
    [
      "a missing module",
      config('{ types: "./no.ts" }'),
      'cannot find the file "no.ts", given as the config\'s "types".',
    ],
    [
      "no registered type",
      { ...config('{ types: "./t.ts" }'), "t.ts": "export {};" },
      "exports no wireType(…).",
    ],
    [
      "a class registered twice",
      {
        ...config('{ types: "./t.ts" }'),
        "t.ts": `import { wireType } from "pu-239"; class Money {}\nexport const a = ${wire}, b = ${wire};`,
      },
      'the export "b" registers Money a second time.',
    ],
    [
      "a Blob in another format",
      { ...config('{ format: "./f.ts" }'), "f.ts": "export const encode = 1, decode = 1;" },
      /main.ts:2:18 error: server function "f" has a File or Blob, which the config's "format" cannot carry.\n {2}2 \| export/,
    ],
    [
      "an inline script",
      { "index.html": '<script type="module">\n$server\nserver(async () => 1);\n</script>' },
      /index.html:3:1 error: server\(\) cannot be used in a page's inline script.\n {2}3 \| server/,
      "index.html",
    ],
  ])("%s", async (_, files, message, root = "src/main.ts") => {
    expect(await errorOf(files, root)).toMatch(message);
  });
});

/** The cache of types between builds. Each `look` is a new compiler, as a new build would have. */
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { signatureText } from "../../dist/compiler/emit/manifest.js";
import type { Config } from "../../dist/compiler/project/config.js";
import { TypeChecker } from "../../dist/compiler/types/checker.js";
import { serve } from "../plugins/serve.ts";
import { buildError, buildProject } from "../support/compile.ts";
import { createProject, Project, REPO, tempFolder, type Files } from "../support/project.ts";
import { checkers } from "../support/warm-checker.ts";
import { currentIds, openCompiler } from "./open.ts";

const CACHE = "node_modules/.cache/pu-239";
const asked = vi.spyOn(TypeChecker.prototype, "ask");
const checker = checkers.reporting;
vi.stubEnv("PU239_CACHE", undefined);

/** The type of each function's argument, by the function's name, and whether the checker was asked. */
async function look(project: Project, config?: Config) {
  asked.mockClear();
  const compiler = openCompiler(project, config);
  const { functions } = (await compiler.analyze().finally(() => compiler.close())).manifest();
  const types = functions.map((fn) => [fn.name, /^\(v: (.*)\) =>/.exec(signatureText(fn))![1]]);
  return { types: Object.fromEntries(types), cached: asked.mock.calls.length === 0 };
}

const taking = (types: Record<string, string>): string =>
  `import { server } from "pu-239";\n${Object.entries(types)
    .map(([name, type]) => `export const ${name} = server(async (v: ${type}) => {});`)
    .join("\n")}`;
const typeIs = (type: string): string => `export type T = ${type};`;
const library = (folder: string, type: string): Files => ({
  [`${folder}/package.json`]: `{ "name": "${folder}", "version": "1.0.0", "types": "a.d.ts" }`,
  [`${folder}/a.d.ts`]: typeIs(type),
});
const paths = (to: string): string => `{ "compilerOptions": { "paths": { "@alias": ["${to}"] } } }`;
const SMALL = { "src/main.ts": taking({ own: `import("./own").T` }), "src/own.ts": typeIs("1") };

describe("a layout is never stale", () => {
  let project: Project;

  beforeAll(async () => {
    project = createProject({
      "src/main.ts": `/// <reference path="../generated/later.d.ts" />\n${taking({
        own: `import("./own").T`,
        moved: `import("./moved").T`,
        lib: `import("lib").T`,
        linked: `import("linked").T`,
        aliased: `import("@alias").T`,
        global: "keyof Flags",
        declared: `import("virtual").T`,
      })}`,
      "src/own.ts": `export type { T } from "./deep";`,
      "src/deep.ts": typeIs("1"),
      "src/moved/index.ts": typeIs("1"),
      "src/globals.d.ts": `interface Flags { a: 1 }\ndeclare module "virtual" { export type T = 1 }`,
      "src/one.ts": typeIs("1"),
      "src/two.ts": typeIs("2"),
      "tsconfig.json": `{ "extends": "./configs/base.json", "include": ["src"] }`,
      "configs/base.json": paths("../src/one.ts"),
      ...library("node_modules/lib", "1"),
      ...library("store/1", "1"),
      ...library("store/2", "2"),
    });
    symlinkSync(project.path("store/1"), project.path("node_modules/linked"), "junction");
    utimesSync(project.path("node_modules/lib/a.d.ts"), 1, 1);
    // Installed files count as old from here on, and so are known by their stamps.
    vi.setSystemTime(Date.now() + 60_000);
    await look(project);
    return () => vi.useRealTimers();
  });

  const write = (files: Files) => () => project.write(files);
  test.each<[string, () => unknown, Record<string, string>]>([
    ["a type that is imported through another file", write({ "src/deep.ts": typeIs("2") }), { own: "2" }],
    ["a new file that an import now leads to", write({ "src/moved.ts": typeIs("2") }), { moved: "2" }],
    ["that file's removal", () => rmSync(project.path("src/moved.ts")), { moved: "1" }],
    [
      "a package's declarations, at the same size and time",
      () => {
        project.write({ "node_modules/lib/a.d.ts": typeIs("2") });
        utimesSync(project.path("node_modules/lib/a.d.ts"), 1, 1);
      },
      { lib: "2" },
    ],
    [
      "a package's new version, with its declarations elsewhere",
      write({
        "node_modules/lib/package.json": `{ "name": "lib", "version": "2.0.0", "types": "b.d.ts" }`,
        "node_modules/lib/b.d.ts": typeIs("3"),
      }),
      { lib: "3" },
    ],
    ["a nearer copy of a package", write(library("src/node_modules/lib", "4")), { lib: "4" }],
    [
      "a package's link",
      () => {
        rmSync(project.path("node_modules/linked"));
        symlinkSync(project.path("store/2"), project.path("node_modules/linked"), "junction");
      },
      { linked: "2" },
    ],
    ["an ambient module", () => project.edit("src/globals.d.ts", "T = 1", "T = 2"), { declared: "2" }],
    [
      "a new file with globals, which nothing imports",
      write({ "src/more/b.ts": "declare global { interface Flags { b: 1 } }" }),
      { global: `"a" | "b"` },
    ],
    [
      "a referenced file that was missing",
      write({ "generated/later.d.ts": "interface Flags { c: 1 }" }),
      { global: `"a" | "b" | "c"` },
    ],
    [
      "a new @types package",
      write({ "node_modules/@types/flags/index.d.ts": "interface Flags { d: 1 }" }),
      { global: `"a" | "b" | "c" | "d"` },
    ],
    [
      "the tsconfig",
      () => project.edit("tsconfig.json", `"include"`, `"exclude": ["src/more"], "include"`),
      { global: `"a" | "c" | "d"` },
    ],
    ["what the tsconfig extends", write({ "configs/base.json": paths("../src/two.ts") }), { aliased: "2" }],
    ["a new, nearer tsconfig", write({ "src/tsconfig.json": paths("./one.ts") }), { aliased: "1" }],
    ["a function's own file", () => project.edit("src/main.ts", "keyof Flags", "5"), { global: "5" }],
  ])("after a change to %s", async (_, change, types) => {
    const before = await look(project);
    expect(before.cached).toBe(true);
    expect(before.types).not.toMatchObject(types);
    change();
    expect(await look(project)).toMatchObject({ types, cached: false });
  });

  test("after a change to the config's aliases or registered types", async () => {
    const app = createProject({
      "src/main.ts": `import type { T } from "~alias"; import type { Money } from "./money";\n${taking({ own: "[T, Money]" })}`,
      "src/one.ts": typeIs("1"),
      "src/two.ts": typeIs("2"),
      "src/money.ts": `import { wireType } from "pu-239"; export class Money { cents = 0 }
        export const cash = wireType(Money, { encode: (money) => money.cents, decode: () => new Money() });`,
    });
    const one = await look(app, { alias: { "~alias": "./src/one.ts" } });
    const two = await look(app, { alias: { "~alias": "./src/two.ts" } });
    const registered = await look(app, { alias: { "~alias": "./src/two.ts" }, types: "src/money.ts" });
    expect([one, two, registered].map(({ types }) => types.own)).toEqual([
      "[1, Money]",
      "[2, Money]",
      "[2, cash]",
    ]);
  });

  test("after a file was saved while the checker ran, and was then put back", async () => {
    const app = createProject(SMALL);
    asked.mockImplementationOnce(function (this: TypeChecker, questions) {
      checker.observations!.noteText(app.path("src/own.ts"));
      app.write({ "src/own.ts": typeIs("2") });
      return this.ask(questions);
    });
    expect((await look(app)).types).toEqual({ own: "2" });
    expect((await look(app.write(SMALL))).types).toEqual({ own: "1" });
  });

  test("after an edit under a compiler that started from the cache", async () => {
    const app = createProject(SMALL);
    await look(app);
    const compiler = openCompiler(app);
    const before = await currentIds(compiler);
    expect(asked).toHaveBeenCalledTimes(1);
    app.write({ "src/own.ts": typeIs("22") });
    expect(await currentIds(compiler)).not.toEqual(before);
  });

  test("after a change to this package's version or code, or to TypeScript's version", async () => {
    const copy = new Project(tempFolder()).write({
      "package.json": `{ "type": "module", "version": "1.0.0" }`,
      "node_modules/typescript/package.json": `{ "version": "1.0.0" }`,
    });
    for (const folder of ["dist/compiler", "dist/postcard/layout"])
      cpSync(join(REPO, folder), copy.path(folder), {
        recursive: true,
        filter: (path) => !/\.(ts|map)$/.test(path),
      });
    let runs = 0;
    const answer = async () =>
      (await copy.import("dist/compiler/types/saved-types.js")).savedAnswers(
        copy,
        [],
        {},
        async () => ++runs,
      );
    expect([await answer(), await answer()]).toEqual([1, 1]);
    copy.edit("package.json", "1.0.0", "1.0.1");
    expect(await answer()).toBe(2);
    copy.edit("dist/compiler/types/derive.js", "MAX_LEVELS = ", "MAX_LEVELS = 1");
    expect(await answer()).toBe(3);
    copy.edit("node_modules/typescript/package.json", "1.0.0", "1.0.1");
    expect([await answer(), await answer()]).toEqual([4, 4]);
  });
});

test("a build from the cache is the same, byte for byte, and has the same warnings", async () => {
  const project = createProject({
    "src/main.ts": `import { server, type u8 } from "pu-239";
      /** A tree. */
      interface Tree { /** Its size. */ size: u8; kids: Tree[]; tag?: 1n | "a" | null; both: { a: 1 } | { b: Date } }
      enum Mode { Read = 1 << 0, Write = 1 << 1 }
      export const grow = server(async (tree: Tree, mode: Mode, ...rest: Map<string, Tree>[]) => ({ tree, mode }), { id: 99999n });
      export const count = server(async function* (counts: Record<string, number>) { yield { ...counts, total: 1 }; });`,
  });
  const outputs = [];
  for (const calls of [1, 0]) {
    asked.mockClear();
    const warnings: string[] = [];
    const customLogger: any = { info() {}, warn: (text: string) => warnings.push(text) };
    await buildProject(project, { vite: { customLogger, logLevel: "warn" } });
    expect(asked).toHaveBeenCalledTimes(calls);
    outputs.push([project.textUnder("dist"), warnings.filter((text) => text.includes("spreads"))]);
  }
  expect(outputs[0]![1]).toHaveLength(1);
  expect(outputs[1]).toEqual(outputs[0]);
});

test("new output and new assets leave the cache in use, and a new source file among them does not", async () => {
  const project = createProject({
    "tsconfig.json": "{}",
    "src/main.ts": `${taking({ own: "keyof Flags" })}\ndeclare global { interface Flags { a: 1 } }`,
  });
  await look(project);
  project.write({ "dist/client/main.js": "", "src/style.css": "" });
  expect(await look(project)).toEqual({ types: { own: `"a"` }, cached: true });
  project.write({ "dist/client/flags.d.ts": "interface Flags { b: 1 }" });
  expect(await look(project)).toEqual({ types: { own: `"a" | "b"` }, cached: false });
});

test("a damaged cache is replaced, and one that cannot be written is done without", async () => {
  const project = createProject(SMALL);
  await look(project);
  const name = `${CACHE}/${readdirSync(project.path(CACHE))[0]}`;
  const whole = readFileSync(project.path(name));
  const renamed = Buffer.from(whole.toString("latin1").replace("literal", "lateral"), "latin1");
  for (const damaged of ["", whole.subarray(0, 1000), renamed])
    expect(await look(project.write({ [name]: damaged }))).toEqual({ types: { own: "1" }, cached: false });
  expect((await look(project)).cached).toBe(true);

  // Permissions do not stop root, so a folder stands in the file's place, and then a file in the folder's.
  rmSync(project.path(name));
  expect(await look(project.write({ [`${name}/a`]: "" }))).toEqual({ types: { own: "1" }, cached: false });
  renameSync(project.path(CACHE), project.path("aside"));
  expect(await look(project.write({ [CACHE]: "" }))).toEqual({ types: { own: "1" }, cached: false });
});

test("old entries are removed, and PU239_CACHE=0 neither reads nor writes", async () => {
  const project = createProject(SMALL);
  await look(project);
  const [name] = readdirSync(project.path(CACHE)) as [string];
  for (let i = 0; i < 10; i++) project.write({ [`${CACHE}/${name.replace("-", `-${i}`)}`]: "" });
  await look(project.write({ [`${CACHE}/another-app`]: "", "src/own.ts": typeIs("2") }));
  const kept = readdirSync(project.path(CACHE));
  expect(kept).toHaveLength(7);
  expect(kept).toEqual(expect.arrayContaining([name, "another-app"]));

  vi.stubEnv("PU239_CACHE", "0");
  onTestFinished(() => void vi.stubEnv("PU239_CACHE", undefined));
  expect((await look(project)).cached).toBe(false);
  rmSync(project.path("node_modules/.cache"), { recursive: true });
  await look(project);
  expect(readdirSync(project.path("node_modules"))).toEqual(["pu-239"]);
});

test("PU239_CACHE=off is refused, and does not leave the cache on unnoticed", async () => {
  vi.stubEnv("PU239_CACHE", "off");
  onTestFinished(() => void vi.stubEnv("PU239_CACHE", undefined));
  await expect(look(createProject(SMALL))).rejects.toThrow('PU239_CACHE is "off". Set it to 0');
});

test("the browser is never given the cache", async () => {
  const { project, call, get } = await serve({ "main.ts": taking({ own: `"SECRET"` }) });
  await call("own", "SECRET");
  const name = `${CACHE}/${readdirSync(project.path(CACHE))[0]}`;
  expect(project.read(name)).toContain("SECRET");
  symlinkSync(project.path(name), project.path("link.txt"));
  for (const url of [name, `${name}?raw`, `${name}?import&raw`, `@fs${project.path(name)}`, "link.txt"])
    expect([url, (await get(url)).status]).toEqual([url, 403]);

  for (const use of [
    `import text from "./${name}?raw"; console.log(text);`,
    `console.log(new URL("./${name}", import.meta.url));`,
    `console.log(new URL("./${name}?inline", import.meta.url));`,
  ]) {
    const failure = await buildError(project.write({ "main.ts": use }), { entry: "main.ts" });
    expect(failure).toContain(`${name} holds server code`);
  }
});

test("when the checker that compilers share has ended, the next of them starts a new one", async () => {
  const project = createProject(SMALL);
  checker.api.close();
  await expect(look(project)).rejects.toThrow("closed");
  expect((await look(project)).types).toEqual({ own: "1" });
});

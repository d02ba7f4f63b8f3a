/** The forms that a project takes. In each, a type from another file must be found, and both halves must run. */
import { mkdirSync, symlinkSync } from "node:fs";
import { configure } from "pu-239/client";
import { describe, expect, test } from "vitest";
import { specifierFor } from "../../dist/compiler/emit/prelude.js";
import { command } from "../support/command.ts";
import { buildBoth, buildProject, type Built } from "../support/compile.ts";
import { withMarker } from "../support/halves.ts";
import { createProject, mustRun, type Files } from "../support/project.ts";
import { coldIds } from "./open.ts";

const MODEL = `export interface Note { at: Date; text: string | null }
  export const stamp = (note: Note) => ({ ...note, mark: "SECRET" });`;
const main = (from: string) => `$server
  import { stamp, type Note } from "${from}";
  const wrong: number = "a type error elsewhere";
  export const save = server(async (note: Note) => stamp(note));`;
const NOTE = { at: new Date(5), text: null };

const json = JSON.stringify;
const options = (compilerOptions: object, more = {}) => json({ compilerOptions, ...more });

/** As `npm create vite` writes them, with `paths` added. */
const VITE_TEMPLATE = {
  "tsconfig.json": json({
    files: [],
    references: [{ path: "./tsconfig.node.json" }, { path: "./tsconfig.app.json" }],
  }),
  "tsconfig.node.json": options(
    { lib: ["ES2023"], types: ["node"], noEmit: true },
    { include: ["vite.config.ts"] },
  ),
  "vite.config.ts": "export default {};",
  "tsconfig.app.json": `{
    "compilerOptions": {
      "tsBuildInfoFile": "./node_modules/.tmp/tsconfig.app.tsbuildinfo",
      "target": "ES2022", "lib": ["ES2022", "DOM", "DOM.Iterable"], "module": "ESNext", "types": ["vite/client"],
      /* Bundler mode */
      "moduleResolution": "bundler", "allowImportingTsExtensions": true, "verbatimModuleSyntax": true,
      "moduleDetection": "force", "noEmit": true, "jsx": "react-jsx", "erasableSyntaxOnly": true,
      "paths": { "@/*": ["./src/*"] },
    },
    "include": ["src"],
  }`,
};

const FORMS: [title: string, specifier: string, files: Files][] = [
  ["no tsconfig", "./lib/model", {}],
  ["Vite's template, with paths", "@/lib/model", VITE_TEMPLATE],
  [
    "a tsconfig for TypeScript 5",
    "lib/model",
    {
      "tsconfig.json": options({
        target: "es5",
        module: "commonjs",
        moduleResolution: "node",
        baseUrl: "src",
        downlevelIteration: true,
        importsNotUsedAsValues: "remove",
        lib: ["es5"],
      }),
    },
  ],
  [
    "paths under a baseUrl, in a config that is extended",
    "~model",
    {
      "tsconfig.json": json({ extends: "./config/base.json" }),
      "config/base.json": options({ baseUrl: "../src", paths: { "~model": ["missing", "lib/model.ts"] } }),
    },
  ],
  [
    "strictNullChecks off",
    "./lib/model.js",
    { "tsconfig.json": options({ strict: false, strictNullChecks: false, module: "nodenext" }) },
  ],
  ["a tsconfig that leaves the file out", "./lib/model", { "tsconfig.json": json({ include: ["other"] }) }],
  [
    "a package's own imports",
    "#model",
    { "package.json": json({ name: "app", type: "module", imports: { "#model": "./src/lib/model.ts" } }) },
  ],
];

async function expectWorking({ client, clientText }: Built) {
  expect(await client.save(NOTE)).toStrictEqual({ ...NOTE, mark: "SECRET" });
  await expect(client.save({ at: 5, text: null })).rejects.toThrow("at note.at expected Date");
  expect(clientText).not.toContain("SECRET");
}

test.each(FORMS)("%s", async (_, specifier, files) => {
  const project = createProject(
    withMarker({ ...files, "src/main.ts": main(specifier), "src/lib/model.ts": MODEL }),
    ["vite"],
  );
  const built = await buildBoth(project, { vite: { resolve: { tsconfigPaths: true } } });
  await expectWorking(built);

  // The command line has no bundler to ask.
  expect(await command(project, "build", "src/main.ts", "--out", "alone")).toMatchObject({
    code: 0,
    stderr: "",
  });
  configure({ transport: (await project.import("alone/server/api.js")).default.dispatch });
  await expectWorking(built);
});

test("the endpoints are the functions that some root reaches", async () => {
  const define = (name: string) => `$server export const ${name} = server(async () => 1); export type T = 1;`;
  const names = ["second", "lazy", "locales/en", "worker", "inner", "typed", "stray"];
  const project = createProject(
    withMarker({
      ...Object.fromEntries(names.map((name) => [`src/${name}.ts`, define(name.replace("/", "_"))])),
      "src/main.ts": `$server import { inner } from "./inner"; import type { T } from "./typed";
        const unused = server(async (_: T) => inner());
        export const load = (name: string) => [import("./lazy"), import(\`./locales/\${name}.ts\`)];
        export const start = () => new Worker(new URL("./worker.ts", import.meta.url));`,
    }),
  );
  const ids = await coldIds(project, { roots: ["src/main.ts", "src/second.ts"] });
  expect(Object.keys(ids).toSorted()).toEqual(["lazy", "locales_en", "second", "unused", "worker"]);
});

test("paths in generated code are escaped, and work across Windows drives", () => {
  const specifiers = [
    specifierFor("/app/src/a.ts", '/app/it\'s "b"\\c.ts'),
    specifierFor("C:/app/src/a.ts", "C:/app/src/wire.ts"),
    specifierFor("C:/app/src/a.ts", "D:/lib/wire.ts"),
  ];
  expect(specifiers.map((text) => JSON.parse(text))).toEqual([
    '../it\'s "b"\\c.ts',
    "./wire.ts",
    "D:/lib/wire.ts",
  ]);
});

test("an alias that only the bundler knows", async () => {
  const project = createProject(withMarker({ "src/main.ts": main("$lib/model"), "src/lib/model.ts": MODEL }));
  await expectWorking(
    await buildBoth(project, { vite: { resolve: { alias: { $lib: project.path("src/lib") } } } }),
  );
});

test("globals from a declaration file, and from Vite's types", async () => {
  const files = {
    ...VITE_TEMPLATE,
    "src/env.d.ts": "interface Session { since: Date }",
    "src/main.ts":
      "$server export const get = server(async (session: Session) => ({ ...session, mode: import.meta.env.MODE.length > 0 }));",
  };
  const { client } = await buildBoth(createProject(withMarker(files), ["vite"]));
  expect(await client.get({ since: NOTE.at })).toEqual({ since: NOTE.at, mode: true });
});

test("with no tsconfig, the handler's module may declare what context() holds", async () => {
  const files = {
    "src/handler.ts": `declare module "pu-239/server" { interface Values { user: string } }
      export default { use: [(context: any, next: any) => ((context.values.user = "ann"), next())] };`,
    "src/main.ts":
      '$server import { context } from "pu-239/server"; export const me = server(async () => context().values.user);',
  };
  const { manifest } = await buildBoth(withMarker(files), { plugin: { handler: "src/handler.ts" } });
  expect(manifest.functions[0].result).toEqual({
    kind: "option",
    inner: { kind: "string" },
    none: "undefined",
  });
});

describe("a package that defines server functions", () => {
  const pack = (more: object) =>
    json({ name: "notes", type: "module", peerDependencies: { "pu-239": "*" }, ...more });
  const SOURCE = {
    "package.json": pack({ exports: "./src/index.ts" }),
    "tsconfig.json": options({ paths: { "@/*": ["./src/*"] } }),
    "src/index.ts": 'export * from "./save.ts";',
    "src/save.ts": main("./model.ts"),
    "src/model.ts": MODEL,
  };
  const BODY = 'server(async (note) => ({ ...note, mark: "SECRET" }))';
  const TYPE = 'import("pu-239").ServerFunction<[note: Note], Promise<Note & { mark: string }>>';
  const NOTE_TYPE = "interface Note { at: Date; text: string | null }";
  const FILE_BY_FILE = {
    "package.json": pack({ exports: "./dist/index.js" }),
    "dist/index.js": 'export * from "./save.js";',
    "dist/index.d.ts": 'export * from "./save.js";',
    "dist/save.js": `$server\nexport const save = ${BODY};`,
    "dist/save.d.ts": `${NOTE_TYPE}\nexport declare const save: ${TYPE};`,
  };
  const BUNDLED = {
    "package.json": pack({
      exports: { ".": { import: { types: "./types/index.d.ts", default: "./dist/index.mjs" } } },
    }),
    "dist/index.mjs": `import { server as s } from "pu-239";var a=${BODY.replace("server", "s")},b={notes:{save:${BODY.replace("server", "s")}}};export{a as save,b as api};`,
    "types/index.d.ts": `${NOTE_TYPE}\ndeclare const save: ${TYPE};\ndeclare const api: { notes: { save: ${TYPE} } };\nexport { save, api };`,
  };
  const under = (folder: string, files: Files) =>
    withMarker(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text])));
  const APP = { "src/main.ts": 'export * from "notes";' };

  test.each([
    ["source", SOURCE],
    ["JavaScript and declarations", FILE_BY_FILE],
    ["one bundle and declarations", BUNDLED],
  ])("as %s, installed or linked from a workspace, with the same ids", async (_, files) => {
    const installed = await buildBoth({ ...APP, ...under("node_modules/notes", files) });
    await expectWorking(installed);

    const workspace = createProject({ ...APP, ...under("packages/notes", files) });
    symlinkSync(workspace.path("packages/notes"), workspace.path("node_modules/notes"), "junction");
    const linked = await buildBoth(workspace);
    await expectWorking(linked);
    expect(linked.manifest).toEqual(installed.manifest);
  });

  test("linked from outside the project, with a tsconfig of its own", async () => {
    const outside = createProject(under(".", { ...SOURCE, "src/save.ts": main("@/model.ts") }));
    const project = createProject(APP);
    mkdirSync(project.path("node_modules"), { recursive: true });
    symlinkSync(outside.root, project.path("node_modules/notes"), "junction");
    await expectWorking(await buildBoth(project, { vite: { resolve: { tsconfigPaths: true } } }));
  });
});

test("the types that a tsconfig names may come from any package, and import.meta.env only from Vite", async () => {
  const project = createProject(
    withMarker({
      ...VITE_TEMPLATE,
      "src/query.sql": "select 1",
      "src/main.ts": `$server import query from "./query.sql?raw";
        export const read = server(async () => ({ query, ssr: import.meta.env.SSR }));`,
    }),
    ["vite"],
  );
  const { client } = await buildBoth(project);
  expect(await client.read()).toEqual({ query: "select 1", ssr: true });
  expect(await command(project, "build", "src/main.ts")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("src/main.ts:2:63 error: server code reads import.meta.env"),
  });
});

test("a server started by Node has its .env file first, and any export of a CommonJS package", async () => {
  const project = createProject(
    withMarker({
      "node_modules/dotenv/package.json": json({ name: "dotenv" }),
      "node_modules/dotenv/config.js": 'process.env.FROM_FILE = "SECRET";',
      "node_modules/old/package.json": json({ name: "old" }),
      "node_modules/old/index.js": 'for (const name of ["one", "two"]) module.exports[name] = name;',
      "node_modules/old/deep.js": 'module.exports = "deep";',
      "src/a.ts": `$server import old, { one, two as other } from "old"; import deep from "old/deep";
        const early = process.env.FROM_FILE;
        export const read = server(async (): Promise<unknown> => [early, one, other, old.one, deep]);`,
      "src/main.ts": '$server import "dotenv/config"; export * from "./a"; server(async () => 1);',
    }),
  );
  await buildProject(project);
  expect(project.textUnder("dist/client")).not.toContain("SECRET");
  expect(await command(project, "build", "src/main.ts", "--out", "alone")).toMatchObject({
    code: 0,
    stderr: "",
  });
  for (const out of ["dist", "alone"]) {
    const script = `import api from "./${out}/server/api.js"; import { createTestClient } from "pu-239/testing";
      console.log(String(await createTestClient(api).call("read")()));`;
    const { stdout } = await mustRun(process.execPath, ["--input-type=module", "-e", script], project.root);
    expect(stdout).toBe("SECRET,one,two,one,deep\n");
  }
});

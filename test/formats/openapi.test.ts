// The command, and its document against a running server. test/full/openapi.test.ts gives it to other people's tools.
import { existsSync, readdirSync } from "node:fs";
import { createHandler } from "pu-239/server";
import { createNodeHandler } from "pu-239/node";
import { beforeAll, describe, expect, test } from "vitest";
import { readDoc } from "../../dist/generators/openapi/doc-text.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { validatorFor } from "../support/json-schema.ts";
import { createProject, type Finished } from "../support/project.ts";
import { listen } from "./app.ts";
import { OPENAPI_APP } from "./openapi-app.ts";

// Its set-up would write to the working folder of the tests.
const withoutSetup = (text: string) => text.replace('writeFileSync("set-up", "")', "void writeFileSync");

const project = createProject(OPENAPI_APP, ["zod", "valibot"]);
let generated: Finished;
let document: any;
let built: Built;
let url: string;

beforeAll(async () => {
  generated = await project.cli("gen", "openapi", "--out", "openapi.json");
  document = JSON.parse(project.read("openapi.json"));
  project.write({ "src/signup.ts": withoutSetup(project.read("src/signup.ts")) });
  built = await buildBoth(project);
  url = await listen(createNodeHandler(built.api));
});

const operation = (name: string) => document.paths[`/api/fn/${encodeURI(name)}`].post;
const schemaIn = (part: any) => part.content["application/json"].schema;
const fits = (part: any, json: unknown) => validatorFor(schemaIn(part), document.components.schemas)(json);

const JSON_TYPE = { "content-type": "application/json" };

async function post(path: string, body: unknown, headers = {}): Promise<[number, any]> {
  const response = await fetch(`${url}/fn/${path}`, {
    method: "POST",
    headers: { ...JSON_TYPE, ...headers },
    body: JSON.stringify(body),
  });
  return [response.status, await response.json()];
}

describe("the command", () => {
  test("lists what it leaves out or describes loosely", () => {
    expect(generated).toEqual({
      code: 0,
      stderr: "",
      stdout: `Wrote 23 functions to openapi.json.
Left out: ticks (src/main.ts:46) is a stream.
Left out: attach (src/main.ts:47) is an upload.
Left out: framed (src/main.ts:48) has a tuple with elements after its rest element.
Described by its type alone: rename (src/signup.ts:22), whose schema offers no JSON Schema.
Described by its type alone: search (src/signup.ts:24), whose schema is hidden by a wrapper.
Any part of a result may be null until you write the result's type: guessed.
`,
    });
    expect(document).toMatchObject({ openapi: "3.1.0", info: { title: "shop", version: "1.2.3" } });
  });

  test("runs no set-up, and leaves no files behind", () => {
    expect(existsSync(project.path("set-up"))).toBe(false);
    expect(readdirSync(project.path("node_modules")).filter((name) => name.includes("schemas"))).toEqual([]);
  });

  test.concurrent("gives the same document from a build", async () => {
    const args = ["--manifest", "dist/server/manifest.json", "--out", "openapi.json", "--check"];
    expect(await project.cli("gen", "openapi", ...args)).toMatchObject({ code: 0, stderr: "" });
  });

  test.concurrent("says why the server's code does not load, and keeps the old file", async () => {
    const broken = createProject({
      "manifest.json": project.read("dist/server/manifest.json"),
      "api.js": 'setInterval(() => {}, 1000); throw new Error("DATABASE_URL is not set");',
      "old.json": project.read("openapi.json"),
    });
    const gen = (...args: string[]) => broken.cli("gen", "openapi", "--manifest", "manifest.json", ...args);
    const [failed, plain, foreign] = await Promise.all([
      gen("--out", "old.json"),
      gen("--out", "new.json", "--types-only", "--finite", "--server", "https://shop.example/"),
      gen("--out", "package.json", "--types-only"),
    ]);
    expect(failed).toMatchObject({ code: 1, stdout: "" });
    expect(failed.stderr).toMatch(/cannot load the server's code.*DATABASE_URL is not set.*--types-only/s);
    expect(broken.read("old.json")).toBe(project.read("openapi.json"));
    expect(plain.code).toBe(0);
    expect(broken.read("new.json")).not.toMatch(/minLength|NaN/);
    expect(JSON.parse(broken.read("new.json")).servers).toEqual([{ url: "https://shop.example" }]);
    expect(foreign).toMatchObject({ code: 1, stderr: expect.stringContaining("was not written by") });
  });
});

describe("the document", () => {
  test("declares each named type once for each spelling that it has", () => {
    const { schemas } = document.components;
    const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
    expect(Object.keys(schemas)).toEqual(
      expect.arrayContaining(["Note", "NoteInput", "PageForShapes", "PageForTrees", "RpcError", "Tree"]),
    );
    expect(schemas).not.toHaveProperty("TreeInput");
    expect(schemas.Tree.properties.children).toEqual({ type: "array", items: ref("Tree") });
    expect(schemas.Note.properties.id).toMatchObject({ type: "integer", minimum: 0, maximum: 2 ** 32 - 1 });
    expect(schemas.Shape).toEqual({
      oneOf: [ref("ShapeCircle"), ref("ShapeBox")],
      discriminator: {
        propertyName: "kind",
        mapping: { box: ref("ShapeBox").$ref, circle: ref("ShapeCircle").$ref },
      },
    });
  });

  test("has the JSDoc, which the browser does not get", () => {
    expect(operation("addNote")).toMatchObject({
      operationId: "addNote",
      summary: "Saves a PRIVATE note.",
      description: "See getNote.\n\nDeprecated: Use drafts.",
      deprecated: true,
      responses: { 200: { description: "The saved note" } },
    });
    expect(schemaIn(operation("addNote").requestBody).properties.note.description).toBe("What to save");
    expect(["count", "wrapped", "cart.total", "getNote"].map((name) => operation(name).summary)).toEqual([
      "Declared in a PRIVATE file.",
      "A wrapped PRIVATE stub.",
      "A PRIVATE property.",
      undefined,
    ]);
    expect(built.clientText).toContain("sourcesContent");
    expect(built.clientText).not.toContain("PRIVATE");
  });

  test("reads JSDoc with types, tags on one line, and code", () => {
    expect(
      readDoc("Mail me@example.com. @param {{ a: string }} [to=1] Who @returns {string} The id"),
    ).toMatchObject({
      summary: "Mail me@example.com.",
      parameters: new Map([["to", "Who"]]),
      returns: "The id",
    });
    expect(readDoc("One.\n\n```\n@decorated\n```\n@example\nrun()").description).toBe("```\n@decorated\n```");
  });

  test("gives functions of one name paths of their own, which each lead to the right one", async () => {
    const nameless = Object.keys(document.paths).filter((path) => path.includes("nameless-"));
    const paths = ["src-main.ts-twin", "src-other.ts-twin", "moved", "src-other.ts-moved"];
    expect(paths.map((path) => operation(path).operationId)).toEqual([
      "srcMainTsTwin",
      "srcOtherTsTwin",
      "moved",
      "srcOtherTsMoved",
    ]);
    const all = [...paths, ...nameless.map((path) => path.replace("/api/fn/", "")), "src-main.ts-cart.total"];
    const answers = await Promise.all(all.map(async (path) => (await post(path, {}))[1]));
    expect(answers).toEqual(["main", "other", "main", "other", 1, 2, 5]);
    expect(await post("twin", {})).toMatchObject([400, { data: { names: paths.slice(0, 2) } }]);
  });

  const note = { id: 1, text: "a", at: "2026-01-05T09:30:00.000Z" };
  const account = { email: "a@b.co", age: 20, pay: { by: "card", number: "42" } };
  const leaf = { name: "a", children: [] };
  test.each<[name: string, body: unknown, status: number]>([
    ["addNote", { note }, 200],
    ["addNote", { note: { ...note, views: 7 }, pinned: null }, 200],
    ["addNote", { note: { ...note, views: "18446744073709551616" } }, 400],
    ["addNote", { note: { ...note, at: "2026-01-05T09:30:00.0001Z" } }, 400],
    ["addNote", { note, extra: 1 }, 400],
    ["addNote", {}, 400],
    ["addNote", [note], 400],
    ["getNote", { id: 1 }, 404],
    ["mirror", { tree: { label: "a", children: [{ label: "b", children: [] }] } }, 200],
    ["mirror", { tree: { label: "a", children: [{ label: "b" }] } }, 400],
    ["grow", { shape: { kind: "box", sides: [1, 2] } }, 200],
    ["grow", { shape: { kind: "circle", radius: 256 } }, 400],
    ["guessed", {}, 200],
    ["count", {}, 200],
    ["größe", {}, 200],
    ["guarded", {}, 401],
    ["signUp", { input: account }, 200],
    [
      "signUp",
      { input: { ...account, age: null, born: note.at, category: { ...leaf, children: [leaf] } } },
      200,
    ],
    ["signUp", { input: { ...account, pay: { by: "invoice", number: "AB" } } }, 200],
    ["signUp", { input: { ...account, email: "nobody" } }, 400],
    ["signUp", { input: { ...account, age: 17 } }, 400],
    ["signUp", { input: { ...account, age: 18.5 } }, 400],
    ["signUp", { input: { ...account, age: "NaN" } }, 400],
    ["signUp", { input: { ...account, tags: ["long"] } }, 400],
    ["signUp", { input: { ...account, pay: { by: "card", number: "52" } } }, 400],
    ["signUp", { input: { ...account, pay: { by: "card", number: "4x" } } }, 400],
    ["signUp", { input: { ...account, category: { ...leaf, children: [{ ...leaf, name: "" }] } } }, 400],
  ])("agrees with the server on %s %j", async (name, body, status) => {
    const { requestBody, responses } = operation(name);
    const [given, answer] = await post(name, body);
    expect([given, fits(requestBody, body)]).toEqual([status, status !== 400]);
    expect(fits(status === 200 ? responses[200] : document.components.responses.Failure, answer)).toBe(true);
  });
});

describe("POST /api/fn/NAME", () => {
  test("passes optional and rest parameters as a stub would, and gives the same issues", async () => {
    const bodies = [{ first: "a" }, { second: 1, first: "a" }, { first: "a", rest: [2, 3] }];
    const answers = await Promise.all(bodies.map(async (body) => (await post("given", body))[1]));
    expect(answers).toEqual([["a"], ["a", 1], ["a", null, 2, 3]]);
    expect((await post("given", { first: 1 }))[1].message).toContain("at first expected string");
    const positional = await fetch(`${url}?fn=grow`, {
      method: "POST",
      headers: JSON_TYPE,
      body: '[{ "kind": "circle" }]',
    });
    const { issues } = (await positional.json()).data;
    expect(await post("grow", { shape: { kind: "circle" } })).toMatchObject([400, { data: { issues } }]);
    expect(await post("cart.total/", undefined)).toEqual([200, 5]);
  });

  test("has the guards of any other call", async () => {
    expect(await post("cart.total", {}, { origin: "https://other.example" })).toMatchObject([
      403,
      { code: "forbidden" },
    ]);
    expect(await post("guarded", { padding: "x".repeat(20) })).toMatchObject([413, { code: "too_large" }]);
    expect(await post("ticks", {})).toMatchObject([400, { message: expect.stringContaining("is a stream") }]);
    for (const name of ["missing", "%E0%A4%A"])
      expect(await post(name, {})).toMatchObject([404, { code: "unknown_function" }]);
  });

  test("calls only the function that the path names", async () => {
    expect(await post("cart.total?fn=größe", {})).toEqual([200, 5]);
    expect(
      await post("cart.total", {}, { "content-type": "application/x-www-form-urlencoded" }),
    ).toMatchObject([415, { code: "invalid_argument" }]);
    expect((await fetch(`${url}/fn/cart.total`)).status).toBe(405);
    // This is a handler that is mounted at /api/fn/rpc.
    expect(await post("rpc?fn=größe", [])).toEqual([200, 1]);
  });

  test("works on a fetch host, and only where json is on", async () => {
    const init = { method: "POST", headers: JSON_TYPE, body: "{}" };
    const answer = async (json: boolean) =>
      (
        await createHandler(built.api, { json })(new Request("http://localhost/rpc/fn/cart.total", init))
      ).json();
    expect(await answer(true)).toBe(5);
    expect(await answer(false)).toMatchObject({ message: expect.stringContaining("does not take JSON") });
  });
});

/** A value that is refused has the same issue wherever that happens, and `fieldErrors` names its field. */
import { fieldErrors, RpcError } from "pu-239";
import { functionInfo } from "pu-239/client";
import { createHandler } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, expect, test } from "vitest";
import { idBytes } from "../../dist/protocol/wire.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";

const SOURCE = `
  import { server } from "pu-239";
  import { procedure } from "pu-239/server";
  import { z } from "zod";
  interface Note { color: "red" | "blue"; links: { url: string }[]; by?: Record<string, number>; "größe.x"?: number }
  export const one = server(async (note: Note) => {});
  export const two = server(async (note: Note, pinned?: boolean) => {});
  export const paint = server(async (color: "red" | "blue") => {});
  export const tag = server(async (tags: string[]) => {});
  export const watch = server(async function* (note: Note) { yield 1; });
  export const rows = server(procedure.input(z.array(z.object({ n: z.number().min(1) }))).handler(() => {}));`;

let built: Built;
beforeAll(async () => void (built = await buildBoth(createProject({ "src/main.ts": SOURCE }, ["zod"]))));

const NOTE = { color: "red", links: [] };
const refusalOf = (call: unknown) => (call as Promise<never>).catch((error: RpcError) => error);
const pathsOf = ({ data }: { data: any }) => data.issues.map(({ path }: any) => path);

test.each([
  ["one", { ...NOTE, color: "" }, ["color"], "color"],
  ["one", { ...NOTE, links: [{ url: "a" }, { url: 1 }] }, ["links", 1, "url"], "links[1].url"],
  ["one", { ...NOTE, by: { 'a"].b': "x" } }, ["by", 'a"].b'], 'by.a"].b'],
  ["one", { ...NOTE, "größe.x": "x" }, ["größe.x"], "größe.x"],
  ["two", { ...NOTE, color: "" }, ["note", "color"], "note.color"],
  ["paint", "", ["color"], "color"],
  ["tag", ["a", 1], ["tags", 1], "tags[1]"],
  ["rows", [{ n: "1" }], [0, "n"], "[0].n"],
  ["rows", [{ n: 0 }], [0, "n"], "[0].n"],
])("%s(%j) has an issue at %j, from a stub, the test client and JSON", async (name, value, path, field) => {
  const fromStub = await refusalOf(built.client[name](value));
  const fromTestClient = await refusalOf(createTestClient(built.api).call(name)(value));
  const init = { method: "POST", headers: { "content-type": "application/json" } };
  const request = new Request(`http://localhost/api?fn=${name}`, { ...init, body: JSON.stringify([value]) });
  const fromJson = await (await createHandler(built.api, { json: true })(request)).json();
  expect([fromStub, fromTestClient, fromJson].map(pathsOf)).toEqual([[path], [path], [path]]);
  expect(Object.keys(fieldErrors(fromStub))).toEqual([field]);
});

test("a stream's stub and the server's decoder give issues too", async () => {
  const fromStream = await refusalOf(built.client.watch({ ...NOTE, color: "" }).next());
  expect(fieldErrors(fromStream)).toEqual({ color: 'expected "blue" | "red", got string ""' });
  // No `by`, and then the ninth of two colours.
  const request = Uint8Array.of(...idBytes(functionInfo(built.client.one).id), 0, 9);
  expect(pathsOf(await refusalOf(built.api.dispatch(request)))).toEqual([["color"]]);
});

test("fieldErrors keeps each field's first message, whatever the field is called", () => {
  const issues = [["__proto__"], ["constructor"], ["a"], ["a"], []].map((path, i) => ({
    path,
    message: `${i}`,
  }));
  const errors = fieldErrors(new RpcError("invalid_argument", "no", { issues }));
  expect(Object.entries(errors)).toEqual([
    ["__proto__", "0"],
    ["constructor", "1"],
    ["a", "2"],
    ["", "4"],
  ]);
  expect("toString" in errors).toBe(false);
});

test.each([
  null,
  new Error("no"),
  new RpcError("conflict", "no", { issues: [{ path: ["a"], message: "no" }] }),
  new RpcError("invalid_argument", "no"),
  new RpcError("invalid_argument", "no", { issues: ["no", null, { path: "a", message: "no" }] }),
])("fieldErrors is empty for any other error (%#)", (error) => {
  expect(Object.keys(fieldErrors(error))).toEqual([]);
});

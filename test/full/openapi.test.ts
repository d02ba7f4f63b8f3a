// Gives the document of `gen openapi` to other people's tools: a validator, and a generator of clients.
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { OPENAPI_APP } from "../formats/openapi-app.ts";
import { createProject, mustRun, REPO, run } from "../support/project.ts";

const TOOLS = join(REPO, "test/full/outside-tools");
const project = createProject(OPENAPI_APP, ["zod", "valibot"]).link(
  ["@readme/openapi-parser", "openapi-fetch"],
  TOOLS,
);
const node = (...args: string[]) => mustRun(process.execPath, args, project.root);

beforeAll(async () => {
  expect(await project.cli("gen", "openapi", "--out", "openapi.json")).toMatchObject({ code: 0 });
});

test("the document is valid OpenAPI 3.1, by a validator that refuses a damaged one", async () => {
  project.write({
    "damaged.json": project.read("openapi.json").replace('"requestBody"', '"body"'),
    "validate.js": `import { validate } from "@readme/openapi-parser";
      console.log(JSON.stringify([await validate("openapi.json"), await validate("damaged.json")]));`,
  });
  expect(JSON.parse((await node("validate.js")).stdout)).toMatchObject([
    { valid: true, warnings: [] },
    { valid: false },
  ]);
});

const CLIENT = `
  import createClient from "openapi-fetch";
  import type { components, paths } from "./schema.js";

  export async function callAll(baseUrl: string) {
    const { POST } = createClient<paths>({ baseUrl });
    const note = { id: 1, text: "a", at: "2026-01-05T10:30:00+01:00", views: 7 };
    const saved: components["schemas"]["Note"] | undefined = (await POST("/api/fn/addNote", { body: { note } })).data;
    const missing = await POST("/api/fn/getNote", { body: { id: 2 } });
    const tree = await POST("/api/fn/mirror", { body: { tree: { label: "a", children: [{ label: "b", children: [] }] } } });
    const { data: shape } = await POST("/api/fn/grow", { body: { shape: { kind: "circle", radius: 3 } } });
    const { data: guessed } = await POST("/api/fn/guessed", { body: {} });
    const input = { email: "a@b.co", age: 17, tags: [], pay: { by: "card", number: "4" } as const };
    const young = await POST("/api/fn/signUp", { body: { input: { ...input, tags: [] } } });
    // @ts-expect-error A circle has no sides.
    const wrong = await POST("/api/fn/grow", { body: { shape: { kind: "circle", sides: [1, 2] } } });
    // @ts-expect-error Any part of an inferred result may be missing.
    void (() => guessed!.row.id);
    return {
      saved,
      missing: [missing.response.status, missing.error?.code, missing.error?.data],
      child: tree.data?.children[0]?.label,
      radius: shape?.kind === "circle" && shape.radius,
      guessed,
      refused: [young.error?.code, wrong.error?.code],
      twin: (await POST("/api/fn/src-other.ts-twin", { body: {} })).data,
    };
  }`;

test("a client that openapi-typescript generates type-checks, and calls a built app", async () => {
  await node(
    join(TOOLS, "node_modules/openapi-typescript/bin/cli.js"),
    "openapi.json",
    "-o",
    "client/schema.d.ts",
  );
  const compilerOptions = { strict: true, module: "nodenext", target: "es2022", types: [] };
  project.write({ "client/main.ts": CLIENT, "client/tsconfig.json": JSON.stringify({ compilerOptions }) });
  const tsc = join(REPO, "node_modules/typescript/bin/tsc");
  expect(await run(process.execPath, [tsc, "-p", "client"], project.root)).toMatchObject({
    code: 0,
    stdout: "",
  });

  expect(await project.cli("build")).toMatchObject({ code: 0 });
  const { url } = await project.serve();
  expect(await (await project.import("client/main.js")).callAll(url)).toEqual({
    saved: { id: 1, text: "a", at: "2026-01-05T09:30:00.000Z", views: "7" },
    missing: [404, "not_found", { id: 2 }],
    child: "b",
    radius: 3,
    guessed: { ids: [null] },
    refused: ["invalid_argument", "invalid_argument"],
    twin: "other",
  });
});

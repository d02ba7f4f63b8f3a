import { formProps } from "pu-239/form";
import { createHandler } from "pu-239/server";
import { beforeAll, describe, expect, test } from "vitest";
import { buildBoth, buildError, type Built } from "../support/compile.ts";

const HEAD = 'import { server, type Upload } from "pu-239";\n';

describe("form: true is a build error", () => {
  const REFUSED = [
    ["async () => {}", "it has no parameters."],
    ["async (a: { x: 1 }, b: string) => {}", "it has 2 parameters."],
    ["async (title: string) => {}", 'its parameter "title" is string, which is not a plain object type.'],
    ["async (data: FormData) => {}", 'its parameter "data" is FormData, which is not'],
    ["async (file: Upload) => {}", "it takes an Upload."],
    ["async function* (a: { x: 1 }) { yield 1; }", "it is a stream."],
    [
      "async (a: { rows: { bytes: Uint8Array }[] }) => {}",
      "a form cannot carry a.rows[].bytes, which is the binary type Uint8Array.",
    ],
    ["async (a: { m?: Map<string, 1> }) => {}", "a form cannot carry a.m, which is a Map."],
    [
      "async (a: { v: string | string[] }) => {}",
      "a form cannot carry a.v, which is a union that has a list",
    ],
    [
      "async (a: { v: { x: string } | { y: string } }) => {}",
      "a form cannot carry a.v, which is a union of objects with no tag.",
    ],
    [
      'async (a: { "b.c": string }) => {}',
      'a form cannot carry a, which is an object with the property "b.c".',
    ],
    ["async (a: { tree: Tree }) => {}", "a form cannot carry a.tree, which is a type that contains itself."],
  ];
  let report: string;
  beforeAll(async () => {
    const lines = REFUSED.map(([fn], i) => `export const f${i} = server(${fn}, { form: true });`);
    const computed =
      "export const computed = server(async (a: { x: 1 }) => {}, { form: Math.random() > 1 });";
    const narrowed = `interface Png extends File { type: "image/png" }
      export const narrowed = server(async (a: { file: Png }) => {}, { form: true });`;
    report = await buildError({
      "src/main.ts": `${HEAD}interface Tree { kids: Tree[] }\n${lines.join("\n")}\n${computed}\n${narrowed}`,
    });
  });

  test.each(REFUSED.map((row, i) => [...row, i]))("for %s", (_, reason, i) => {
    expect(report).toContain(`"f${i}" has form: true, but ${reason}`);
  });

  test("for a File with a narrower property, which nothing would check", () => {
    expect(report).toContain('a.file is a built-in or registered type with the added property "type"');
  });

  test("if the build cannot read it", () => {
    expect(report).toContain('the "form" option of server function "computed" must be true or false');
  });
});

describe("a page from an older deploy", () => {
  const BEFORE = `${HEAD}
    export const grown = server(async (input: { title: string }) => {}, { form: true });
    export const shrunk = server(async (input: { title: string; note?: string }) => {}, { form: true });
    export const stricter = server(async (input: { title: string }) => {}, { form: true });
    export const oldName = server(async (input: { title: string }) => {}, { form: true, id: "kept" });
    export const gone = server(async (input: { title: string }) => {}, { form: true });
    export const scripted = server(async (input: { title: string }) => {}, { form: true });`;
  const AFTER = `${HEAD}
    export const grown = server(async (input: { tags?: string[]; title: string }) => 1, { form: true });
    export const shrunk = server(async (input: { title: string }) => {}, { form: true });
    export const stricter = server(async (input: { title: string; isPublic: boolean }) => {}, { form: true });
    export const newName = server(async (input: { title: string; n?: number }) => {}, { form: true, id: "kept" });
    export const scripted = server(async (input: { title: string }) => {});
    export { gone } from "./other.ts";`;
  const OTHER = `${HEAD}export const gone = server(async (input: { title: string }) => {}, { form: true });`;
  let before: Built;
  let after: Built;
  beforeAll(async () => {
    before = await buildBoth({ "src/main.ts": BEFORE });
    after = await buildBoth({ "src/main.ts": AFTER, "src/other.ts": OTHER });
  });

  test.each([
    ["grown", "title=a", 303, /^$/],
    ["shrunk", "title=a&note=&button=Save", 303, /^$/],
    ["oldName", "title=a", 303, /^$/],
    ["shrunk", "title=a&note=b", 400, /<dt>note<\/dt><dd>The form has changed/],
    ["stricter", "title=a", 400, /<dt>isPublic<\/dt><dd>The form has changed/],
    ["gone", "title=a", 404, /out of date/],
  ])("that posts to %s with %s gets %d", async (name, fields, status, page) => {
    const url = new URL(formProps(before.client[name]).action, "http://app.example");
    const response = await createHandler(after.api)(
      new Request(url, { method: "POST", body: new URLSearchParams(fields) }),
    );
    expect([response.status, await response.text()]).toEqual([status, expect.stringMatching(page)]);
  });

  test("check reports a function that has lost the option", async () => {
    const [old, now] = [before, after].map(({ project }) => project.path("dist/server/manifest.json"));
    const { stdout } = await after.project.cli("check", old, "--manifest", now);
    expect(stdout).toMatch(/scripted .*\n  it lost its "form" option/);
  });
});

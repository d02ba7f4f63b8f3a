/** What a page loads, from a minified build: how much, which parts, and that it runs where no string may be evaluated. */
import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { schemaPage, tableApp } from "../../bench/table-app.js";
import { openPage } from "../support/browser.ts";
import { createProject, mustRun, type Files, type Project } from "../support/project.ts";

const PAGE = `<!doctype html><link rel="icon" href="data:,">
<meta http-equiv="content-security-policy" content="script-src 'self'"><script type="module" src="/main.ts"></script>`;

async function built(files: Files): Promise<Project> {
  const project = createProject(
    {
      "index.html": PAGE,
      "vite.config.js": `import pu239 from "pu-239/vite";
        export default { plugins: [pu239()], build: { modulePreload: false } };`,
      ...files,
    },
    ["vite"],
  );
  await mustRun(process.execPath, ["node_modules/vite/bin/vite.js", "build"], project.root);
  return project;
}

function chunk(project: Project, name: string): string {
  const file = readdirSync(project.path("dist/client/assets")).find((own) => own.startsWith(`${name}-`));
  return project.read(`dist/client/assets/${file}`);
}

const gzippedBytes = (project: Project) => gzipSync(chunk(project, "index"), { level: 9 }).length;

test.each([
  [10, 5000],
  [100, 9000],
  [300, 19_000],
])("an app of %i functions loads under %i bytes", async (count, limit) => {
  expect(gzippedBytes(await built(tableApp(count)))).toBeLessThan(limit);
});

test("a page with one schema loads no generator unless it asks for one", async () => {
  const plain = await built({ "main.ts": schemaPage("pu-239/postcard") });
  expect(gzippedBytes(plain)).toBeLessThanOrEqual(7000);
  expect(chunk(plain, "index")).not.toContain("Function(");
  const generating = await built({ "main.ts": schemaPage("pu-239/postcard", "withGeneratedCode") });
  expect(chunk(generating, "index")).toContain("Function(");
});

test("a chunk has the layouts of the stubs that it uses, and they work under a strict policy", async () => {
  const project = await built({
    "main.ts": `import { deserialize, seq, serialize, u64 } from "pu-239/postcard";
      import { echo } from "./shapes.ts";
      const order = (sent: object) => import("./later.ts").then(({ place }) => place(sent as never));
      const numbers = deserialize(seq(u64()), serialize(seq(u64()), [2n ** 60n])).value;
      Object.assign(globalThis, { echo, order, numbers });`,
    "shapes.ts": `import { server } from "pu-239";
      interface Thread { text: string; replies: Thread[] }
      enum Level { Low, High }
      interface Everything {
        thread: Thread;
        event: { type: "move"; to: [number, number] } | { type: "quit" } | null;
        either: { a: string } | { b: Date };
        loose: string | number | undefined | null;
        headers: { "content-type"?: string; constructor?: string; [name: string]: string | undefined };
        stock: Map<\`sku-\${number}\`, Set<Level>>;
        samples: Float32Array;
        extra: unknown;
      }
      export const echo = server(async (value: Everything, ...größen: bigint[]) => ({ value, größen }));
      export const idle = server(async (unusedParameter: { unusedField: URL }) => 1);`,
    "later.ts": `import { server } from "pu-239";
      export const place = server(async (order: { lazyLines: { count: number }[] }) => order.lazyLines.length);`,
  });
  expect(project.textUnder("dist/client")).not.toMatch(/unusedParameter|unusedField|absolute URL/);
  expect(chunk(project, "index")).not.toContain("lazyLines");
  expect(chunk(project, "later")).toContain("lazyLines");

  const { page, errors } = await openPage((await project.serve()).url);
  const value = `{
    thread: { text: "a", replies: [{ text: "é", replies: [] }] }, event: { type: "move", to: [1, 2] },
    either: { b: new Date(-5) }, loose: 7, headers: { "content-type": "a/b", other: "c" },
    stock: new Map([["sku-1", new Set([1])]]), samples: Float32Array.of(1.5), extra: { deep: [null, 1n] },
  }`;
  const shown = (code: string) =>
    page.evaluate(`(async () => JSON.stringify(await ${code}, (_, part) =>
      typeof part === "bigint" ? part + "n" : part instanceof Map || part instanceof Set ? [...part] : part))()`);
  expect(await shown(`echo(${value}, 1n, 2n)`)).toBe(await shown(`{ value: ${value}, größen: [1n, 2n] }`));
  expect(await shown("numbers")).toBe(`["${2n ** 60n}n"]`);
  expect(await page.evaluate("order({ lazyLines: [{ count: 1 }] })")).toBe(1);
  expect(await page.evaluate("order({ lazyLines: [{ count: '1' }] }).catch((error) => error.message)")).toBe(
    'cannot encode the arguments of place: at order.lazyLines[0].count expected number, got string "1"',
  );
  expect(errors).toEqual([]);
});

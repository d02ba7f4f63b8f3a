/** Where the splitter's warnings show. The other bundlers' are in test/full/bundlers.test.ts. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { createLogger } from "vite";
import { expect, test, vi } from "vitest";
import { openCompiler } from "../compiler/open.ts";
import { command } from "../support/command.ts";
import { buildError, buildProject } from "../support/compile.ts";
import { createProject, Project, REPO } from "../support/project.ts";
import { serve } from "./serve.ts";

const MAIN = `import { server } from "pu-239";
const KEY = "sk_live";
console.log(KEY);
export const pay = server(async () => KEY.length);`;

const WARNING = `main.ts:3:1 warning: this runs in the browser, and takes the server's "KEY" there.
  3 | console.log(KEY);
    | ^^^^^^^^^^^^^^^^^
If it is for the server, move it into server.setup(() => { … }) or a *.server.* file. If it is for the browser, move it to a file with no server function.`;

test("vite build prints a warning once, and strict makes it an error", async () => {
  const project = createProject({ "main.ts": MAIN });
  const customLogger = { ...createLogger("silent"), warn: vi.fn() };
  await buildProject(project, { entry: "main.ts", vite: { customLogger } });
  expect(customLogger.warn.mock.calls.map(([text]) => text)).toEqual([`\n${WARNING}`]);
  expect(await buildError(project, { entry: "main.ts", plugin: { strict: true } })).toContain(
    WARNING.replace("warning:", "error:"),
  );
});

test.each([["build"], ["explain"]])("pu-239 %s prints it", async (name) => {
  expect(await command(createProject({ "main.ts": MAIN }), name, "main.ts")).toMatchObject({
    code: 0,
    stderr: `${WARNING}\n`,
  });
});

test("the dev server prints it when it appears, and not at each later edit", async () => {
  const quiet = MAIN.replace("console.log(KEY);", "");
  const { project, vite, call, report } = await serve({ "main.ts": quiet });
  const warn = vi.spyOn(vite.config.logger, "warn");
  const counts: number[] = [];
  for (const text of [MAIN, `// A comment.\n${MAIN}`, quiet, MAIN]) {
    project.write({ "main.ts": text });
    await report("change", "main.ts");
    expect(await call("pay")).toBe(7);
    counts.push(warn.mock.calls.length);
  }
  expect(counts).toEqual([1, 1, 1, 2]);
  expect(warn.mock.calls[0][0]).toBe(WARNING);
});

test.each(readdirSync(join(REPO, "examples")))("the %s example draws none", async (name) => {
  const example = new Project(join(REPO, "examples", name));
  // The browser starts at a page, or in Next.js at a client component.
  const roots = globSync(["**/index.html", "**/*.tsx"], {
    cwd: example.root,
    ignore: ["**/node_modules", "dist"],
  }).filter((path) => path.endsWith(".html") || /^["']use client/.test(example.read(path)));
  const { endpoints, warnings } = await openCompiler(example, { roots }).analyze();
  expect(endpoints).not.toEqual([]);
  expect(warnings.map(({ message }) => message)).toEqual([]);
});

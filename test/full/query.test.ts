/** `pu-239/query` with TanStack's real adapters. */
import { cpSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { vite, viteConfig } from "../support/dev.ts";
import { createProject, REPO, run, start } from "../support/project.ts";

const TOOLS = join(REPO, "test/full/query");
const WAIT = { timeout: 60_000 };

test.each(["react", "vue", "svelte", "solid"])("the types fit %s's adapter", async (framework) => {
  const adapter = `@tanstack/${framework}-query`;
  // Each adapter pins its own query-core. In an app, pu-239 finds that same copy.
  const fromAdapter = createRequire(join(TOOLS, "node_modules", adapter, "package.json"));
  const core = dirname(fromAdapter.resolve("@tanstack/query-core/package.json"));
  const compilerOptions = {
    strict: true,
    declaration: true,
    noEmit: true,
    skipLibCheck: true,
    target: "esnext",
    module: "preserve",
    jsx: "react-jsx",
    types: [],
    paths: { "@tanstack/query-core": [join(core, "build/modern/index.d.ts")] },
  };
  const project = createProject(
    { "tsconfig.json": JSON.stringify({ compilerOptions, include: [`${framework}*`] }) },
    ["vitest"],
  ).link([adapter, "@types/react"], TOOLS);
  project.write({
    "react-docs.tsx": /```tsx\n([^]*?)```/.exec(readFileSync(join(REPO, "docs/query.md"), "utf8"))![1]!,
  });
  cpSync(join(TOOLS, "fixtures/types"), project.root, { recursive: true });
  const checked = await run(process.execPath, [join(REPO, "node_modules/typescript/bin/tsc")], project.root);
  expect(checked).toEqual({ code: 0, stdout: "", stderr: "" });
});

test("React hydrates what was prefetched from JSON, and then mutates, follows a stream and cancels", async () => {
  const project = createProject({ "vite.config.js": viteConfig() }, ["vite", "@types/node"]);
  project.link(["react", "react-dom", "@tanstack/react-query"], TOOLS);
  cpSync(join(TOOLS, "fixtures/app"), project.root, { recursive: true });
  await vite(project, "build");
  await vite(project, "build", "--ssr", "src/render.tsx");
  const server = await start(process.execPath, ["serve.js"], project.root);
  const html = await (await fetch(server.url)).text();
  expect(html).toContain("<p>10 2 &lt;/script&gt;</p><output>1</output>");
  expect(html).not.toContain("SECRET");

  const { page, errors } = await openPage();
  const called: string[] = [];
  page.on("request", (request) => called.push(...new URL(request.url()).searchParams.getAll("fn")));
  // The live query opens its stream once React has hydrated.
  await Promise.all([page.waitForResponse(/fn=watchCount/), page.goto(server.url)]);
  await page.getByRole("button", { name: "Add" }).click();
  await expect
    .poll(() => page.locator("p, output").allTextContents(), WAIT)
    .toEqual(["10 2 </script>", "20 2 new", "2"]);
  // The rows were not fetched until the mutation made them stale.
  expect(called).toEqual(["watchCount", "addRow", "listRows"]);

  for (const state of ["started", "aborted"]) {
    await page.getByRole("button", { name: "Hang" }).click();
    await expect.poll(() => server.output(), WAIT).toContain(`hang ${state}`);
  }
  expect(errors).toEqual([]);
});

/** Astro apps whose config differs from the documented one. They take turns in one folder. */
import { readdirSync, rmSync, statSync } from "node:fs";
import { beforeAll, beforeEach, expect, test } from "vitest";
import { closeContext, openPage } from "../support/browser.ts";
import { ask, callJson, eventually } from "../support/dev.ts";
import type { Project } from "../support/project.ts";
import { STARTER } from "./astro/starter.ts";
import { installApp, sh, startServer } from "./framework-suite/app.ts";

const ADAPTER = 'adapter: node({ mode: "standalone" }),';
const DEV = "astro dev --ignore-lock --host $HOST --port $PORT";

const CALLING_PAGE = `<output></output>
<script>
  import { server } from "pu-239";
  const double = server(async (n: number) => n * 2);
  document.querySelector("output")!.textContent = "answer " + (await double(21));
</script>`;

let project: Project;
beforeAll(() => void (project = installApp("astro")));
beforeEach(() => {
  for (const name of ["src", "dist", "pu-239.config.ts"])
    rmSync(project.path(name), { recursive: true, force: true });
  project.write(STARTER);
});

function configure(options: string, integrations = "pu239()"): void {
  project.write({
    "astro.config.mjs": `import node from "@astrojs/node";
import pu239 from "pu-239/astro";
export default { ${options} integrations: [${integrations}] };`,
  });
}

/** Builds, and gives the text of each file that was written. */
async function built(): Promise<Record<string, string>> {
  const { code, output } = await sh(project, "astro build");
  expect(code, output).toBe(0);
  const names = readdirSync(project.path("dist"), { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => statSync(project.path(`dist/${name}`)).isFile());
  return Object.fromEntries(files.map((name) => [name, project.read(`dist/${name}`)]));
}

async function failure(): Promise<string> {
  const { code, output } = await sh(project, "astro build");
  expect(code, output).not.toBe(0);
  return output;
}

test("a static site with no function builds to the same bytes", async () => {
  configure("", "");
  const without = await built();
  expect(without["index.html"]).toContain("dataset.script");
  configure("");
  expect(await built()).toEqual(without);
});

test("an app with an adapter and no function gets no route and no middleware", async () => {
  configure(ADAPTER);
  const server = Object.entries(await built()).filter(([name]) => name.startsWith("server/"));
  expect(server.length).toBeGreaterThan(0);
  expect(server.filter(([, text]) => /pu-239\/(dist|server|internal)/.test(text))).toEqual([]);
});

test("a static site may call functions as it builds", async () => {
  configure("");
  project.write({
    "src/pages/index.astro": `---
import { server } from "pu-239";
const double = server(async (n: number) => n * 2);
---
<p>{await double(21)}</p>`,
  });
  expect((await built())["index.html"]).toContain("<p>42</p>");
});

test("with endpoints and no adapter, the build and the dev server say what to add", async () => {
  configure("");
  project.write({ "src/pages/index.astro": CALLING_PAGE });
  expect(await failure()).toMatch(/1 server function, but nothing serves \/api\. .*npx astro add node/);

  const server = await startServer(project, DEV);
  expect(
    (await ask(`${server.url}/src/pages/index.astro.script0.ts`, { "sec-fetch-dest": "script" })).status,
  ).toBe(500);
  await eventually(() => expect(server.output()).toContain("npx astro add node"));
  await server.stop("SIGKILL");
});

test("an app's own route at the endpoint's address is not replaced", async () => {
  configure(ADAPTER, 'pu239({ endpoint: "/rpc" })');
  project.write({
    "src/pages/index.astro": CALLING_PAGE,
    "src/pages/rpc/index.ts": "export const prerender = false; export const GET = () => new Response();",
  });
  expect(await failure()).toContain("That address belongs to src/pages/rpc/index.ts");
});

test.each([
  ["production", "node dist/server/entry.mjs"],
  ["dev", DEV],
])("in %s, the endpoint follows base and trailingSlash", async (mode, command) => {
  const options =
    'output: "server", base: "/shop", trailingSlash: "always", security: { checkOrigin: true },';
  configure(ADAPTER + options);
  project.write({
    "src/pages/index.astro": CALLING_PAGE,
    "pu-239.config.ts": 'export default { endpoint: "/rpc" };',
  });
  if (mode === "production") await built();
  const server = await startServer(project, command);
  const { page, context } = await openPage();
  const call = page.waitForRequest((request) => request.method() === "POST");
  await page.goto(`${server.url}/shop/`);
  await page.getByText("answer 42").waitFor();
  const request = await call;
  expect(new URL(request.url()).pathname).toBe("/shop/rpc/");

  // Astro's own check is only for the content types of forms, so ours must refuse this.
  const headers = { ...request.headers(), origin: "https://other.example", "sec-fetch-site": "same-site" };
  const refused = await fetch(request.url(), { method: "POST", headers, body: request.postDataBuffer() });
  expect(refused.status).toBe(403);

  if (mode === "dev") {
    await page.goto(`${server.url}/shop/__pu-239/`);
    await page.getByText("src/pages/index.astro").first().waitFor();

    project.edit("pu-239.config.ts", "/rpc", "/calls");
    await eventually(async () => expect(await callJson(`${server.url}/shop/calls/`, "double", 2)).toBe(4));
  }
  await closeContext(context);
  await server.stop("SIGKILL");
});

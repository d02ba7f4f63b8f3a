/** Follows docs/guide.md, with its own samples, from Vite's template to a server that has no pu-239. */
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { startVite } from "../support/dev.ts";
import { freePort, mustRun, Project, REPO, start, tempFolder } from "../support/project.ts";
import { copyInto, installApp } from "./framework-suite/app.ts";

const SECRET = "Zk1c8Qm4vTn7Xb2Lr9Wd5Hy3Gs6Jp0Ea";

const samples = Array.from(
  readFileSync(join(REPO, "docs/guide.md"), "utf8").matchAll(/^```tsx?\n\/\/ (\S+)\n([^]*?)^```$/gm),
  ([, name, code]) => [name, code],
);

let project: Project;

beforeAll(() => {
  project = new Project(tempFolder());
  copyInto(project, "guide/node_modules/create-vite/template-react-ts");
  installApp("guide", project).edit("tsconfig.app.json", '"vite/client"', '"vite/client", "node"');
});

async function build(): Promise<void> {
  await mustRun("node_modules/.bin/tsc", ["-b"], project.root);
  const { stdout, stderr } = await mustRun("node_modules/.bin/vite", ["build"], project.root);
  expect(stdout + stderr).not.toMatch(/warning|\[plugin/i);
}

async function keepsEachUsersTodos(url: string, users: string[]): Promise<void> {
  for (const user of users) {
    const { page, context, errors } = await openPage(url);
    const click = (name: string) => page.getByRole("button", { name }).click();
    const enter = async (button: string) => {
      await page.getByPlaceholder("Email").fill(`${user}@example.com`);
      await page.getByPlaceholder("Password").fill("correct horse");
      await click(button);
    };
    await enter("Create account");
    await click("Add");
    await page.getByText("A to-do needs a title").waitFor();
    await page.getByLabel("Title").fill(`Milk for ${user}`);
    await click("Add");
    await page.getByText(`Milk for ${user}`).waitFor();
    await click("Sign out");
    await enter("Sign in");
    await page.getByText(`Milk for ${user}`).waitFor();
    expect(await page.getByRole("listitem").count()).toBe(1);
    expect(errors.filter((error) => !error.startsWith("Failed to load resource"))).toEqual([]);
    await context.close();
  }
}

// These go on with one app, in order.
test("the first function answers", async () => {
  project.write(Object.fromEntries(samples.slice(0, 2)));
  await build();
  const server = await startVite(project);
  const { page, context } = await openPage(server.url);
  await page.getByRole("button").click();
  await page.getByText(/^Hello, you, from .+ at \d/).waitFor();
  await context.close();
  await server.stop();
});

test("the finished app works in development", async () => {
  const port = String(await freePort());
  const url = `http://localhost:${port}`;
  project.write(Object.fromEntries(samples));
  project.write({ ".env.local": `BETTER_AUTH_SECRET=${SECRET}\nBETTER_AUTH_URL=${url}\n` });
  // The packages are bundled afresh, so that finding a new one cannot reload the page in the middle of the test.
  const server = await start("node_modules/.bin/vite", ["--port", port, "--force"], project.root);
  await keepsEachUsersTodos(url, ["ada", "grace"]);
  await server.stop();
});

test("and deployed, with no pu-239 installed", async () => {
  await build();
  expect(project.textUnder("dist/client")).not.toMatch(/from todo|needs a title|Zk1c8/);
  for (const name of ["node_modules/pu-239", "src", ".env.local"])
    rmSync(project.path(name), { recursive: true });
  const port = String(await freePort());
  const url = `http://127.0.0.1:${port}`;
  const env = { PORT: port, BETTER_AUTH_SECRET: SECRET, BETTER_AUTH_URL: url, DATABASE_FILE: "live.db" };
  const server = await start(process.execPath, ["dist/server/serve.js"], project.root, env);
  await keepsEachUsersTodos(url, ["ada"]);
  expect(await server.stop()).toBe(0);
});

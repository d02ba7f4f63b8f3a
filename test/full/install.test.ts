/** The package as a new user gets it, in an app outside the checkout. */
import { cpSync, existsSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { closeContext, openPage } from "../support/browser.ts";
import { freshClone } from "../support/clone.ts";
import { bytesOf, hexOf } from "../support/hex.ts";
import { mustRun, Project, REPO, run, start, tempFolder, type Running } from "../support/project.ts";
import { TRIAL_APP } from "../support/trial-app.ts";

const TOOLS = join(REPO, "test/full/install-tools");
const SUM_ID = "95 92 8d 8c d9 a2 a3 e3 fb 01";
const PNPM_SETTINGS = "pnpm-workspace.yaml";
const WAIT = { timeout: 60_000 };

const binIn = (folder: string, name: string) => join(folder, "node_modules/.bin", name);

const MANAGERS = {
  npm: { command: "npm", lock: "package-lock.json", production: ["ci", "--omit=dev"] },
  pnpm: {
    command: binIn(TOOLS, "pnpm"),
    lock: "pnpm-lock.yaml",
    production: ["install", "--prod", "--frozen-lockfile"],
  },
};

const sources = { tarball: "", git: "" };

beforeAll(async () => {
  // Packing builds, and other tests are using the checkout's build.
  const clone = await freshClone();
  const packed = tempFolder();
  symlinkSync(join(REPO, "node_modules"), join(clone, "node_modules"), "junction");
  await mustRun("npm", ["pack", "--pack-destination", packed], clone);
  sources.tarball = join(packed, readdirSync(packed)[0]!);
  const commit = (await mustRun("git", ["rev-parse", "HEAD"], clone)).stdout.trim();
  sources.git = `git+${pathToFileURL(clone).href}#${commit}`;
});

test.each([
  ["publint", ["--strict"]],
  ["attw", ["--profile", "esm-only"]],
])("%s finds no fault in the tarball", async (tool, flags) => {
  const { code, stdout, stderr } = await run(binIn(TOOLS, tool), [sources.tarball, ...flags], tempFolder());
  expect(code, stdout + stderr).toBe(0);
});

/** Stocks an item, restarts the server, and removes the item. Returns the second server, and a tab on it. */
async function expectWorkingApp(serve: () => Promise<Running>) {
  const first = await serve();
  const before = await openPage(first.url);
  await before.page.locator("body[data-count='0']").waitFor();
  await before.page.getByLabel("Item").fill("rice");
  await before.page.getByText("Stock").click();
  await before.page.getByText("rice").waitFor();
  expect(before.errors).toEqual([]);
  await closeContext(before.context);
  await first.stop();

  const server = await serve();
  for (const [request, status, code] of [
    [`${SUM_ID} 01`, 400, "invalid_argument"],
    [`${SUM_ID} 01 05 00`, 400, "invalid_argument"],
    ["ff 7f 01 05", 404, "unknown_function"],
  ] as const) {
    const response = await fetch(`${server.url}/api`, {
      method: "POST",
      body: Buffer.from(bytesOf(request)),
    });
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(code)]);
  }

  const { page, errors } = await openPage(server.url);
  await page.getByText("rice").click();
  await page.locator("body[data-count='0']").waitFor();
  expect(await page.title()).toBe("Pantry");
  const exchanged: string[] = [];
  await page.route(/fn=sum/, async (route) => {
    const response = await route.fetch();
    exchanged.push(hexOf(route.request().postDataBuffer()!), hexOf(await response.body()));
    await route.fulfill({ response });
  });
  await page.getByText("Sum").click();
  await expect.poll(() => page.locator("output").textContent(), WAIT).toBe("-1");
  expect(exchanged).toEqual([`${SUM_ID} 01 03`, "00 00 80 bf"]);
  await expect.poll(() => server.output().match(/sum ran.*/g), WAIT).toEqual(["sum ran with -2"]);
  expect(errors).toEqual([]);
  return { server, page };
}

describe.each([
  { manager: "npm", source: "tarball", typescript: 5 },
  { manager: "npm", source: "git", typescript: 7 },
  { manager: "pnpm", source: "tarball", typescript: 7 },
  { manager: "pnpm", source: "git", typescript: 5 },
] as const)("$manager, $source, TypeScript $typescript", ({ manager, source, typescript }) => {
  const { command, lock, production } = MANAGERS[manager];
  let app: Project;
  const tool = (name: string, ...args: string[]) => mustRun(binIn(app.root, name), args, app.root);

  beforeAll(async () => {
    app = new Project(tempFolder()).write(TRIAL_APP);
    const devDependencies = { "@types/node": "^20.19.0", typescript: `^${typescript}`, vite: "^8" };
    app.write({
      "package.json": JSON.stringify({
        name: "pantry",
        type: "module",
        dependencies: { yaml: "^2" },
        devDependencies,
      }),
    });
    // pnpm builds a package from git only once the app has approved that commit.
    if (manager === "pnpm" && source === "git")
      app.write({ [PNPM_SETTINGS]: `onlyBuiltDependencies:\n  - "pu-239@${sources.git}"\n` });
    await mustRun(command, ["add", "--prefer-offline", sources[source]], app.root);
  });

  test.each([
    ["esnext", "bundler"],
    ["nodenext", "nodenext"],
  ])("the declarations pass the app's compiler: module %s, resolution %s", async (module, resolution) => {
    expect((await tool("tsc", "--version")).stdout).toContain(`Version ${typescript}.`);
    const flags = ["--noEmit", "--module", module, "--moduleResolution", resolution];
    await tool("tsc", ...flags);
    const files = (await tool("tsc", "-p", "tsconfig.browser.json", "--listFiles", ...flags)).stdout;
    expect(files).toContain("pu-239/dist/client/index.d.ts");
    expect(files).not.toContain("@types/node");
  });

  test("the dev server runs the app, and an edited body answers the next call", async () => {
    const { server, page } = await expectWorkingApp(() =>
      start(binIn(app.root, "vite"), ["--port", "0"], app.root),
    );
    app.edit("src/sum.ts", "Number(a) + b", "Number(a) - b");
    await page.getByText("Sum").click();
    await expect.poll(() => page.locator("output").textContent(), WAIT).toBe("3");
    await page.context().close();
    await server.stop();
  });

  test("the build hides the server, and runs elsewhere on production dependencies", async () => {
    app.write(TRIAL_APP);
    await tool("vite", "build", "--sourcemap");
    const markers = ["SERVER_ONLY", "sum ran with", '"yaml"', "node:fs"];
    const client = app.textUnder("dist/client");
    expect(client).toContain("sourcesContent");
    expect(markers.filter((marker) => app.read("dist/server/api.js").includes(marker))).toEqual(markers);
    expect(client).not.toMatch(/SERVER_ONLY|sum ran with|pantry\.yaml|YAMLParseError|node:fs/);

    const deployed = tempFolder();
    for (const entry of ["dist", "package.json", lock, PNPM_SETTINGS].filter((name) =>
      existsSync(app.path(name)),
    ))
      cpSync(app.path(entry), join(deployed, entry), { recursive: true });
    rmSync(app.root, { recursive: true });
    await mustRun(command, [...production, "--prefer-offline"], deployed);
    const { server, page } = await expectWorkingApp(() =>
      start(binIn(deployed, "pu-239"), ["serve", "--port", "0"], deployed),
    );
    await page.context().close();
    expect(await server.stop()).toBe(0);
  });
});

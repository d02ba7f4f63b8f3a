/** Runs the plain app's own tests again, in a copy of the repository whose `vite` is an older one. */
import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Project, REPO, run, tempFolder } from "../support/project.ts";

const SUITE = ["test/plugins/", "test/parity/", "test/end-to-end.test.ts", "test/full/dev-loop.test.ts"];

const CONFIG = `export default {
  test: {
    server: { deps: { external: [/\\/dist\\//, /\\/pu-239-test-[^/]*\\/(?!(test|src)\\/.*\\.ts$)/] } },
    maxWorkers: 1,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
};`;

function copyWith(version: number): Project {
  const copy = new Project(tempFolder()).write({ "vitest.config.js": CONFIG });
  const filter = (path: string) => !path.endsWith("node_modules");
  for (const name of ["package.json", "dist", "scripts", "src", "test"])
    cpSync(join(REPO, name), copy.path(name), { recursive: true, filter });
  copy.link(
    readdirSync(join(REPO, "node_modules")).filter((name) => name !== "vite" && !name.startsWith(".")),
  );
  symlinkSync(join(REPO, `test/full/older-vite/node_modules/vite${version}`), copy.path("node_modules/vite"));
  symlinkSync(join(REPO, "examples"), copy.path("examples"));
  return copy;
}

test.each([6, 7])(
  "the plain app's tests pass under Vite %i, hot updates included",
  async (version) => {
    const copy = copyWith(version);
    expect(JSON.parse(copy.read("node_modules/vite/package.json")).version).toMatch(
      new RegExp(`^${version}\\.`),
    );
    const { code, stdout, stderr } = await run(
      process.execPath,
      ["node_modules/vitest/vitest.mjs", "run", ...SUITE],
      copy.root,
    );
    expect(code, stdout + stderr).toBe(0);
    expect(stdout).toMatch(/Tests +\d{3,} passed \(/);
  },
  900_000,
);

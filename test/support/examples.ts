/** Copies of the examples, so that tests can edit, build and run them without touching the checkout. */
import { cpSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { mustRun, Project, REPO, start, tempFolder, type Running } from "./project.ts";

const GENERATED = new Set(["node_modules", "dist", "data", ".next", ".pu-239"]);

/** Copies and installs an example. Its `file:../..` leads to the checkout's build. */
export async function installExample(name: string): Promise<Project> {
  const top = tempFolder();
  const project = new Project(join(top, "examples", name));
  cpSync(join(REPO, "examples", name), project.root, {
    recursive: true,
    filter: (path) => !GENERATED.has(basename(path)),
  });
  // npm 10 runs a linked package's `prepare` whatever .npmrc says, so the stand-in for the checkout has none.
  const manifest = { ...JSON.parse(new Project(REPO).read("package.json")), scripts: undefined };
  new Project(top).write({ "package.json": JSON.stringify(manifest) });
  // Turbopack follows no link out of its root. The others share the tests' own copy, so that `configure` reaches their stubs.
  if (name === "next") cpSync(join(REPO, "dist"), join(top, "dist"), { recursive: true });
  else symlinkSync(join(REPO, "dist"), join(top, "dist"), "junction");
  symlinkSync(join(REPO, "node_modules"), join(top, "node_modules"), "junction");
  await mustRun("npm", ["ci", "--include=dev", "--prefer-offline"], project.root);
  return project;
}

/** Runs a script of the project's that starts a server, and waits for its URL. */
export function startScript(
  project: Project,
  script: string,
  args: string[] = [],
  env: Record<string, string> = {},
): Promise<Running> {
  return start("npm", ["run", "--silent", script, "--", ...args], project.root, env);
}

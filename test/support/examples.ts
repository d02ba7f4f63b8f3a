/** Copies of the examples, so that tests can edit, build and run them without touching the checkout. */
import { cpSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { mustRun, Project, REPO, start, tempFolder, type Running } from "./project.ts";

const GENERATED = new Set(["node_modules", "dist", "data"]);

/** Copies and installs an example. Its `file:../..` is the checkout, as it is for the original. */
export async function installExample(name: string): Promise<Project> {
  const top = tempFolder();
  const project = new Project(join(top, "examples", name));
  cpSync(join(REPO, "examples", name), project.root, {
    recursive: true,
    filter: (path) => !GENERATED.has(basename(path)),
  });
  for (const entry of ["package.json", "dist", "node_modules"])
    symlinkSync(join(REPO, entry), join(top, entry), "junction");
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

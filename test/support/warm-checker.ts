/**
 * Importing this gives the projects of a test file one checker's process, so that TypeScript's libraries are parsed once.
 * A process's folder matters only to a tsconfig that lists `types`, and such a project keeps a process of its own.
 */
import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { globSync } from "tinyglobby";
import { CheckerProcess } from "../../dist/compiler/types/checker-process.js";
import { onCleanup } from "./project.ts";

const use = CheckerProcess.use.bind(CheckerProcess);

function listsTypes(root: string): boolean {
  const configs = globSync("**/[tj]sconfig*.json", { cwd: root, absolute: true, ignore: "**/node_modules" });
  return configs.some((path) => readFileSync(path, "utf8").includes('"types"'));
}

// The quick tests are those with the cache off. The full ones start processes as a user's build does.
if (process.env.PU239_CACHE === "0")
  CheckerProcess.use = (root, reports) => use(listsTypes(root) ? root : tmpdir(), reports);

/** The process that fills the cache, and the one that does not. Neither starts until it is needed. */
export const checkers = { reporting: use(tmpdir(), true), plain: use(tmpdir(), false) };

onCleanup(() => Object.values(checkers).forEach((checker) => checker.release()));

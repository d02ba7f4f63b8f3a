/** The one file that a generator writes. */
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { UserError } from "../compiler/diagnostics.ts";
import { readText } from "../compiler/project/read-text.ts";
import type { Flag, Invocation } from "./command.ts";

export const CHECK_FLAG: Record<string, Flag> = {
  check: { about: "Write nothing, and exit with 1 if the file is out of date" },
};

/** What is at `path` now. Git may have given it Windows' line ends, which is no change. */
function earlierText(path: string): string {
  try {
    return existsSync(path) ? readText(path).replaceAll("\r\n", "\n") : "";
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

/** A write that fails half way, as on a full disk, leaves the old file whole. */
function replaceFile(path: string, text: string): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, target);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw new UserError(`cannot write ${path}: ${(error as Error).message}`);
  }
}

/** Returns false if the file has this text already. `mark` is what tells an earlier run's file from one of the user's. */
export function updateFile(
  path: string,
  text: string,
  { command, mark, invocation }: { command: string; mark: string; invocation: Invocation },
): boolean {
  const earlier = earlierText(path);
  if (earlier === text) return false;
  if (invocation.has("check"))
    throw new UserError(
      `${path} is ${earlier ? "out of date" : "missing"}. Run the same command without --check.`,
    );
  if (earlier.trim() && !earlier.includes(mark))
    throw new UserError(
      `${path} was not written by "pu-239 gen ${command}", so it was not changed. Delete it, or give --out another file.`,
    );
  replaceFile(path, text);
  return true;
}

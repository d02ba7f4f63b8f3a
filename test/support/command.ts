/**
 * Runs a command of `pu-239` in this process, which takes a fraction of the time that a new one does. It suits a test of
 * what a command prints and writes. For `serve`, `--watch` and the process itself, there is `Project.cli`.
 */
import { vi } from "vitest";
import { dispatch } from "../../dist/cli/dispatch.js";
import { reportFailure } from "../../dist/cli/program.js";
import type { Finished, Project } from "./project.ts";
import "./warm-checker.ts";

async function runIn(folder: string, args: string[]): Promise<Finished> {
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => ((output[name] += String(text)), true)),
  );
  const before = process.cwd();
  process.chdir(folder);
  try {
    const code = (await dispatch(args).catch(reportFailure)) ?? 0;
    return { code, ...output };
  } finally {
    process.chdir(before);
    for (const spy of spies) spy.mockRestore();
  }
}

let latest: Promise<unknown> = Promise.resolve();

/** Commands take turns, since the process has one working folder and one output. */
export function command({ root }: Project, ...args: string[]): Promise<Finished> {
  const finished = latest.then(() => runIn(root, args));
  latest = finished.catch(() => {});
  return finished;
}

/** The programs under interop/rust, which share one target folder. */
import { join, resolve } from "node:path";
import { mustRun, REPO } from "./project.ts";

export const RUST = join(REPO, "interop/rust");
const TARGET = join(RUST, "target");

/** Runs Cargo in a folder under interop/rust, or in an absolute one. It throws with the output on a failure. */
export async function cargo(folder: string, command: string, ...args: string[]): Promise<string> {
  const env = { CARGO_TARGET_DIR: TARGET, CARGO_PROFILE_DEV_DEBUG: "false" };
  return (await mustRun("cargo", [command, "--quiet", ...args], resolve(RUST, folder), env)).stdout;
}

/** The path of a program that has been built. */
export function program(name: string): string {
  return join(TARGET, "debug", name);
}

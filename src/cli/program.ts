import { UserError } from "../compiler/diagnostics.ts";
import { UsageError } from "./command.ts";
import { printError } from "./output.ts";

/**
 * Prints what a command has thrown, and returns the exit code.
 *
 * @internal Exported for the tests that run a command in their own process.
 */
export function reportFailure(error: unknown): number {
  const isExpected = error instanceof UserError || error instanceof UsageError;
  printError(
    isExpected ? error.message : error instanceof Error ? (error.stack ?? error.message) : String(error),
  );
  return error instanceof UsageError ? 2 : 1;
}

/** Runs `main` as the whole process. What it resolves with is the exit code, and what it throws is printed. */
export async function runProgram(main: () => Promise<number | void>): Promise<void> {
  // A reader such as `head` may close the pipe early, which is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
  try {
    process.exitCode = (await main()) ?? 0;
  } catch (error) {
    const code = reportFailure(error);
    // The user's server code may have opened handles before it failed.
    process.stderr.write("", () => process.exit(code));
  }
}

import { UserError } from "../compiler/diagnostics.ts";
import { UsageError } from "./command.ts";
import { printError } from "./output.ts";

/** Runs `main` as the whole process. What it resolves with is the exit code, and what it throws is printed. */
export async function runProgram(main: () => Promise<number | void>): Promise<void> {
  // A reader such as `head` may close the pipe early, which is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
  try {
    process.exitCode = (await main()) ?? 0;
  } catch (error) {
    const isExpected = error instanceof UserError || error instanceof UsageError;
    printError(
      isExpected ? error.message : error instanceof Error ? (error.stack ?? error.message) : String(error),
    );
    // The user's server code may have opened handles before it failed.
    process.stderr.write("", () => process.exit(error instanceof UsageError ? 2 : 1));
  }
}

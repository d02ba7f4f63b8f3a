#!/usr/bin/env node
import { createRequire } from "node:module";
import { UserError } from "../compiler/diagnostics.ts";
import { suggest } from "../compiler/project/suggest.ts";
import { columns, helpOf, parseCommand, UsageError, type Command } from "./command.ts";
import { print, printError } from "./output.ts";

/** Each is loaded only when it is used, so that `serve` never loads the compiler. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["build", async () => (await import("./commands/build.ts")).build],
  ["serve", async () => (await import("./commands/serve.ts")).serve],
  ["list", async () => (await import("./commands/list.ts")).list],
  ["call", async () => (await import("./commands/call.ts")).call],
  ["explain", async () => (await import("./commands/explain.ts")).explain],
  ["check", async () => (await import("./commands/check.ts")).check],
  ["gen", async () => (await import("./commands/gen.ts")).gen],
]);

async function overview(): Promise<string> {
  const rows = await Promise.all(
    [...COMMANDS].map(async ([name, load]) => [name, (await load()).about.split("\n")[0]!]),
  );
  return `Usage: pu-239 COMMAND [options]\n\n${columns(rows, "  ")}\n\n"pu-239 COMMAND --help" shows a command's options, and "pu-239 --version" the version.`;
}

async function main([name, ...args]: string[]): Promise<number | void> {
  if (name === "--version" || name === "-v")
    return print((createRequire(import.meta.url)("../../package.json") as { version: string }).version);
  if (name === "help" && args[0]) return main([args[0], "--help"]);
  if (name === "--help" || name === "-h" || name === "help") return print(await overview());
  if (name === undefined) throw new UsageError(`expected a command.\n\n${await overview()}`);
  const command = await COMMANDS.get(name)?.();
  if (!command)
    throw new UsageError(`unknown command ${JSON.stringify(name)}. ${suggest(name, [...COMMANDS.keys()])}`);
  if (args.includes("--help") || args.includes("-h")) return print(helpOf(name, command));
  try {
    return await command.run(parseCommand(command, args));
  } catch (error) {
    throw error instanceof UsageError
      ? new UsageError(`${error.message}\nSee "pu-239 ${name} --help".`)
      : error;
  }
}

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  process.exitCode = (await main(process.argv.slice(2))) ?? 0;
} catch (error) {
  const isExpected = error instanceof UserError || error instanceof UsageError;
  printError(
    isExpected ? error.message : error instanceof Error ? (error.stack ?? error.message) : String(error),
  );
  // The user's server code may have opened handles before it failed.
  process.stderr.write("", () => process.exit(error instanceof UsageError ? 2 : 1));
}

/** Finds the command that the arguments name, and runs it. */
import { createRequire } from "node:module";
import { suggest } from "../compiler/project/suggest.ts";
import {
  chooseCommand,
  helpOf,
  listCommands,
  parseCommand,
  UsageError,
  type Command,
  type CommandGroup,
} from "./command.ts";
import { print } from "./output.ts";

/** Each is loaded only when it is used, so that `serve` never loads the compiler. */
const COMMANDS = new Map<string, () => Promise<Command | CommandGroup>>([
  ["build", async () => (await import("./commands/build.ts")).build],
  ["serve", async () => (await import("./commands/serve.ts")).serve],
  ["list", async () => (await import("./commands/list.ts")).list],
  ["call", async () => (await import("./commands/call.ts")).call],
  ["explain", async () => (await import("./commands/explain.ts")).explain],
  ["check", async () => (await import("./commands/check.ts")).check],
  ["gen", async () => (await import("./commands/gen.ts")).gen],
]);

async function overview(): Promise<string> {
  const commands = await Promise.all(
    [...COMMANDS].map(async ([name, load]): Promise<[string, { about: string }]> => [name, await load()]),
  );
  return `${listCommands("pu-239", commands)}, and "pu-239 --version" the version.`;
}

/** Runs a command, or the one of a group that `args` name. */
async function run(name: string, command: Command | CommandGroup, args: string[]): Promise<number | void> {
  const wantsHelp = args.includes("--help") || args.includes("-h");
  try {
    if ("commands" in command) {
      const { commands } = command;
      if (wantsHelp && !args.some((arg) => Object.hasOwn(commands, arg)))
        return print(`${listCommands(`pu-239 ${name}`, Object.entries(commands))}.`);
      const [word, rest] = chooseCommand(command, args);
      // Not awaited, so that its errors point to its own help alone.
      return run(`${name} ${word}`, commands[word]!, rest);
    }
    return wantsHelp ? print(helpOf(name, command)) : await command.run(parseCommand(command, args));
  } catch (error) {
    throw error instanceof UsageError
      ? new UsageError(`${error.message}\nSee "pu-239 ${name} --help".`)
      : error;
  }
}

/** Resolves with the exit code, if it is not 0. */
export async function dispatch([name, ...args]: string[]): Promise<number | void> {
  if (name === "--version" || name === "-v")
    return print((createRequire(import.meta.url)("../../package.json") as { version: string }).version);
  if (name === "help" && args[0]) return dispatch([...args, "--help"]);
  if (name === "--help" || name === "-h" || name === "help") return print(await overview());
  if (name === undefined) throw new UsageError(`expected a command.\n\n${await overview()}`);
  const command = await COMMANDS.get(name)?.();
  if (!command)
    throw new UsageError(`unknown command ${JSON.stringify(name)}. ${suggest(name, [...COMMANDS.keys()])}`);
  return run(name, command, args);
}

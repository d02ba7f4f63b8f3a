import { parseArgs } from "node:util";
import { getOrCreate } from "../postcard/layout/get-or-create.ts";
import { suggest } from "../compiler/project/suggest.ts";

/** The command line is wrong. The exit code is 2. */
export class UsageError extends Error {}

export interface Flag {
  /** What the value is called in the help. A flag without one takes no value. */
  value?: string;
  repeats?: boolean;
  about: string;
}

export interface Invocation {
  words: string[];
  text: (flag: string) => string | undefined;
  texts: (flag: string) => string[];
  has: (flag: string) => boolean;
}

export interface Command {
  /** Its words, as the help shows them: `[DIR]`. */
  words: string;
  /** The fewest and the most words. */
  count: [number, number];
  about: string;
  flags: Record<string, Flag>;
  /** Resolves with the exit code, if that is not 0. */
  run(invocation: Invocation): Promise<number | void>;
}

/** A command whose first word chooses another, as in `pu-239 gen rust`. */
export interface CommandGroup {
  about: string;
  commands: Record<string, Command>;
}

/** Rows of text in aligned columns. */
export function columns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths = rows[0]?.map((_, i) => Math.max(...rows.map((row) => row[i]!.length))) ?? [];
  return rows
    .map(
      (row) =>
        indent +
        row
          .map((cell, i) => cell.padEnd(widths[i]!))
          .join("  ")
          .trimEnd(),
    )
    .join("\n");
}

export function helpOf(name: string, { words, about, flags }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value, about: text }]) => [
    `--${flag}${value ? ` ${value}` : ""}`,
    text,
  ]);
  return `Usage: pu-239 ${name} ${words} [options]\n\n${about}\n\n${columns([...rows, ["-h, --help", "Show this help"]], "  ")}`;
}

/** The help that lists commands. `prefix` is what comes before their names, such as `pu-239 gen`. */
export function listCommands(prefix: string, commands: [name: string, { about: string }][]): string {
  const rows = commands.map(([name, { about }]) => [name, about.split("\n")[0]!]);
  return `Usage: ${prefix} COMMAND [options]\n\n${columns(rows, "  ")}\n\n"${prefix} COMMAND --help" shows a command's options`;
}

/** Takes the name of one of a group's commands out of the arguments. Options may stand before it. */
export function chooseCommand(
  { commands }: CommandGroup,
  args: readonly string[],
): [name: string, args: string[]] {
  const names = Object.keys(commands);
  const flags: Command["flags"] = Object.assign(
    {},
    ...Object.values(commands).map((command) => command.flags),
  );
  const at = args.findIndex(
    (arg, i) =>
      !arg.startsWith("-") && !(args[i - 1]?.startsWith("--") && flags[args[i - 1]!.slice(2)]?.value),
  );
  const name = args[at];
  if (name !== undefined && names.includes(name)) return [name, args.toSpliced(at, 1)];
  // With no name at all, a misspelled option is the likelier mistake, so it is reported first.
  if (name === undefined) parseCommand({ words: "", count: [0, 0], flags }, args);
  throw new UsageError(
    `expected one of ${names.join(", ")}${name === undefined ? "" : `, got ${JSON.stringify(name)}`}.`,
  );
}

export function parseCommand(
  command: Pick<Command, "words" | "count" | "flags">,
  args: readonly string[],
): Invocation {
  const { flags, count } = command;
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, { value }]) => [name, { type: value ? "string" : "boolean" } as const]),
  );
  // A negative number is an argument of `call`, not a flag.
  const guarded = args.map((arg) => (/^-\d/.test(arg) ? `\0${arg}` : arg));
  const words: string[] = [];
  const given = new Map<string, string[]>();
  for (const token of parseArgs({
    args: guarded,
    options,
    strict: false,
    allowPositionals: true,
    tokens: true,
  }).tokens) {
    if (token.kind === "positional") words.push(token.value.replace("\0", ""));
    if (token.kind !== "option") continue;
    const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined;
    if (!flag)
      throw new UsageError(
        `unknown option ${token.rawName}. ${suggest(
          token.rawName,
          [...Object.keys(flags), "help"].map((name) => `--${name}`),
        )}`,
      );
    const value = token.inlineValue || !token.value?.startsWith("--") ? token.value : undefined;
    if (Boolean(flag.value) !== (value !== undefined))
      throw new UsageError(`${token.rawName} takes ${flag.value ? `a value: ${flag.value}` : "no value"}.`);
    if (given.has(token.name) && !flag.repeats) throw new UsageError(`${token.rawName} is given twice.`);
    getOrCreate(given, token.name, () => []).push(value?.replace("\0", "") ?? "");
  }
  if (words.length < count[0]) throw new UsageError(`expected ${command.words}.`);
  if (words.length > count[1])
    throw new UsageError(`unexpected argument ${JSON.stringify(words[count[1]])}.`);
  return {
    words,
    text: (flag) => given.get(flag)?.[0],
    texts: (flag) => given.get(flag) ?? [],
    has: (flag) => given.has(flag),
  };
}

export function wholeNumber({ text }: Invocation, flag: string, fallback: string, max: number): number {
  const value = text(flag) ?? fallback;
  if (!/^\d+$/.test(value) || Number(value) > max)
    throw new UsageError(`--${flag} must be a whole number from 0 to ${max}, got ${JSON.stringify(value)}.`);
  return Number(value);
}

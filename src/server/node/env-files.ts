/** The one reader of `.env` files, for the dev server, `vite preview` and `pu-239 serve`. It needs only Node. */
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { decodeEnv, parseEnv, type Assignment } from "./env-syntax.ts";

/** A file that cannot be read as its author meant it. The message is whole, and needs no stack. */
export class EnvFileError extends Error {}

type Warn = (message: string) => void;

/** `\$`, `$NAME`, `${NAME}`, or `${NAME:-text}` and its kin, whose text may hold one more level of braces. */
const REFERENCE = /\\\$|\$([A-Za-z_]\w*)|\$\{([A-Za-z_][\w.]*)(?:(:?[-+])((?:[^{}]|\{[^{}]*\})*))?\}/g;

/** The files that are read, if they exist. A later one wins over an earlier one. */
export function envFiles(folders: readonly string[], mode: string): string[] {
  const names = [".env", ".env.local", `.env.${mode}`, `.env.${mode}.local`];
  return [...new Set(folders.flatMap((folder) => names.map((name) => resolve(folder, name))))];
}

function readBytes(path: string): Buffer | undefined {
  try {
    // A folder of that name is a Python environment. A pipe is how some password managers provide the file.
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false
      ? readFileSync(path)
      : undefined;
  } catch (error) {
    throw new EnvFileError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

function readAssignments(path: string, warn: Warn): Assignment[] {
  const bytes = readBytes(path);
  if (!bytes) return [];
  const text = decodeEnv(bytes);
  if (text.includes("\0"))
    throw new EnvFileError(
      `cannot read ${path}: it has NUL bytes, as UTF-16 with no byte-order mark does. Save the file as UTF-8.`,
    );
  const { assignments, doubts } = parseEnv(text);
  // Bytes of a legacy code page do no harm in a comment.
  const garbled = !isUtf8(bytes) && assignments.find(({ name, value }) => (name + value).includes("\uFFFD"));
  if (garbled)
    throw new EnvFileError(`cannot read ${path}: line ${garbled.line} is not UTF-8. Save the file as UTF-8.`);
  for (const { line, message } of doubts) warn(`${path}:${line}: ${message}`);
  return assignments;
}

/** Gives the value of a name, with the names in it expanded. The environment wins, and its values are never expanded. */
function expander(assignments: Assignment[], env: NodeJS.ProcessEnv): (name: string) => string | undefined {
  // An assignment does not see itself: in `A=${A}:b`, the name means the assignment before, if there is one.
  const expanding = new Set<Assignment>();

  function valueOf(name: string): string | undefined {
    if (Object.hasOwn(env, name)) return env[name];
    const assignment = assignments.findLast((each) => each.name === name && !expanding.has(each));
    if (!assignment) return undefined;
    expanding.add(assignment);
    const value = expand(assignment.value);
    expanding.delete(assignment);
    return value;
  }

  function expand(text: string): string {
    return text.replace(REFERENCE, (whole, bare?: string, braced?: string, operator?: string, other = "") => {
      const name = bare ?? braced;
      if (name === undefined) return "$";
      const value = valueOf(name);
      if (!operator) return value ?? whole;
      if (operator.endsWith("-")) return value || expand(other as string);
      return value ? expand(other as string) : "";
    });
  }
  return valueOf;
}

/**
 * The variables that the files add to `env`, which is not changed.
 *
 * @example
 * Object.assign(process.env, readEnv(envFiles(["."], "production"), process.env, console.warn));
 */
export function readEnv(
  files: readonly string[],
  env: NodeJS.ProcessEnv,
  warn: Warn,
): Record<string, string> {
  const assignments = files.flatMap((path) => readAssignments(path, warn));
  const valueOf = expander(assignments, env);
  const added = assignments.filter(({ name }) => !Object.hasOwn(env, name));
  return Object.fromEntries(added.map(({ name }) => [name, valueOf(name)!]));
}

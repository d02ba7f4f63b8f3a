/** The files on disk that a module names by a path from its own place. */
import { statSync } from "node:fs";
import { posix } from "node:path";
import { escapePath, globSync } from "tinyglobby";
import { absolute } from "../project/paths.ts";
import { isWithin } from "../project/real-paths.ts";
import type { FileReference } from "../syntax/file-references.ts";

/** The files of SQLite and DuckDB, with their journals. Server code opens them by path, so no import shows their use. */
export function isDatabase(path: string): boolean {
  return /\.(db3?|sqlite3?|duckdb)(-wal|-shm|-journal|\.wal)?$/i.test(path);
}

export interface Named {
  /**
   * `file` and `folder` are what `path` is. `pattern` stands for some of the files in the folder at `path`.
   * `open` could be any file of the project, as with `new URL(name, import.meta.url)` or `".."`.
   */
  kind: "file" | "folder" | "pattern" | "open";
  path: string;
  /** Lists the files, which for a folder takes time. */
  files: () => string[];
}

/** Undefined if there is nothing at that path. */
export function namedBy(modulePath: string, { parts }: FileReference): Named | undefined {
  const own = posix.dirname(modulePath);
  const isWhole = parts.length === 1;
  const known = isWhole ? parts[0]! : parts[0]!.replace(/[^/]*$/, "");
  const path = absolute(own, known);
  let isFolder: boolean;
  try {
    isFolder = statSync(path).isDirectory();
  } catch {
    return undefined;
  }
  if (!isFolder) return { kind: "file", path, files: () => [path] };
  const matching = (pattern: string) => (): string[] =>
    globSync(pattern, { cwd: path, absolute: true, dot: true, ignore: ["**/node_modules/**", "**/.git/**"] });
  // A part that is known only at run time may hold slashes, so all of the folder is meant.
  if (!isWithin(path, own)) return { kind: "folder", path, files: matching("**") };
  const rest = [parts[0]!.slice(known.length), ...parts.slice(1)];
  if (isWhole || !/\w/.test(rest.join(""))) return { kind: "open", path, files: () => [] };
  return { kind: "pattern", path, files: matching(rest.map((part) => escapePath(part)).join("*")) };
}

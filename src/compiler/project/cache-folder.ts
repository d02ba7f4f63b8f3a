/** Values that outlast the process, in `node_modules/.cache/pu-239`. If the folder cannot be used, a build is only slower. */
import { createHash } from "node:crypto";
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { posix } from "node:path";
import { deserialize, serialize } from "node:v8";
import { UserError } from "../diagnostics.ts";
import { CACHE_EXTENSION } from "./paths.ts";

/** Entries kept for one app. Its dev server, its tests and each of its builds may need one of their own. */
const MAX_ENTRIES = 6;
const CHECKSUM_BYTES = 32;

function hashOf(...parts: (string | Uint8Array)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest();
}

function isTurnedOff(): boolean {
  const value = process.env.PU239_CACHE || "1";
  if (value === "0" || value === "1") return value === "0";
  throw new UserError(
    `PU239_CACHE is ${JSON.stringify(value)}. Set it to 0 to turn the cache off, or to 1 to use it.`,
  );
}

function nearestNodeModules(folder: string): string | undefined {
  const candidate = posix.join(folder, "node_modules");
  if (existsSync(candidate)) return candidate;
  return posix.dirname(folder) === folder ? undefined : nearestNodeModules(posix.dirname(folder));
}

/** The place for one value of the app in `root`. The `key` must differ whenever the value might. */
export class CacheEntry<Value> {
  readonly #folder: string;
  /** The apps of a workspace may share the folder. */
  readonly #prefix: string;
  readonly #name: string;

  private constructor(folder: string, root: string, key: string) {
    this.#folder = folder;
    this.#prefix = `${hashOf(root).toString("hex", 0, 4)}-`;
    this.#name = this.#prefix + hashOf(key).toString("hex", 0, 16) + CACHE_EXTENSION;
  }

  /** Undefined if the cache is turned off, or the app has no `node_modules`. */
  static of<Value>(root: string, key: () => string): CacheEntry<Value> | undefined {
    const modules = isTurnedOff() ? undefined : nearestNodeModules(root);
    return modules ? new CacheEntry(`${modules}/.cache/pu-239`, root, key()) : undefined;
  }

  /** Undefined if there is no value, or it is damaged, as by two builds that wrote it at once. */
  read(): Value | undefined {
    try {
      const file = readFileSync(`${this.#folder}/${this.#name}`);
      const bytes = file.subarray(CHECKSUM_BYTES);
      const isWhole = hashOf(this.#name, bytes).equals(file.subarray(0, CHECKSUM_BYTES));
      return isWhole ? (deserialize(bytes) as Value) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Makes the folder. False if it cannot be written to. */
  prepare(): boolean {
    try {
      mkdirSync(this.#folder, { recursive: true });
      accessSync(this.#folder, constants.W_OK);
      return true;
    } catch {
      return false;
    }
  }

  write(value: Value): void {
    try {
      const bytes = serialize(value);
      writeFileSync(`${this.#folder}/${this.#name}`, Buffer.concat([hashOf(this.#name, bytes), bytes]));
      const others = readdirSync(this.#folder)
        .filter((name) => name.startsWith(this.#prefix) && name !== this.#name)
        .map((name) => `${this.#folder}/${name}`)
        .map((path) => ({ path, written: statSync(path).mtimeMs }))
        .sort((a, b) => b.written - a.written);
      for (const { path } of others.slice(MAX_ENTRIES - 1)) rmSync(path);
    } catch {
      // The disk is full, say, or another build has just removed an old entry.
    }
  }
}

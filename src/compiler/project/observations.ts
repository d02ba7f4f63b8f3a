/** A record of all that some work has asked of the disk. While the disk gives the same answers, the work would give the same result. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isInstalled } from "./paths.ts";

/** Longer than a tick of any file system's clock. A later write to a file of this age must change its times. */
const SETTLED_MS = 5000;

function kindOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return !stats ? "missing" : stats.isDirectory() ? "folder" : "file";
}

function entriesOf(path: string): string {
  return readdirSync(path, { withFileTypes: true })
    .map((entry) => {
      const kind = entry.isFile() ? "file" : kindOf(`${path}/${entry.name}`);
      return `${entry.name}/${kind}/${entry.isSymbolicLink()}`;
    })
    .sort()
    .join("/");
}

const PROBES = {
  kind: kindOf,
  realPath: (path: string): string => realpathSync.native(path),
  entries: entriesOf,
  /** The same, for a folder that is searched for a tsconfig's files. Most changes there leave that list as it was. */
  searched: entriesOf,
  content: (path: string): string => createHash("sha256").update(readFileSync(path)).digest("base64"),
  /** No program can set `ctime`, so this changes even if a package manager restores the time of the last write. */
  stamp(path: string): string {
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    return `${size} ${mtimeMs} ${ctimeMs} ${ino}`;
  },
};

export type Probe = keyof typeof PROBES;
export type Observation = [probe: Probe, path: string, answer: string];

function answerTo(probe: Probe, path: string): string {
  try {
    return PROBES[probe](path);
  } catch (error) {
    return `failed: ${(error as NodeJS.ErrnoException).code}`;
  }
}

/** True if the disk still gives each of these answers. */
export function stillHold(observations: readonly Observation[]): boolean {
  return observations.every(([probe, path, answer]) => answerTo(probe, path) === answer);
}

/** Each note must be taken before the work itself looks, so that a write in between counts as a change. */
export class Observations {
  readonly #byQuestion = new Map<string, Observation>();

  note(probe: Probe, path: string): string {
    const question = `${probe} ${path}`;
    if (!this.#byQuestion.has(question)) this.#byQuestion.set(question, [probe, path, answerTo(probe, path)]);
    return this.#byQuestion.get(question)![2];
  }

  /** Packages hold megabytes of declarations, so an installed file that is not new is known by its stamp. */
  noteText(path: string): void {
    const changedAt = isInstalled(path) ? Number(this.note("stamp", path).split(" ")[2]) : NaN;
    if (!(changedAt < Date.now() - SETTLED_MS)) this.note("content", path);
  }

  get all(): Observation[] {
    return [...this.#byQuestion.values()];
  }
}

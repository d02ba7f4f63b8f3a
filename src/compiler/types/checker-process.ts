/**
 * The TypeScript checker's process. Most of a small app's check is the parsing of `lib.dom.d.ts` and `@types/node`, and a process
 * parses each text once. So an app's compilers share one, and keep it when they read the project anew, as each snapshot does.
 */
import { serverFS, type FileSystemCallbacks } from "typescript/fs";
import { API, type Snapshot } from "typescript/sync";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Observations } from "../project/observations.ts";

const processes = new Map<string, CheckerProcess>();

export class CheckerProcess {
  /** While this is set, it hears of each look at the disk before the checker takes it. */
  observations: Observations | undefined;
  readonly #root: string;
  readonly #reports: boolean;
  #api: API | undefined;
  #users = 0;
  #isInConfig = false;
  #retired: Snapshot[] = [];

  private constructor(root: string, reports: boolean) {
    this.#root = root;
    this.#reports = reports;
  }

  /**
   * The process starts when it is first asked something, and ends when each user has called `release`. The packages in a
   * tsconfig's `types` are looked for from `root`. Only a process that `reports` can fill `observations`, which slows it.
   */
  static use(root: string, reports: boolean): CheckerProcess {
    const shared = getOrCreate(processes, `${reports} ${root}`, () => new CheckerProcess(root, reports));
    shared.#users++;
    return shared;
  }

  get api(): API {
    return (this.#api ??= new API({
      cwd: this.#root,
      fs: this.#reports ? this.#callbacks() : undefined,
    }));
  }

  parseConfig(path: string): ReturnType<API["parseConfigFile"]> {
    this.#isInConfig = true;
    try {
      return this.api.parseConfigFile(path);
    } finally {
      this.#isInConfig = false;
    }
  }

  release(): void {
    if (--this.#users > 0) return;
    this.abandon();
    try {
      this.#api?.close();
    } catch {
      // It has ended by itself.
    }
  }

  /** After a failure that may have been its end: the next user gets a new process. */
  abandon(): void {
    for (const [key, shared] of processes) if (shared === this) processes.delete(key);
  }

  /** A parsed file is kept only while a snapshot has it, so one that is done with stays until the next has been made. */
  retire(snapshot: Snapshot): void {
    this.#retired.push(snapshot);
  }

  disposeRetired(): void {
    for (const snapshot of this.#retired.splice(0)) snapshot.dispose();
  }

  #callbacks(): FileSystemCallbacks {
    const noting =
      (note: (observations: Observations, path: string) => unknown) =>
      (path: string): typeof serverFS.useOS => {
        if (this.observations) note(this.observations, path);
        return serverFS.useOS;
      };
    const kind = noting((record, path) => record.note("kind", path));
    return {
      fileExists: kind,
      directoryExists: kind,
      readFile: noting((record, path) => record.noteText(path)),
      realpath: noting((record, path) => record.note("realPath", path)),
      getAccessibleEntries: noting((record, path) =>
        record.note(this.#isInConfig ? "searched" : "entries", path),
      ),
      stat: noting((record, path) => record.note("stamp", path)),
      writeFile: serverFS.error,
      removeFile: serverFS.error,
    };
  }
}

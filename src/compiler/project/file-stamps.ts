import { statSync } from "node:fs";

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats ? `${stats.mtimeMs} ${stats.size}` : "";
}

/** Notices changed files by looking, so that nothing rests on a watcher's events arriving, or arriving in time. */
export class FileStamps {
  readonly #stamps = new Map<string, string>();

  /** To be called before a file is read, so that a write during the read counts as a change. */
  track(path: string): void {
    if (!this.#stamps.has(path)) this.#stamps.set(path, stampOf(path));
  }

  hasChanged(path: string): boolean {
    return this.#stamps.has(path) && this.#stamps.get(path) !== stampOf(path);
  }

  hasEmptied(): boolean {
    return [...this.#stamps].some(([path, known]) => {
      const stamp = stampOf(path);
      return stamp !== known && stamp.endsWith(" 0");
    });
  }

  get paths(): string[] {
    return [...this.#stamps.keys()];
  }

  /** The files that have changed since the last look, and whether any has come or gone. */
  poll(): { changed: string[]; structural: boolean } {
    const changed: string[] = [];
    let structural = false;
    for (const [path, known] of this.#stamps) {
      const stamp = stampOf(path);
      if (stamp === known) continue;
      changed.push(path);
      structural ||= stamp === "" || known === "";
      this.#stamps.set(path, stamp);
    }
    return { changed, structural };
  }
}

import { statSync } from "node:fs";
import type { ViteDevServer } from "vite";
import { reportToWatcher } from "../../bundlers/vite/internals/vite.ts";
import { toPosix } from "../../compiler/project/paths.ts";

const POLL_MS = 200;

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // This throws if the path is missing, and also if one of its folders is a file.
    return false;
  }
}

/**
 * Vite watches the root as a folder, but the files outside it, such as a workspace package's, one by one. So it
 * never hears of one that is created there, or that comes back after it was deleted. This class polls for those.
 */
export class OutsideFiles {
  readonly #server: ViteDevServer;
  readonly #root: string;
  readonly #deleted = new Set<string>();
  #missing = new Set<string>();
  readonly #timer = setInterval(() => this.#look(), POLL_MS).unref();

  constructor(server: ViteDevServer, root: string) {
    this.#server = server;
    this.#root = root;
    server.watcher.on("unlink", (path) => this.#isOutside(toPosix(path)) && this.#deleted.add(toPosix(path)));
  }

  watch(paths: readonly string[]): void {
    const outside = paths.filter((path) => this.#isOutside(path));
    if (outside.length > 0) this.#server.watcher.add(outside);
  }

  /** Waits for these files to be created. The list replaces the one that was given before. */
  expect(paths: readonly string[]): void {
    this.#missing = new Set(paths.filter((path) => this.#isOutside(path)));
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #look(): void {
    for (const path of [...new Set([...this.#deleted, ...this.#missing])].filter(isFile)) {
      this.#deleted.delete(path);
      this.#missing.delete(path);
      this.#server.watcher.add(path);
      reportToWatcher(this.#server, "add", path);
    }
  }

  #isOutside(path: string): boolean {
    return !path.startsWith(`${this.#root}/`);
  }
}

/** Vite's watcher misses some saves. These two look at the files themselves, and report what it has missed. */
import { existsSync, statSync } from "node:fs";
import { posix } from "node:path";
import type { Plugin, ViteDevServer } from "vite";
import { reportToWatcher } from "../../bundlers/vite/internals/vite.ts";
import { CONFIG_FILES } from "../../compiler/project/config.ts";
import { FileStamps } from "../../compiler/project/file-stamps.ts";
import { toPosix } from "../../compiler/project/paths.ts";

/** The watcher ignores a file for 50 ms after reporting a change to it. This leaves a margin. */
const WATCHER_BLIND_MS = 150;

/**
 * The watcher drops a write that closely follows another. That happens when a formatter runs on save, and when a busy
 * machine pauses an editor between emptying a file and writing it. The page would keep the first version.
 */
export class SecondLooks {
  readonly #server: ViteDevServer;
  readonly #timers = new Map<string, NodeJS.Timeout>();

  constructor(server: ViteDevServer) {
    this.#server = server;
  }

  /** The watcher has just reported this file. */
  schedule(file: string): void {
    const stamps = new FileStamps();
    stamps.track(file);
    clearTimeout(this.#timers.get(file));
    const look = (): void => {
      this.#timers.delete(file);
      if (stamps.hasChanged(file) && existsSync(file)) reportToWatcher(this.#server, "change", file);
    };
    this.#timers.set(file, setTimeout(look, WATCHER_BLIND_MS).unref());
  }
}

/**
 * A restart reads the config, and only later has a new watcher that is ready. A save in between is lost, and so is one
 * that closely follows another. Since the config may name the middleware that guards the functions, it is polled.
 */
export function configSavesPlugin(): Plugin {
  let readAfter: number;
  const timers = new WeakMap<object, NodeJS.Timeout>();

  return {
    name: "pu-239:config-saves",
    apply: "serve",
    config: { order: "pre", handler: () => void (readAfter = Date.now()) },

    configureServer(server) {
      const { config, watcher } = server;
      if (config.server.watch === null) return;
      const files = config.configFileDependencies.filter((path) =>
        CONFIG_FILES.includes(posix.basename(path)),
      );
      const stamps = new FileStamps();
      for (const file of files) stamps.track(file);
      const missed = files.filter((file) => {
        const savedAt = statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0;
        // A time in the future comes from another clock, and would restart the server again and again.
        return Math.floor(savedAt) > readAfter && savedAt <= Date.now();
      });
      // Vite acts on what the watcher does report, so that must not be reported a second time.
      watcher.on("all", (_, path) => {
        if (files.includes(toPosix(path))) stamps.poll();
      });
      const look = (): void => {
        // While a restart is still under way, Vite would take a report as a part of it.
        if (server.httpServer?.listening === false) return;
        const [file] = [...missed.splice(0), ...stamps.poll().changed];
        if (file) reportToWatcher(server, "change", file);
      };
      timers.set(config, setInterval(look, WATCHER_BLIND_MS).unref());
    },

    closeBundle() {
      clearInterval(timers.get(this.environment.getTopLevelConfig()));
    },
  };
}

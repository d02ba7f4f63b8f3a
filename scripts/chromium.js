// Starts the system's Chromium, for the tests and the benchmarks.
import { accessSync, constants } from "node:fs";
import { delimiter, resolve } from "node:path";
import { chromium } from "playwright-core";

/** Chromium otherwise calls its vendor's hosts at every start. Playwright adds `--no-sandbox` itself. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function findChromium() {
  const name = process.env.CHROMIUM || "chromium";
  const folders = /[\\/]/.test(name) ? ["."] : (process.env.PATH ?? "").split(delimiter);
  const path = folders.map((folder) => resolve(folder, name)).find(isExecutable);
  if (!path) throw new Error(`cannot find "${name}": install Chromium, or set CHROMIUM to its path`);
  return path;
}

export function launchChromium() {
  // With no locale, as on a fresh Linux, Chromium refuses a download's name unless it is ASCII.
  const env = { ...process.env, LC_ALL: "C.UTF-8" };
  return chromium.launch({ executablePath: findChromium(), args: FLAGS, env });
}

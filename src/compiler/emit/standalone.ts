import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

/** `serve.js` and the runtime that it brings, which `scripts/standalone.js` has bundled ahead of any app's build. */
const BUNDLE = new URL("../../standalone/", import.meta.url);
const RUNTIME_FOLDER = "pu-239";

/** Adds `serve.js` to a server's folder. `written` names the build's own files: an app's entry of that name is kept. */
export function writeStandalone(folder: string, written: readonly string[]): void {
  const isTaken = written.some((name) => name === "serve.js" || name.startsWith(`${RUNTIME_FOLDER}/`));
  if (isTaken || !written.includes("api.js")) return;
  rmSync(`${folder}/${RUNTIME_FOLDER}`, { recursive: true, force: true });
  mkdirSync(`${folder}/${RUNTIME_FOLDER}`);
  const runtime = readdirSync(new URL(RUNTIME_FOLDER, BUNDLE)).map((name) => `${RUNTIME_FOLDER}/${name}`);
  // A copy would keep the mode of a package store that is read-only, and the next build could not replace it.
  for (const name of ["serve.js", ...runtime])
    writeFileSync(`${folder}/${name}`, readFileSync(new URL(name, BUNDLE)));
}

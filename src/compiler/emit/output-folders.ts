/** A build replaces its output folders, so it first makes sure that they hold nothing of the user's. */
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import type { Compiler } from "../compiler.ts";
import { UserError } from "../diagnostics.ts";
import { readManifest } from "./manifest.ts";
import { toPosix } from "../project/paths.ts";

/** What a file manager, or git, keeps in a folder that is otherwise empty. */
const PLACEHOLDER = /^(\.DS_Store|Thumbs\.db|\.gitkeep|\.gitignore)$/;

export function refuseSourceIn({ graph }: Compiler, folder: string): void {
  if (!existsSync(folder)) return;
  const real = toPosix(realpathSync.native(folder));
  const inside = [...graph.modules.keys()].find((path) =>
    [folder, real].some((name) => path.startsWith(`${name}/`)),
  );
  if (inside)
    throw new UserError(
      `the build would replace ${folder}, which holds the source file ${inside}. Choose another output folder.`,
    );
}

/** How a build begins its manifest. One that has been formatted since must be read in full, which takes longer. */
const MANIFEST_START =
  /^\{\n {2}"version": 1,\n {2}"endpoint": ".*",\n(?: {2}"format": .*\n)? {2}"functions": \[/;

function hasOurManifest(folder: string): boolean {
  const path = `${folder}/manifest.json`;
  try {
    if (!MANIFEST_START.test(readFileSync(path).toString("utf8", 0, 1024))) readManifest(path);
    return true;
  } catch {
    return false;
  }
}

/** `renderFiles` are the entry files that a server-side rendering build writes there, by which its output is known. */
export function checkServerFolder(compiler: Compiler, renderFiles: readonly string[] = []): void {
  const folder = `${compiler.settings.outDir}/server`;
  refuseSourceIn(compiler, folder);
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => !PLACEHOLDER.test(name)) : [];
  if (names.length === 0 || hasOurManifest(folder) || names.some((name) => renderFiles.includes(name)))
    return;
  throw new UserError(
    `the build would replace ${folder}, which holds ${JSON.stringify(names[0])} and has no manifest.json of an earlier build. Choose another output folder, or delete this one.`,
  );
}

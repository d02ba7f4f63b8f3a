/** Tells `pu-239 serve` which of the client's files can be cached for good. */
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import type { Rolldown } from "vite";
import { toPosix } from "../../compiler/project/paths.ts";
import { HASHED_FILES, type HashedFiles } from "../../protocol/hashed-files.ts";

/** Undefined for a file that a plugin has named itself, as Vite does a worker's script and every page. */
function isHashed(
  file: Rolldown.OutputChunk | Rolldown.OutputAsset,
  { assetFileNames }: Rolldown.NormalizedOutputOptions,
): boolean | undefined {
  // A chunk's first name has a placeholder where the hash will be.
  if (file.type === "chunk") return file.preliminaryFileName !== file.fileName;
  if (file.names.length === 0) return undefined;
  const { type, source, names, originalFileNames } = file;
  const asset = { type, source, names, originalFileNames, name: names[0]! };
  const pattern = typeof assetFileNames === "function" ? assetFileNames(asset) : assetFileNames;
  return /\[hash(:\d+)?\]/.test(pattern);
}

export function writeHashedFiles(
  serverFolder: string,
  publicDir: string,
  options: Rolldown.NormalizedOutputOptions,
  bundle: Rolldown.OutputBundle,
): void {
  // Of the public files, only those in assets/ could be taken for hashed ones.
  const lookalikes = `${publicDir}/assets/`;
  const copied = publicDir && existsSync(lookalikes) ? readdirSync(lookalikes, { recursive: true }) : [];
  const list: HashedFiles = Object.fromEntries([
    ...copied.map((name) => [`assets/${toPosix(String(name))}`, false]),
    ...Object.values(bundle).map((file) => [file.fileName, isHashed(file, options)]),
  ]) as HashedFiles;
  writeFileSync(
    `${serverFolder}/${HASHED_FILES}`,
    `${JSON.stringify(list, Object.keys(list).toSorted(), 2)}\n`,
  );
}

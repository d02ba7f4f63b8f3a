/** Finds the files that a framework loads by their names and places. Paths are real ones, as bundlers give them. */
import { existsSync } from "node:fs";
import { globSync } from "tinyglobby";
import { isDeclarationFile, isSourceFile } from "../compiler/project/paths.ts";
import { realPath } from "../compiler/project/real-paths.ts";

const EXTENSIONS = ["ts", "tsx", "mts", "js", "jsx", "mjs"];

/** The scripts that `path` means when it is written with no extension: `path.ts`, `path/index.js` and the like. */
export function filesNamed(path: string): string[] {
  const candidates = EXTENSIONS.flatMap((extension) => [
    `${path}.${extension}`,
    `${path}/index.${extension}`,
  ]);
  return candidates.filter((candidate) => existsSync(candidate)).map(realPath);
}

/** The scripts and components under `folder` that match a glob. A route's folder may be hidden, as `.well-known` is. */
export function sourceFilesIn(folder: string, pattern: string | string[]): string[] {
  return globSync(pattern, { cwd: folder, absolute: true, dot: true, ignore: ["**/node_modules/**"] })
    .filter((path) => isSourceFile(path) && !isDeclarationFile(path) && !path.endsWith(".html"))
    .map(realPath)
    .toSorted();
}

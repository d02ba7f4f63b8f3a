/** One file can have several paths: through a link, or on Windows and macOS in another case. A guard compares real paths. */
import { realpathSync } from "node:fs";
import { posix } from "node:path";
import { toPosix } from "./paths.ts";

/** The path as the disk spells it, with links followed. Of a path that does not exist yet, the part that does is real. */
export function realPath(path: string): string {
  try {
    return toPosix(realpathSync.native(path));
  } catch {
    const folder = posix.dirname(path);
    return folder === path ? path : posix.join(realPath(folder), posix.basename(path));
  }
}

/** Whether `path` is `folder` or lies in it, by their spelling. */
export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

/** As `isWithin`, for output folders. They may not exist yet, so only their names can tell that `Dist` may be `dist`. */
export function mayBeWithin(folder: string, path: string): boolean {
  return isWithin(realPath(folder).toLowerCase(), realPath(path).toLowerCase());
}

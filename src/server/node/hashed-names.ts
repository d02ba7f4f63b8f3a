import { readFileSync, statSync } from "node:fs";
import type { HashedFiles } from "../../protocol/hashed-files.ts";

/**
 * A script or style sheet named as bundlers name them, such as `assets/index-B4x9kQ2c.js`. The hash must have a
 * digit or a capital, so that `assets/date-polyfill.js` is not taken for one.
 */
const BUNDLER_NAME = /^assets\/.+-(?=[\w-]*[\dA-Z])([\w-]{8}|[\da-f]{9,})\.(js|css)$/;

/**
 * Tells whether a file of the client's has a hash of its content in its name, and so can be cached for good.
 * The build's list decides. A file that it does not know, such as one of an earlier deploy or of a build that
 * made no list, counts only if it is a script or style sheet with a bundler's kind of name.
 */
export function hashedNames(listFile: string): (name: string) => boolean {
  let list = new Map<string, boolean>();
  let listTime: number | undefined;
  return (name) => {
    try {
      const time = statSync(listFile, { throwIfNoEntry: false })?.ctimeMs;
      if (time !== undefined && time !== listTime) {
        list = new Map(Object.entries(JSON.parse(readFileSync(listFile, "utf8")) as HashedFiles));
        listTime = time;
      }
    } catch {
      // A deploy is writing the list. Having a file checked again is always safe.
      return false;
    }
    return list.get(name) ?? BUNDLER_NAME.test(name);
  };
}

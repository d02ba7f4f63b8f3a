import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { SITE_FILE, type Site } from "../../protocol/site.ts";

export interface BuiltSite {
  base: string;
  clientFolder: string;
  /** The folders whose `.env` files apply. A later one wins. */
  envFolders: string[];
}

function readRecord(path: string): Partial<Site> {
  try {
    return existsSync(path) ? (JSON.parse(readFileSync(path, "utf8")) as Site) : {};
  } catch (error) {
    throw new Error(`cannot read ${path}: ${(error as Error).message}. Build the app again.`, {
      cause: error,
    });
  }
}

/** Where the rest of a build is, given the folder of its `api.js`. Only `vite build` records more than the defaults. */
export function builtSite(serverFolder: string): BuiltSite {
  const { base = "/", client = "../client", envDir = "." } = readRecord(resolve(serverFolder, SITE_FILE));
  const [recorded, usual] = [resolve(serverFolder, client), resolve(serverFolder, "../client")];
  return {
    base,
    // A deploy may have moved the files to the usual place.
    clientFolder: existsSync(recorded) || !existsSync(usual) ? recorded : usual,
    envFolders: [resolve("."), resolve(envDir)],
  };
}

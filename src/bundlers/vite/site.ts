/** Tells `pu-239 serve` what Vite's config says of the site, since it has no Vite to ask. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import type { ResolvedConfig, Rolldown } from "vite";
import { absolute, relativeTo, toPosix } from "../../compiler/project/paths.ts";
import { isWithin } from "../../compiler/project/real-paths.ts";
import { SITE_FILE, type Site } from "../../protocol/site.ts";

/** Where `pu-239 serve` is expected to run: in the working folder, unless Vite is being run from outside the app. */
export function workingFolder({ root }: ResolvedConfig): string {
  const folder = toPosix(process.cwd());
  return isWithin(folder, root) ? folder : root;
}

export function writeSite(config: ResolvedConfig, serverFolder: string): void {
  const site: Site = {
    // As in `vite preview`, a relative base counts as "/", and a whole URL as its path.
    base: new URL(config.base, "http://localhost").pathname,
    client: relativeTo(serverFolder, absolute(config.root, config.environments.client!.build.outDir)),
    envDir: (config.envDir && relativeTo(workingFolder(config), config.envDir)) || ".",
  };
  writeFileSync(`${serverFolder}/${SITE_FILE}`, `${JSON.stringify(site, null, 2)}\n`);
}

/** A server-side rendering build empties the server's folder, and does not know where the client's build has gone. */
export function keepSite(serverFolder: string): Rolldown.Plugin {
  const path = `${serverFolder}/${SITE_FILE}`;
  let record: Buffer | undefined;
  return {
    name: "pu-239:site",
    buildStart() {
      record = existsSync(path) ? readFileSync(path) : undefined;
    },
    writeBundle() {
      if (record) writeFileSync(path, record);
    },
  };
}

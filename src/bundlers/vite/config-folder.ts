import { dirname } from "node:path";
import type { InlineConfig } from "vite";
import { bundlerFolderOf } from "../../compiler/project/find-config.ts";
import { realPath } from "../../compiler/project/real-paths.ts";
import { absolute } from "../../compiler/project/paths.ts";

/** The folder of Vite's config file, which the `config` hook is told only if the command line has named the file. */
export function viteConfigFolder({ configFile, root = "." }: InlineConfig): string | undefined {
  if (configFile === false) return undefined;
  const folder = configFile ? dirname(configFile) : bundlerFolderOf(root, /^vite(st)?\.config\./);
  return folder && realPath(absolute(".", folder));
}

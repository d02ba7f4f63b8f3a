/** Finds `pu-239.config.ts`. It may name the sign-in middleware, so a file that is there must never be passed over. */
import { existsSync, readdirSync } from "node:fs";
import { posix } from "node:path";
import { UserError } from "../diagnostics.ts";
import { CONFIG_FILES } from "./config.ts";
import { absolute } from "./paths.ts";
import { readText } from "./read-text.ts";

/** A name that is meant as the config's, such as `pu239.config.ts` or `pu-239.config.json`. */
const MEANT_AS_CONFIG = /^\.?pu[-_]?239[._-]?(config|conf|rc)\.([cm]?[jt]sx?|json[c5]?|ya?ml|toml)$/i;

/** The folders above `root`, up to that of its package. There are none if it is in no package. */
function foldersAbove(root: string): string[] {
  const above: string[] = [];
  for (let folder = root; !existsSync(`${folder}/package.json`); above.push(folder)) {
    if (posix.dirname(folder) === folder || folder.endsWith(":")) return [];
    folder = posix.dirname(folder);
  }
  return above;
}

/** Where a config is looked for, in steps. The first step that has one ends the search. */
function searchSteps(root: string, bundlerFolder = root): string[][] {
  const nearest = [...new Set([root, bundlerFolder])];
  const above = foldersAbove(root).filter((folder) => folder !== bundlerFolder);
  return [nearest, ...above.map((folder) => [folder])];
}

const pathsIn = (folders: string[]): string[] =>
  folders.flatMap((folder) => CONFIG_FILES.map((name) => `${folder}/${name}`));

/** Every path at which a config would be found, for a watcher. `bundlerFolder` holds the bundler's own config file. */
export function configCandidates(root: string, bundlerFolder?: string): string[] {
  return pathsIn(searchSteps(root, bundlerFolder).flat());
}

function refuseMisnamed(folder: string): void {
  const name = readdirSync(folder).find((each) => MEANT_AS_CONFIG.test(each));
  if (name === undefined) return;
  throw new UserError(
    CONFIG_FILES.includes(name)
      ? `cannot load ${folder}/${name}: it is a link to a file that does not exist.`
      : `${folder}/${name} would not be read. Name it one of: ${CONFIG_FILES.join(", ")}.`,
  );
}

/** The config files that have an equal claim to be the project's. There is usually one, or none. */
export function findConfigs(root: string, bundlerFolder?: string): string[] {
  for (const folders of searchSteps(root, bundlerFolder)) {
    const found = pathsIn(folders).filter((path) => existsSync(path));
    if (found.length > 0) return found;
    folders.forEach(refuseMisnamed);
  }
  return [];
}

/** The working folder, if it has a bundler's config file and `root` has none. That file is then what has set the root. */
export function bundlerFolderOf(root: string, configName: RegExp): string | undefined {
  const holdsOne = (folder: string): boolean =>
    existsSync(folder) && readdirSync(folder).some((name) => configName.test(name));
  return holdsOne(".") && !holdsOne(root) ? absolute(".", ".") : undefined;
}

/** A bundler's config file that seems to give the plugin a `handler`, which no command can see there. */
export function pluginWithHandler(root: string): string | undefined {
  return readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /(config|build)\.[cm]?[jt]s$/.test(entry.name))
    .map(({ name }) => name)
    .find((name) => {
      const text = readText(`${root}/${name}`);
      const plugin = /import (\w+) from ["']pu-239\/(?!config|api)/.exec(text)?.[1];
      return plugin && new RegExp(String.raw`\b${plugin}\(\s*\{[^)]*\bhandler\b`).test(text);
    });
}

import { parse } from "node:path";
import type { Environment, ResolvedBuildEnvironmentOptions } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import { checkServerFolder, refuseSourceIn } from "../../compiler/emit/output-folders.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { absolute } from "../../compiler/project/paths.ts";
import { mayBeWithin } from "../../compiler/project/real-paths.ts";
import { serverFolder } from "./build.ts";
import { BUNDLER_OPTIONS } from "./versions.ts";

/** The names that Vite gives to the entry files of a server-side rendering build. */
function entryFilesOf(build: ResolvedBuildEnvironmentOptions): string[] {
  const entries = typeof build.ssr === "string" ? build.ssr : (build[BUNDLER_OPTIONS].input ?? []);
  const names =
    typeof entries === "string" || Array.isArray(entries)
      ? [entries].flat().map((path) => parse(path).name)
      : Object.keys(entries);
  return names.flatMap((name) => [`${name}.js`, `${name}.mjs`]);
}

/** Runs before Vite empties anything. A client's build answers for the server's too, which follows it. */
export function checkFolders(environment: Environment, compiler: Compiler): void {
  const { root, environments, publicDir } = environment.getTopLevelConfig();
  const { build } = environment.config;
  const isServerFolder = (outDir: string): boolean =>
    absolute(root, outDir) === serverFolder(compiler.settings);
  if (build.write && build.emptyOutDir !== false) refuseSourceIn(compiler, absolute(root, build.outDir));
  if (!build.write || (environment.name !== "client" && !isServerFolder(build.outDir))) return;
  const server = serverFolder(compiler.settings);
  if (publicDir && mayBeWithin(publicDir, server))
    throw new UserError(
      `the server would be built to ${server}, and Vite gives out all that is in ${publicDir}. Choose another "outDir".`,
    );
  const rendering = Object.values(environments).filter(
    (options) => options.consumer === "server" && isServerFolder(options.build.outDir),
  );
  checkServerFolder(
    compiler,
    rendering.flatMap((options) => entryFilesOf(options.build)),
  );
}

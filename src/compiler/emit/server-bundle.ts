/** Builds the server half alone, with no bundler of the user's. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { build, type Plugin } from "rolldown";
import type { Analysis } from "../analysis.ts";
import { API_FILE, API_SPECIFIER } from "../project/api-file.ts";
import type { Compiler } from "../compiler.ts";
import { BuildError, UserError, type Diagnostic } from "../diagnostics.ts";
import { SERVER_OUTPUT, serverAssets } from "./server-output.ts";
import { fullSpecifier, isExternal } from "./externals.ts";
import { nativePackages } from "./native-packages.ts";
import { FILES_FOLDER, keepModes, serverFiles } from "./server-files.ts";
import { CODECS_ID, CODECS_SPECIFIER } from "./shared-codecs.ts";
import { writeStandalone } from "./standalone.ts";
import { checkServerFolder } from "./output-folders.ts";
import { toPosix } from "../project/paths.ts";
import type { Sides } from "../split/checks.ts";
import { loadsAtStart } from "../split/missing-globals.ts";
import { viteEnvReads } from "../split/platform.ts";
import { alwaysRuns } from "../syntax/flow.ts";

/**
 * This build is not Vite's, so it has no `import.meta.env`. A function that the browser has too may never run on the
 * server, and is left alone.
 */
function checkViteEnv(sides: Sides): Diagnostic[] {
  return [...sides.server.slices].flatMap(([file, slice]) => {
    const reads = file.serverCalls.flatMap((call) => viteEnvReads(file, call));
    for (const unit of slice.keys())
      for (const read of viteEnvReads(file, file.outer(unit)))
        if (!sides.client.keeps(unit) || alwaysRuns(read)) reads.push(read);
    if (reads.length === 0 || !loadsAtStart(sides, file)) return [];
    const message = "server code reads import.meta.env, which only Vite provides.";
    const hint = "Read process.env, or build the server with vite build.";
    return reads.map((span) => ({ source: file.module, span, message, hint }));
  });
}

export function serverPlugin(compiler: Compiler, analysis: Analysis): Plugin {
  const codecs = analysis.sharedCodecs();
  return {
    name: "pu-239",
    resolveId(specifier, importer) {
      if (specifier === API_SPECIFIER) return API_FILE;
      if (specifier === CODECS_SPECIFIER) return CODECS_ID;
      if (!importer) return null;
      // The compiler's own answer comes first, so that both agree on aliases and extensions.
      const module = compiler.graph.modules.get(toPosix(importer));
      const folder = dirname(toPosix(importer));
      if (isExternal(compiler, specifier, folder))
        return { id: fullSpecifier(compiler, specifier, folder), external: true };
      const target = module && compiler.graph.target(module, specifier);
      return target && analysis.mixedFile(target.path) ? target.path : null;
    },
    async load(id) {
      if (id === CODECS_ID) return codecs.code;
      const path = toPosix(id);
      if (path === API_FILE) return analysis.apiModule((file) => file);
      const half = await compiler.transform(path, "server", codecs);
      return (
        half && {
          code: half.code,
          map: half.map(basename(path)),
          moduleType: compiler.graph.modules.get(path)!.language,
        }
      );
    },
    generateBundle() {
      for (const asset of serverAssets(analysis)) this.emitFile(asset);
    },
  };
}

/** Writes `server/` under the output folder, and returns the files that went into it. A failed build leaves the last one in place. */
export async function bundleServer(compiler: Compiler, analysis: Analysis): Promise<string[]> {
  const { root, outDir, alias } = compiler.settings;
  const dir = `${outDir}/server`;
  checkServerFolder(compiler);
  const errors = checkViteEnv(analysis.split);
  if (errors.length > 0) throw new BuildError(root, [...analysis.errors, ...errors]);
  const { output } = await build({
    input: { api: API_FILE },
    cwd: root,
    platform: "node",
    write: false,
    resolve: { alias },
    transform: { target: "node20" },
    plugins: [nativePackages(compiler), serverPlugin(compiler, analysis), serverFiles(compiler)],
    onLog: (level, log, handle) =>
      handle(log.code === "UNRESOLVED_IMPORT" && !log.id?.includes("node_modules") ? "error" : level, log),
    output: { ...SERVER_OUTPUT, dir, sourcemap: true },
  }).catch((error: Error) => {
    throw new UserError(stripVTControlCharacters(error.message));
  });
  for (const name of ["chunks", FILES_FOLDER]) rmSync(`${dir}/${name}`, { recursive: true, force: true });
  for (const file of output) {
    mkdirSync(dirname(`${dir}/${file.fileName}`), { recursive: true });
    writeFileSync(`${dir}/${file.fileName}`, file.type === "chunk" ? file.code : file.source);
  }
  keepModes(dir, output);
  writeStandalone(
    dir,
    output.map(({ fileName }) => fileName),
  );
  return output.flatMap((file) => (file.type === "chunk" ? file.moduleIds : file.originalFileNames));
}

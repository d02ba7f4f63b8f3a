/**
 * For esbuild, through its own callbacks. unplugin's `load` cannot both fail and name the files to watch: it
 * drops the error, and esbuild would then bundle the file as it is.
 */
import { rmSync } from "node:fs";
import { basename, extname } from "node:path";
import type { UnpluginOptions } from "unplugin";
import { API_FILE } from "../../compiler/project/api-file.ts";
import { absolute, isComponentFile, toPosix, SOURCE_ID } from "../../compiler/project/paths.ts";
import { readText } from "../../compiler/project/read-text.ts";
import { esbuildGraph, outputUsesServer, type Metafile, type Result } from "../last-check/esbuild.ts";
import type { PluginOptions } from "./options.ts";
import { Session } from "./session.ts";

interface Problems {
  errors?: { text: string }[];
  warnings?: { text: string }[];
}

/** The part of esbuild's plugin interface that the plugin uses. */
interface Build {
  initialOptions: {
    absWorkingDir?: string;
    platform?: string;
    alias?: Record<string, string>;
    loader?: Record<string, string>;
    metafile?: boolean;
  };
  onStart(run: () => void): void;
  onResolve(options: { filter: RegExp }, run: () => { path: string }): void;
  onLoad(
    options: { filter: RegExp; namespace: string },
    run: (file: { path: string; suffix: string; with: { type?: string } }) => Promise<object>,
  ): void;
  onEnd(run: (result: Result) => Promise<Problems>): void;
  onDispose(run: () => void): void;
}

function setUp(build: Build, options: PluginOptions): void {
  const {
    absWorkingDir: folder = process.cwd(),
    platform = "browser",
    alias = {},
    loader,
  } = build.initialOptions;
  const session = new Session(options, {
    folder,
    forBrowser: platform === "browser",
    alias: Object.fromEntries(
      Object.entries(alias).map(([from, to]) => [from, to.startsWith(".") ? absolute(folder, to) : to]),
    ),
  });
  /** The files that esbuild has asked this plugin for, each with its half if it has one. */
  const offered = new Map<string, string | undefined>();
  build.initialOptions.metafile = true;

  build.onStart(() => {
    offered.clear();
    session.begin();
  });
  build.onResolve({ filter: /^pu-239\/api$/ }, () => ({ path: API_FILE }));

  build.onLoad({ filter: SOURCE_ID, namespace: "file" }, async ({ path, suffix, with: { type } }) => {
    offered.set(toPosix(path), undefined);
    const watchFiles: string[] = [];
    try {
      const half = await session.load(path + (type ? "?raw" : suffix), (file) => watchFiles.push(file));
      if (!half) return { watchFiles };
      const extension = extname(path);
      if (isComponentFile(path))
        throw new Error(
          `${basename(path)} has server functions, and esbuild cannot pass one plugin's output to another. Move them to a script file.`,
        );
      offered.set(toPosix(path), half.code);
      const map = half.map && Buffer.from(JSON.stringify(half.map(basename(path)))).toString("base64");
      return {
        contents: map ? `${half.code}\n//# sourceMappingURL=data:application/json;base64,${map}` : half.code,
        loader: loader?.[extension] ?? extension.replace(/^\.[cm]?/, ""),
        watchFiles,
      };
    } catch (error) {
      return { errors: [{ text: (error as Error).message }], watchFiles };
    }
  });

  /** esbuild stops at the first plugin that loads a file, so one that stands earlier can bundle server code. */
  async function checkTaken({ inputs }: Metafile): Promise<string[]> {
    const taken = Object.keys(inputs)
      .map((name) => absolute(folder, name.replace(/^[\w-]{2,}:|\?.*/g, "")))
      .filter((path) => SOURCE_ID.test(path) && !offered.has(path));
    const errors = [];
    for (const path of taken) {
      const error = await session.checkUncompiled(path).catch((thrown: Error) => thrown);
      if (error) errors.push(`${error.message} Another plugin has loaded it: put pu239() first.`);
    }
    return errors;
  }

  /** The code that other plugins have loaded cannot be read, so it is suspected only if the output shows a use of `server`. */
  async function checkBundle(result: Result): Promise<string[]> {
    if (!outputUsesServer(folder, result)) return [];
    const graph = esbuildGraph(folder, result.metafile!, (id) =>
      offered.has(id) && !isComponentFile(id) ? (offered.get(id) ?? readText(id)) : undefined,
    );
    return session.checkBundle(graph).then(
      () => [],
      (error: Error) => [error.message],
    );
  }

  build.onEnd(async (result) => {
    const { metafile, outputFiles } = result;
    if (!metafile) return {};
    const taken = await checkTaken(metafile);
    const errors = taken.length > 0 ? taken : await checkBundle(result);
    // esbuild has written its files by now, and they hold server code.
    if (errors.length > 0 && !outputFiles)
      for (const name of Object.keys(metafile.outputs)) rmSync(absolute(folder, name), { force: true });
    const warnings = await session.newWarnings();
    return { errors: errors.map((text) => ({ text })), warnings: warnings.map((text) => ({ text })) };
  });
  build.onDispose(() => session.close());
}

export function esbuildHooks(options: PluginOptions): Partial<UnpluginOptions> {
  return { esbuild: { setup: (build: unknown) => setUp(build as Build, options) } };
}

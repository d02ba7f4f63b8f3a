import { posix } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Compiler } from "../../compiler/compiler.ts";
import { counted, UserError } from "../../compiler/diagnostics.ts";
import { FileStamps } from "../../compiler/project/file-stamps.ts";
import { configCandidates, pluginWithHandler } from "../../compiler/project/find-config.ts";
import { isInstalled, relativeTo } from "../../compiler/project/paths.ts";
import type { Command } from "../command.ts";
import { print, printError, printWarning } from "../output.ts";
import { openProject, requireRoots, rootsOf, warnOfOpenImports } from "../project.ts";

const POLL_MS = 150;

/** Returns the files that were bundled. */
async function buildOnce(compiler: Compiler): Promise<string[]> {
  const started = performance.now();
  const analysis = await compiler.analyze();
  for (const warning of analysis.newWarnings()) printWarning(warning);
  analysis.check();
  warnOfOpenImports(compiler, analysis);
  const inputs = await (
    await import("../../compiler/emit/server-bundle.ts")
  ).bundleServer(compiler, analysis);
  const { root, outDir } = compiler.settings;
  const { length } = analysis.endpoints;
  print(
    `Built ${relativeTo(root, outDir) || "."}/server/api.js with ${counted(length, "function")} in ${Math.round(performance.now() - started)} ms`,
  );
  return inputs;
}

function reportMistake(error: unknown): undefined {
  if (!(error instanceof UserError)) throw error;
  printError(error.message);
}

/**
 * Builds at each change, until the config changes. Polling finds changes on every kind of file system, and
 * only the files that the build has read are looked at.
 */
async function watchSources(compiler: Compiler, config: FileStamps): Promise<void> {
  const others = new FileStamps();
  const track = (paths: Iterable<string>): void => {
    for (const path of paths) if (!isInstalled(path) && !path.startsWith("\0")) others.track(path);
  };
  for (;;) {
    const { graph } = (await compiler.analyze()).split;
    track(graph.dependenciesOf(graph.modules.keys()));
    // A folder changes when a file comes or goes, which may be what a glob or a broken import is waiting for.
    const folders = new FileStamps();
    if (graph.hasOpenEnds()) for (const path of compiler.watchFiles) folders.track(posix.dirname(path));
    track((await buildOnce(compiler).catch(reportMistake)) ?? []);
    for (let changed = false; !changed;) {
      await sleep(POLL_MS);
      if (config.poll().changed.length > 0) return;
      const structural = folders.poll().changed.length > 0;
      changed = [compiler.refresh(structural), others.poll().changed].flat().length > 0 || structural;
    }
  }
}

async function watch(first: Compiler, open: () => Promise<Compiler>): Promise<never> {
  const config = new FileStamps();
  for (const path of configCandidates(first.settings.root)) config.track(path);
  for (let compiler: Compiler | undefined = first; ; compiler = await open().catch(reportMistake)) {
    if (compiler) await watchSources(compiler, config).finally(() => compiler?.close());
    else while (config.poll().changed.length === 0) await sleep(POLL_MS);
  }
}

export const build: Command = {
  words: "[ROOT...]",
  count: [0, Infinity],
  about:
    "Build the server half, from the client's entry files, to DIR/server/api.js.\nWithout a ROOT, it takes the config's roots, or index.html.",
  flags: {
    out: { value: "DIR", about: "The output folder (default: dist)" },
    watch: { about: "Build again whenever a file changes" },
  },
  async run({ words, text, has }) {
    const open = async (): Promise<Compiler> => {
      const compiler = await openProject({ ...rootsOf(words), outDir: text("out") });
      requireRoots(compiler);
      const unseen = !compiler.settings.handler && pluginWithHandler(compiler.settings.root);
      if (unseen)
        printWarning(
          `${unseen} gives the plugin a "handler", which this command does not read, so this server is built without it. Move it to pu-239.config.ts.`,
        );
      return compiler;
    };
    const compiler = await open();
    await (has("watch") ? watch(compiler, open) : buildOnce(compiler).finally(() => compiler.close()));
  },
};

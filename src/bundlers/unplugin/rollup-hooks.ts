/** For Rollup and Rolldown, which share a plugin interface. */
import { basename, isAbsolute } from "node:path";
import type { Plugin, PluginContext } from "rolldown";
import type { UnpluginOptions } from "unplugin";
import { API_FILE, API_SPECIFIER } from "../../compiler/project/api-file.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { absolute, isComponentFile, toPosix, SOURCE_ID } from "../../compiler/project/paths.ts";
import { rollupGraph } from "../last-check/module-graphs.ts";
import { isComponentPart } from "../server-text.ts";
import type { PluginOptions } from "./options.ts";
import { Session } from "./session.ts";

export function rollupHooks(options: PluginOptions): Partial<UnpluginOptions> {
  /** A config often gives one plugin object to several builds, and each must decide its own side. */
  const sessions = new Map<string, Session>();
  let session: Session;
  let running: PluginContext | undefined;
  let folder: string;

  const resolve = async (specifier: string, importer: string): Promise<string | undefined> => {
    const found = await running?.resolve(specifier, importer);
    return found && !found.external && isAbsolute(found.id) ? toPosix(found.id) : undefined;
  };

  const hooks: Omit<Plugin, "name"> = {
    buildStart({ input, platform, cwd }) {
      folder = cwd ?? process.cwd();
      const key = JSON.stringify([input, platform, folder]);
      if (running && sessions.get(key) !== session)
        throw new UserError("two builds are using one pu239() at the same time. Call it once for each.");
      if (!sessions.has(key))
        sessions.set(key, new Session(options, { folder, forBrowser: platform === "browser", resolve }));
      // oxlint-disable-next-line typescript/no-this-alias -- the resolver is called from outside any hook
      running = this;
      session = sessions.get(key)!;
      session.begin();
    },

    resolveId: { order: "pre", handler: (specifier) => (specifier === API_SPECIFIER ? API_FILE : null) },

    load: {
      // A plugin that reads the file before this one would pass on its server code.
      order: "pre",
      async handler(id) {
        // The parts of a component come from its own plugin, which has been given the whole of it by then.
        if (!SOURCE_ID.test(id) || isComponentPart(id)) return null;
        const half = await session.load(id, (path) => this.addWatchFile(path));
        return half ? { code: half.code, map: half.map?.(basename(id)) } : null;
      },
    },

    buildEnd(error) {
      running = undefined;
      if (error && !this.meta.watchMode) session.close();
    },

    async generateBundle(_, bundle) {
      try {
        for (const warning of await session.newWarnings()) this.warn(warning);
        await session.checkBundle(rollupGraph(this));
        const files = Object.values(bundle);
        await session.checkEntries(
          files.flatMap((file) => (file.type === "chunk" && file.isEntry && file.facadeModuleId) || []),
        );
        for (const name of files.flatMap((file) => (file.type === "asset" ? file.originalFileNames : [])))
          if (!isComponentFile(name)) await session.checkUncompiled(absolute(folder, name));
      } finally {
        if (!this.meta.watchMode) session.close();
      }
    },

    closeBundle() {
      if (!this.meta.watchMode) session?.close();
    },

    closeWatcher() {
      for (const each of sessions.values()) each.close();
    },
  };
  return { rollup: hooks as never, rolldown: hooks as never };
}

/** One build, or one watcher's run of builds, of any bundler but Vite. */
import { existsSync, realpathSync } from "node:fs";
import { isAbsolute } from "node:path";
import { API_FILE, API_IN_CLIENT, API_SPECIFIER, NO_ROOTS } from "../../compiler/project/api-file.ts";
import { Compiler } from "../../compiler/compiler.ts";
import type { Config } from "../../compiler/project/config.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import type { Half } from "../../compiler/emit/editor.ts";
import { FileStamps } from "../../compiler/project/file-stamps.ts";
import { bundlerFolderOf, configCandidates } from "../../compiler/project/find-config.ts";
import type { HostResolver } from "../../compiler/graph/resolver.ts";
import { loadSettings } from "../../compiler/project/load-config.ts";
import { absolute, relativeTo, toPosix } from "../../compiler/project/paths.ts";
import { refuseUncompiled, type ModuleGraph } from "../last-check/uncompiled.ts";
import { missingFiles } from "../missing-files.ts";
import type { PluginOptions, Target } from "./options.ts";
import { asksForText, refuseDisguised, refuseServerText } from "../server-text.ts";

const BUNDLER_CONFIG = /^(webpack|rspack|rollup|rolldown|esbuild)\.config\./;

/** What a bundler says of its build. */
export interface Host {
  folder: string;
  forBrowser: boolean;
  alias?: Record<string, string>;
  resolve?: HostResolver;
}

export class Session {
  readonly #host: Host;
  readonly #root: string;
  readonly #bundlerFolder: string | undefined;
  readonly #config: Config;
  readonly #target: Target | undefined;
  readonly #configFiles = new FileStamps();
  #starting: Promise<Compiler> | undefined;
  #compiler: Compiler | undefined;
  /** The first file that a bundler loads is an entry, and all that it imports says what is being built. */
  #entry: string | undefined;
  #deciding: Promise<Target> | undefined;
  #failed = false;

  constructor({ root, target, ...config }: PluginOptions, host: Host) {
    if (target !== undefined && target !== "client" && target !== "server")
      throw new UserError('the pu-239 plugin\'s "target" must be "client" or "server".');
    this.#host = host;
    this.#root = absolute(host.folder, root ?? ".");
    this.#bundlerFolder = root === undefined ? bundlerFolderOf(this.#root, BUNDLER_CONFIG) : undefined;
    this.#config = config;
    this.#target = target;
    for (const path of configCandidates(this.#root, this.#bundlerFolder)) this.#configFiles.track(path);
  }

  /** Takes in what has changed since the last build. */
  begin(): void {
    if (this.#configFiles.poll().changed.length > 0 || !this.#compiler) {
      this.close();
      this.#starting = this.#compiler = undefined;
    }
    // After a failed build, the cure may be a new file.
    this.#compiler?.refresh(this.#failed || this.#compiler.graph.hasOpenEnds());
    this.#deciding = undefined;
    this.#failed = false;
  }

  /** The warnings that this build has and the last one did not. */
  async newWarnings(): Promise<string[]> {
    return this.#compiler && !this.#failed ? (await this.#compiler.analyze()).newWarnings() : [];
  }

  /** Ends the checker's process. A later build starts another. */
  close(): void {
    this.#compiler?.close();
  }

  /**
   * What this build gets in place of a file. Undefined if it takes the file as it is.
   * `watch` is told of the files that the answer rests on, even if it is an error. Some may not exist yet.
   */
  async load(
    id: string,
    watch: (path: string) => void,
  ): Promise<(Partial<Half> & { code: string }) | undefined> {
    if (!isAbsolute(id)) return undefined;
    const watchAll = (paths: readonly string[] = []): void => {
      for (const path of [...paths, ...this.#configFiles.paths.filter((file) => existsSync(file))])
        watch(path);
    };
    try {
      const compiler = await this.#start();
      const path = realPathOf(id.replace(/\?.*/, ""));
      if (path !== API_FILE && !compiler.graph.covers(path)) return undefined;
      const side = await (this.#deciding ??= this.#decide(compiler, (this.#entry ??= path)));
      if (path === API_FILE) {
        if (side === "client") throw new UserError(API_IN_CLIENT);
        const code = (await compiler.analyze()).apiModule((file) => file);
        watchAll(compiler.watchFiles);
        return { code };
      }
      if (side === "client") await refuseDisguised(compiler, path);
      if (asksForText(id)) {
        if (side === "client") await refuseServerText(compiler, path);
        return undefined;
      }
      const half = await compiler.transform(path, side);
      if (half) watchAll(compiler.watchFilesOf(path));
      return half;
    } catch (error) {
      this.#failed = true;
      watchAll(this.#compiler && [...this.#compiler.watchFiles, ...missingFiles(this.#compiler)]);
      throw error;
    }
  }

  /** One build makes one side. Were the client's entry taken along by a server build, it would get the server's halves. */
  async checkEntries(entries: readonly string[]): Promise<void> {
    if (this.#target || (await this.#deciding) !== "server") return;
    const { split } = await this.#compiler!.analyze();
    const stray = entries.map(realPathOf).find((path) => split.client.reached.has(split.files.get(path)!));
    if (stray)
      throw new UserError(
        `${relativeTo(this.#root, stray)} is the client's, and another entry of this build is the server's. Build them apart.`,
      );
  }

  /** Throws if a file that has gone into a build for the browser as it is on disk holds server code. */
  async checkUncompiled(path: string): Promise<void> {
    if (await this.#isClient()) await refuseServerText(await this.#start(), realPathOf(path));
  }

  /** Throws if a module of a build for the browser still uses `server`, whatever kind of file it came from. */
  async checkBundle(graph: ModuleGraph): Promise<void> {
    // A build that has failed already has said why, and may have left modules without code.
    if (!this.#failed && (await this.#isClient())) await refuseUncompiled(this.#root, graph);
  }

  async #isClient(): Promise<boolean> {
    return this.#target !== "server" && (await this.#deciding) !== "server";
  }

  #start(): Promise<Compiler> {
    const { alias, resolve } = this.#host;
    return (this.#starting ??= loadSettings(this.#root, this.#config, undefined, this.#bundlerFolder).then(
      (settings) =>
        (this.#compiler = new Compiler({ ...settings, alias: { ...alias, ...settings.alias } }, resolve)),
    ));
  }

  async #decide(compiler: Compiler, entry: string): Promise<Target> {
    if (this.#target === "client") return "client";
    if (!this.#target && (this.#host.forBrowser || !(await leadsToApi(compiler, entry)))) return "client";
    if (!compiler.addDefaultRoot()) throw new UserError(NO_ROOTS);
    // Rollup has no platform, and a client that imports the API by mistake must not be built as a server.
    const { split } = await compiler.analyze();
    return !this.#target && split.client.reached.has(split.files.get(entry)!) ? "client" : "server";
  }
}

/** The compiler knows files by their real paths, and a bundler may be told to keep symbolic links. */
function realPathOf(file: string): string {
  return toPosix(existsSync(file) ? realpathSync(file) : file);
}

async function leadsToApi(compiler: Compiler, entry: string): Promise<boolean> {
  if (entry === API_FILE) return true;
  const { graph } = (await compiler.include(entry, "render")).split;
  return [...graph.dependenciesOf([entry])].some((path) =>
    graph.modules
      .get(path)
      ?.units.some(
        ({ from, typeOnly, requests }) =>
          (from?.specifier === API_SPECIFIER && !typeOnly) ||
          requests.some(({ specifier }) => specifier === API_SPECIFIER),
      ),
  );
}

/** Vite's dev server gives out any file of the project that it is asked for. This holds back those with server code. */
import type { IncomingMessage } from "node:http";
import {
  isCSSRequest,
  isFileLoadingAllowed,
  type Connect,
  type DevEnvironment,
  type ViteDevServer,
} from "vite";
import { holdsServerCode, isDataFile, isServerOnly, serverTextError } from "../../bundlers/server-text.ts";
import { serverFolder } from "../../bundlers/vite/build.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { isCacheFile, isInstalled, isServerFile, isSourceFile } from "../../compiler/project/paths.ts";
import { isWithin, realPath } from "../../compiler/project/real-paths.ts";
import type { DevModules } from "../reload/dev-modules.ts";
import { requestedFiles, type Requested } from "./requested-files.ts";
import { isInBuiltServer, isServerData } from "./server-data.ts";

/**
 * Another plugin's virtual module may import a file, and the compiler cannot see that. A style sheet does not
 * count, since it also "imports" the files that it is rebuilt for, and with Tailwind that is every file in the project.
 */
function isImported({ moduleGraph }: DevEnvironment, file: string): boolean {
  return [...(moduleGraph.getModulesByFile(file) ?? [])].some(
    ({ id, importers }) => id !== null && [...importers].some(({ url }) => !isCSSRequest(url)),
  );
}

/** Whether the file at a real path is part of a built server or of the compiler's cache, or is data that only server code uses. */
export async function isServersOwn(
  client: DevEnvironment,
  compiler: Compiler,
  modules: DevModules,
  file: string,
): Promise<boolean> {
  if (isCacheFile(file)) return true;
  const builds = [serverFolder(compiler.settings), ...(compiler.framework?.serverFolders ?? [])];
  if (builds.some((folder) => isWithin(realPath(folder), file)) || isInBuiltServer(file)) return true;
  // A script or a page is data too, where server code only takes its text or its path.
  const isUnread = isSourceFile(file) && (file.endsWith(".html") || !compiler.graph.modules.has(file));
  if (isInstalled(file) || !(isDataFile(file) || isUnread) || isImported(client, file)) return false;
  // A page must load when the analysis fails, to show the error and hear of its end.
  const analysis = await modules.sync().catch((error: unknown) => {
    if (file !== realPath(`${client.config.root}/index.html`)) throw error;
  });
  return analysis !== undefined && isServerData(client.getTopLevelConfig(), analysis, file);
}

export function fileGuard(
  server: ViteDevServer,
  compiler: Compiler,
  modules: DevModules,
): Connect.NextHandleFunction {
  const { client } = server.environments;

  async function isRefused({ file, asModule }: Requested): Promise<boolean> {
    // What Vite itself refuses is not read, unless it is a module of the app's.
    if (!compiler.graph.modules.has(file) && !isFileLoadingAllowed(client.config, file)) return false;
    if ((isServerFile(file) && !isInstalled(file)) || file === compiler.settings.routes) return true;
    if (await isServersOwn(client, compiler, modules, file)) return true;
    // A map on disk holds the source of the file beside it.
    const source = file.replace(/\.map$/, "");
    if (!isSourceFile(source) || source.endsWith(".html")) return false;
    if (!asModule || source !== file) {
      await modules.sync();
      return holdsServerCode(compiler, source);
    }
    // Vite's own client must load when the analysis fails, or no page could show the error or hear of its end.
    if (isInstalled(file)) return false;
    if (isImported(client, file) || !isServerOnly(await compiler.analyze(), file)) return false;
    return isServerOnly(await modules.sync(), file);
  }

  async function refusedFile(request: IncomingMessage): Promise<string | undefined> {
    for (const requested of await requestedFiles(server, request))
      if (await isRefused(requested)) return requested.file;
    return undefined;
  }

  return (request, response, next) => {
    refusedFile(request).then((file) => {
      if (!file) return next();
      const { message } = serverTextError(compiler, file);
      server.config.logger.warn(message, { timestamp: true });
      response.writeHead(403, { "content-type": "text/plain; charset=utf-8" }).end(message);
    }, next);
  };
}

/** Vite's dev server gives out any file of the project that it is asked for. This holds back those with server code. */
import { realpathSync, statSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { posix } from "node:path";
import { isFileLoadingAllowed, type Connect, type DevEnvironment, type ViteDevServer } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import { isInstalled, isServerFile, isSourceFile, toPosix } from "../../compiler/paths.ts";
import {
  asksForText,
  holdsServerCode,
  isDataFile,
  isServerData,
  isServerOnly,
  serverTextError,
} from "../server-text.ts";
import { serverFolder } from "./build.ts";
import type { DevModules } from "./dev-modules.ts";

/** The file that a request names, by its real path, which also settles the case of its letters. */
function fileAt({ config }: ViteDevServer, url: string): string | undefined {
  try {
    const whole = decodeURI(new URL(`http://localhost${url}`).pathname);
    const path = posix.normalize(whole.startsWith(config.base) ? whole.slice(config.base.length - 1) : whole);
    const file = [path.replace(/^\/@fs(\/(?=\w:))?/, ""), config.root + path]
      .slice(path.startsWith("/@fs/") ? 0 : 1)
      .find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
    return file && toPosix(realpathSync.native(file));
  } catch {
    // It is no file's name, so Vite will not find one either.
    return undefined;
  }
}

/** Vite compiles what is fetched as a module. A visit to the address, or another method, gets the file as it is. */
function isModuleRequest({ method, headers, url = "" }: IncomingMessage): boolean {
  return (
    (method === "GET" || method === "HEAD") &&
    /^(script|style|empty|(shared|service)?worker|\w+worklet)?$/.test(
      String(headers["sec-fetch-dest"] ?? ""),
    ) &&
    /\.(?:m?[jt]s|[jt]sx|vue|svelte)(\?|$)/.test(url) &&
    !asksForText(url)
  );
}

/** Another plugin's virtual module may import a file, and the compiler cannot see that. */
export function isImported({ moduleGraph }: DevEnvironment, file: string): boolean {
  return [...(moduleGraph.getModulesByFile(file) ?? [])].some(({ importers }) => importers.size > 0);
}

export function fileGuard(
  server: ViteDevServer,
  compiler: Compiler,
  modules: DevModules,
): Connect.NextHandleFunction {
  const { client } = server.environments;

  async function isRefused(file: string, request: IncomingMessage): Promise<boolean> {
    if (file.startsWith(`${serverFolder(compiler.settings)}/`)) return true;
    if (isServerFile(file) && !isInstalled(file)) return true;
    // A map on disk holds the source of the file beside it.
    const source = file.replace(/\.map$/, "");
    if (isDataFile(source)) return !isImported(client, file) && isServerData(await modules.sync(), file);
    if (!isSourceFile(source) || source.endsWith(".html")) return false;
    if (!isModuleRequest(request) || source !== file) {
      await modules.sync();
      return holdsServerCode(compiler, source);
    }
    if (isImported(client, file) || !isServerOnly(await compiler.analyze(), file)) return false;
    return isServerOnly(await modules.sync(), file);
  }

  return (request, response, next) => {
    const file = fileAt(server, request.url ?? "/");
    // What Vite itself refuses is not read, unless it is a module of the app's.
    if (!file || !(compiler.graph.modules.has(file) || isFileLoadingAllowed(client.config, file)))
      return next();
    isRefused(file, request).then((refused) => {
      if (!refused) return next();
      const { message } = serverTextError(compiler, file);
      server.config.logger.warn(message, { timestamp: true });
      response.writeHead(403, { "content-type": "text/plain; charset=utf-8" }).end(message);
    }, next);
  };
}

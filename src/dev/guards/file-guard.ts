/** Vite's dev server gives out any file of the project that it is asked for. This holds back those with server code. */
import { realpathSync, statSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { posix } from "node:path";
import { isFileLoadingAllowed, type Connect, type DevEnvironment, type ViteDevServer } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import { COMPONENT, isInstalled, isServerFile, isSourceFile, toPosix } from "../../compiler/project/paths.ts";
import {
  asksForText,
  holdsServerCode,
  isDataFile,
  isServerData,
  isServerOnly,
  serverTextError,
} from "../../bundlers/server-text.ts";
import { serverFolder } from "../../bundlers/vite/build.ts";
import type { DevModules } from "../reload/dev-modules.ts";

/** A request's path, without Vite's `base`. */
function pathIn({ config }: ViteDevServer, url: string): string {
  const whole = decodeURI(new URL(`http://localhost${url}`).pathname);
  return whole.startsWith(config.base) ? whole.slice(config.base.length - 1) : whole;
}

/** The file that a request names, by its real path, which also settles the case of its letters. */
function fileAt(server: ViteDevServer, url: string): string | undefined {
  try {
    const path = posix.normalize(pathIn(server, url));
    const file = [path.replace(/^\/@fs(\/(?=\w:))?/, ""), server.config.root + path]
      .slice(path.startsWith("/@fs/") ? 0 : 1)
      .find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
    return file && toPosix(realpathSync.native(file));
  } catch {
    // It is no file's name, so Vite will not find one either.
    return undefined;
  }
}

/** The module that a request names as an import would, with no extension, say. A visit to such an address is a page's route. */
async function moduleAt(
  server: ViteDevServer,
  { method, headers, url = "/" }: IncomingMessage,
): Promise<string | undefined> {
  if (method !== "GET" && method !== "HEAD") return undefined;
  if (/^(document|i?frame|fencedframe)$/.test(String(headers["sec-fetch-dest"]))) return undefined;
  try {
    const name = pathIn(server, url).replace(/^\/@id\//, "");
    return (await server.environments.client.moduleGraph.resolveUrl(name))[1];
  } catch {
    // Vite meets the same failure, and reports it.
    return undefined;
  }
}

const COMPILED_URL = new RegExp(String.raw`\.(?:m?[jt]s|[jt]sx|${COMPONENT})(\?|$)`);

/** Vite compiles what is fetched as a module. A visit to the address, or another method, gets the file as it is. */
function isModuleRequest({ method, headers, url = "" }: IncomingMessage): boolean {
  return (
    (method === "GET" || method === "HEAD") &&
    /^(script|style|empty|(shared|service)?worker|\w+worklet)?$/.test(
      String(headers["sec-fetch-dest"] ?? ""),
    ) &&
    COMPILED_URL.test(url) &&
    !asksForText(url)
  );
}

/**
 * Another plugin's virtual module may import a file, and the compiler cannot see that. An entry with no id is only
 * a file that a style sheet is rebuilt for, and Tailwind makes one of every file in the project.
 */
export function isImported({ moduleGraph }: DevEnvironment, file: string): boolean {
  return [...(moduleGraph.getModulesByFile(file) ?? [])].some(
    ({ id, importers }) => id !== null && importers.size > 0,
  );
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
    return isServerHelper(file);
  }

  async function isServerHelper(file: string): Promise<boolean> {
    // Vite's own client must load when the analysis fails, or no page could show the error or hear of its end.
    if (isInstalled(file)) return false;
    if (isImported(client, file) || !isServerOnly(await compiler.analyze(), file)) return false;
    return isServerOnly(await modules.sync(), file);
  }

  async function refusedFile(request: IncomingMessage): Promise<string | undefined> {
    const file = fileAt(server, request.url ?? "/");
    if (!file) {
      const module = await moduleAt(server, request);
      return module && isSourceFile(module) && (await isServerHelper(module)) ? module : undefined;
    }
    // What Vite itself refuses is not read, unless it is a module of the app's.
    if (!compiler.graph.modules.has(file) && !isFileLoadingAllowed(client.config, file)) return undefined;
    return (await isRefused(file, request)) ? file : undefined;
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

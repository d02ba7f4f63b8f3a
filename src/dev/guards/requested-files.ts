/** Works out which files Vite may answer a request with. One address can mean several, each by another of its middlewares. */
import { statSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { posix } from "node:path";
import type { ResolvedConfig, ViteDevServer } from "vite";
import { fileOf } from "../../bundlers/vite/modules.ts";
import { IS_VITE_6 } from "../../bundlers/vite/versions.ts";
import { asksForText } from "../../bundlers/server-text.ts";
import { COMPONENT } from "../../compiler/project/paths.ts";
import { realPath } from "../../compiler/project/real-paths.ts";

export interface Requested {
  /** The real path, which also settles links and the case of its letters. */
  file: string;
  /** True if Vite would compile the file. Otherwise it may send the text as it is. */
  asModule: boolean;
}

/** What `attempt` gives, or nothing if it throws: Vite then meets the same failure, and sends no file. */
function tried<T>(attempt: () => T): T[] {
  try {
    return [attempt()];
  } catch {
    return [];
  }
}

function withoutBase({ base }: ResolvedConfig, url: string): string {
  return url.startsWith(base) ? url.slice(base.length - 1) : url;
}

/** Vite applies the first matching alias to the path of a static file too. */
function aliased({ resolve }: ResolvedConfig, path: string): string[] {
  const alias = resolve.alias.find(({ find }) =>
    typeof find === "string" ? `${path}/`.startsWith(`${find}/`) : path.search(find) >= 0,
  );
  return alias ? [path.replace(alias.find, alias.replacement)] : [];
}

/** The files that are sent as they are: `/a.txt` itself, or what an alias makes of it, and for `/a` the page `a.html`. */
function staticFiles(config: ResolvedConfig, url: string): string[] {
  // Vite's middlewares differ in whether they decode "%2F", and in whether they take "\" for "/".
  const spellings = [url.replace(/[?#].*/s, ""), ...tried(() => new URL(`http://localhost${url}`).pathname)];
  const paths = spellings.flatMap((path) => [
    ...tried(() => decodeURI(path)),
    ...tried(() => decodeURIComponent(path)),
  ]);
  return [...new Set(paths)].flatMap((path) => {
    const page = path.endsWith("/") ? `${path}index.html` : `${path}.html`;
    const rooted = [path, page].map((name) =>
      name.startsWith("/@fs/") ? name.replace(/^\/@fs(\/(?=\w:))?/, "") : config.root + name,
    );
    const redirected = aliased(config, path).map((to) =>
      to.startsWith(`${config.root}/`) ? to : posix.join(config.root, posix.join("/", to)),
    );
    return [...rooted, ...redirected].map((file) => posix.normalize(file));
  });
}

/** Whether Vite's compiler sees the request. A visit to an address, or another method, goes past it. */
function reachesCompiler({ method, headers, url = "" }: IncomingMessage): boolean {
  const destination = String(headers["sec-fetch-dest"]);
  const isVisit =
    (!IS_VITE_6 && /^(document|i?frame|fencedframe)$/.test(destination)) ||
    (/^[^?]*\/$/.test(url) && destination !== "script");
  return (method === "GET" || method === "HEAD") && !isVisit;
}

/** The file that the address names as an import would: with no extension, say, or by an alias or a package's name. */
async function importedFile({ environments }: ViteDevServer, url: string): Promise<string[]> {
  try {
    const specifier = decodeURI(url).replace(/^\/@id\//, "");
    return [fileOf((await environments.client.moduleGraph.resolveUrl(specifier))[1])];
  } catch {
    return [];
  }
}

/** Vite compiles what has the extension of a script or a component, or none. It sends any other file as it is. */
const COMPILED_PATH = new RegExp(String.raw`(\.(m?[jt]s|[jt]sx|${COMPONENT})|/[^./]*)$`);

function isCompiled({ headers, url = "" }: IncomingMessage): boolean {
  return (
    /^(script|style|empty|(shared|service)?worker|\w+worklet)?$/.test(
      String(headers["sec-fetch-dest"] ?? ""),
    ) && !asksForText(url)
  );
}

export async function requestedFiles(server: ViteDevServer, request: IncomingMessage): Promise<Requested[]> {
  const url = withoutBase(server.config, request.url ?? "/");
  const existing = (paths: string[]): string[] =>
    paths.filter((path) => tried(() => statSync(path, { throwIfNoEntry: false })?.isFile())[0]).map(realPath);
  const imported = reachesCompiler(request) ? existing(await importedFile(server, url)) : [];
  const isScript = COMPILED_PATH.test(url.replace(/\?.*/s, ""));
  const asModule = isScript && isCompiled(request);
  return [...new Set([...imported, ...existing(staticFiles(server.config, url))])].map((file) => ({
    file,
    asModule: asModule && imported.includes(file),
  }));
}

/** Finds the client's file that a request asks for, and says how it may be cached. */
import { statSync } from "node:fs";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { join, posix } from "node:path";
import allTypes from "mime";
import standardTypes from "mime/lite";
import Negotiator from "negotiator";
import { pathOf } from "./exchange.ts";
import { sendFile } from "./send-file.ts";
import { discardUnread } from "./unread-body.ts";

export interface StaticOptions {
  /** The folder that holds the files. It need not exist. */
  folder: string;
  /**
   * The path that they are served under, such as `/app/`. A path outside it is looked up as it is, since a proxy
   * may have taken the base off. Default `/`.
   */
  base?: string | undefined;
  /** Whether a file, named by its path in the folder, never changes. */
  isHashed: (name: string) => boolean;
  /** Gets each request that no file answers. It is given a way to send `index.html`, if that would have been sent. */
  otherwise?:
    | ((request: IncomingMessage, response: ServerResponse, sendPage?: () => void) => void)
    | undefined;
}

/** What is added to a file's name for its copy in each content coding, the best first. */
const SUFFIXES: Record<string, string> = { br: ".br", gzip: ".gz", identity: "" };

/** A file, and the codings in which the folder has it. */
interface Found {
  name: string;
  codings: string[];
}

function refuse(response: ServerResponse, status: number, text: string, more?: OutgoingHttpHeaders): void {
  const headers = { "content-type": "text/plain", "cache-control": "no-store", ...more };
  discardUnread(response.req);
  response.writeHead(status, headers).end(`${text}\n`);
}

/** The path within the folder. No step may start with a dot, however it is spelt: that rules out `..` and hidden files. */
function nameOf(path: string, base: string): string | undefined {
  let decoded: string;
  try {
    decoded = decodeURIComponent(path);
  } catch {
    return undefined;
  }
  const isHidden = decoded.split(/[/\\]/).some((step) => step.startsWith(".") && step !== ".well-known");
  if (isHidden || !path.startsWith("/") || decoded.includes("\0")) return undefined;
  return decoded.slice(`${decoded}/`.startsWith(base) ? base.length : 1).replace(/\/$/, "");
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    // The name is too long, or leads through a file.
    return false;
  }
}

/** `/about` is the first there is of `about`, `about.html` and `about/index.html`, and likewise with `.htm`. */
function find(folder: string, path: string): Found | undefined {
  const stems = path === "" ? ["index"] : [path, `${path}/index`];
  for (const name of ["", ".html", ".htm"].flatMap((ending) => stems.map((stem) => stem + ending))) {
    const codings = Object.keys(SUFFIXES).filter((coding) => isFile(join(folder, name + SUFFIXES[coding])));
    if (codings.length > 0) return { name, codings };
  }
  return undefined;
}

/**
 * True if a path that has no file may be one of the app's own routes. `/notes/7` is, and `/logo@2x.png` is not.
 * `/users/ann@example.com` is one only when a browser navigates to it.
 */
function isRoute(name: string, { headers }: IncomingMessage): boolean {
  if (name.startsWith("assets/")) return false;
  if (!/^\.\w+$/.test(posix.extname(name))) return true;
  return headers.accept?.includes("text/html") === true && !standardTypes.getType(name);
}

function prefixOf(base: string): string {
  return posix.join("/", decodeURI(base), "/");
}

export function isRead({ method }: IncomingMessage): boolean {
  return method === "GET" || method === "HEAD";
}

/** What one of the folders has for a request: a file of that name, only the app's page, or nothing. */
export function lookUp(
  folders: string[],
  base: string,
  request: IncomingMessage,
): "file" | "page" | undefined {
  const name = isRead(request) ? nameOf(pathOf(request), prefixOf(base)) : undefined;
  if (name === undefined) return undefined;
  if (folders.some((folder) => find(folder, name))) return "file";
  return isRoute(name, request) && folders.some((folder) => find(folder, "")) ? "page" : undefined;
}

function contentType(name: string): string {
  const type = allTypes.getType(posix.extname(name)) ?? "application/octet-stream";
  // Scripts and style sheets take the encoding of their page.
  return /^text\/(?!javascript|css)/.test(type) ? `${type}; charset=utf-8` : type;
}

/** Serves the client's files as they are on disk at each request, and `index.html` for an app's own routes. */
export function staticFiles({
  folder,
  base = "/",
  isHashed,
  otherwise,
}: StaticOptions): (request: IncomingMessage, response: ServerResponse) => void {
  const prefix = prefixOf(base);

  function send(request: IncomingMessage, response: ServerResponse, { name, codings }: Found): void {
    // @ts-expect-error The published types are of a version that had no `preferred`.
    const accepted = new Negotiator(request).encodings(codings, { preferred: codings });
    // A client that refuses every coding may still be sent the plain file.
    const coding = accepted[0] ?? codings.find((other) => other === "identity");
    if (!coding) return refuse(response, 404, "Not found");
    sendFile(request, response, {
      file: join(folder, name + SUFFIXES[coding]),
      contentHeaders: {
        "content-type": contentType(name),
        "x-content-type-options": "nosniff",
        ...(coding !== "identity" && { "content-encoding": coding }),
      },
      cacheHeaders: {
        "cache-control": isHashed(name) ? "public, max-age=31536000, immutable" : "no-cache",
        // What the host has set, for CORS say, must stay.
        vary: [response.getHeader("vary") ?? [], "Accept-Encoding"].flat().join(", "),
      },
    }).catch((error: NodeJS.ErrnoException) => {
      if (response.headersSent) return void response.destroy();
      // A deploy has removed the file since it was found.
      if (error.code === "ENOENT") return refuse(response, 404, "Not found");
      console.error(`pu-239: cannot read ${JSON.stringify(name)}:`, error);
      refuse(response, 500, "Cannot read the file");
    });
  }

  return (request, response) => {
    const name = nameOf(pathOf(request), prefix);
    const reads = isRead(request);
    const found = name === undefined ? undefined : find(folder, name);
    if (found && reads) return send(request, response, found);
    const page = reads && name !== undefined && isRoute(name, request) ? find(folder, "") : undefined;
    if (otherwise) otherwise(request, response, page && (() => send(request, response, page)));
    else if (page) send(request, response, page);
    else if (found) refuse(response, 405, "Method not allowed", { allow: "GET, HEAD" });
    else refuse(response, 404, "Not found");
  };
}

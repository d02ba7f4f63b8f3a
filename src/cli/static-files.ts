import type { ReadStream } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";

import sirv from "sirv";
import { pathOf } from "../server/node/exchange.ts";

type Listener = (request: IncomingMessage, response: ServerResponse) => void;

const notFound: Listener = (_request, response) =>
  response.writeHead(404, { "content-type": "text/plain", "cache-control": "no-store" }).end("Not found\n");

/** No step of a public path starts with a dot, however it is spelt. That rules out both `..` and hidden files. */
function isPublic(path: string): boolean {
  try {
    const steps = decodeURIComponent(path).split(/[/\\]/);
    return (
      path.startsWith("/") &&
      !path.includes("%00") &&
      steps.every((step) => !step.startsWith(".") || step === ".well-known")
    );
  } catch {
    return false;
  }
}

/** The library throws on a backward range, and misreads several others. A server may answer those with the whole file. */
function hasPlainRange({ headers }: IncomingMessage): boolean {
  const match = /^bytes=(\d{1,15})-([1-9]\d{0,14})?$/.exec(headers.range ?? "");
  return match !== null && Number(match[1]) <= Number(match[2] ?? Infinity) && !headers["if-range"];
}

/**
 * The library reads a file to its end, wherever a deploy has moved that since the length was declared. More bytes
 * would be taken for the start of the connection's next response, and fewer would leave the reader waiting.
 */
function holdToLength(file: ReadStream & { start?: number; end?: number }, response: ServerResponse): void {
  const length = Number(response.getHeader("content-length"));
  file.end = (file.start ?? 0) + length - 1;
  file.prependOnceListener("end", () => file.bytesRead < length && response.destroy());
}

/** Serves the client's files as they are on disk at each request, and `index.html` for an app's own routes. */
export function staticFiles(folder: string): Listener {
  const serve = sirv(folder, {
    // Otherwise sizes are read once, and a file that a deploy has replaced is sent with the old one's length.
    dev: true,
    etag: true,
    single: true,
    ignores: ["^/assets/"],
    gzip: true,
    brotli: true,
    setHeaders(response, path) {
      const isHashed = /^\/assets\/.+-[\w-]{8,}\.\w+$/.test(path);
      response.setHeader("cache-control", isHashed ? "public, max-age=31536000, immutable" : "no-cache");
      response.setHeader("x-content-type-options", "nosniff");
    },
  });
  return (request, response) => {
    const isRead = request.method === "GET" || request.method === "HEAD";
    if (!isRead || !isPublic(pathOf(request))) return notFound(request, response);
    if (!hasPlainRange(request)) delete request.headers.range;
    // The library neither hears of a file that cannot be read, nor closes one whose reader has left.
    response.on("pipe", (file: ReadStream) => {
      holdToLength(file, response);
      const close = (): void => void file.destroy();
      file.on("error", () => response.destroy());
      file.once("close", () => request.socket.off("close", close));
      request.socket.once("close", close);
    });
    try {
      serve(request, response, () => notFound(request, response));
    } catch {
      // The file was removed between two looks at it.
      if (response.headersSent) response.destroy();
      else notFound(request, response);
    }
  };
}

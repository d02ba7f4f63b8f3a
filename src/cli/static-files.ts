import { existsSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import sirv from "sirv";
import { pathOf } from "../server/node/exchange.ts";

type Listener = (request: IncomingMessage, response: ServerResponse) => void;

const notFound: Listener = (_request, response) =>
  response.writeHead(404, { "content-type": "text/plain" }).end("Not found\n");

/**
 * Serves the client's files, and `index.html` for an app's own routes. The files are listed once, at the
 * start, so no request can name a path outside the folder.
 */
export function staticFiles(folder: string): Listener {
  if (!existsSync(folder)) return notFound;
  const serve = sirv(folder, {
    etag: true,
    single: true,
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
    if (!isRead || !pathOf(request).startsWith("/")) return notFound(request, response);
    // The library would end the process if a deploy has removed a file that it listed.
    response.on("pipe", (file) => file.on("error", () => response.destroy()));
    serve(request, response, () => notFound(request, response));
  };
}

/** Answers a GET or HEAD with one file, by the rules of RFC 9110 for validators, conditions and ranges. */
import { createHash } from "node:crypto";
import type { Stats } from "node:fs";
import { open, type FileHandle } from "node:fs/promises";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { listsTag } from "../http/entity-tags.ts";

/**
 * A file up to this size is read at once, and its `ETag` comes from its content. Size and time would not do for
 * `index.html`: its size is the same in every build, and reproducible images give every file the same time.
 */
const SMALL_FILE_BYTES = 64 * 1024;

export interface FileAnswer {
  file: string;
  /** `Content-Type` and the like, which go only with the content. */
  contentHeaders: OutgoingHttpHeaders;
  /** `Cache-Control` and `Vary`, which a 304 repeats. */
  cacheHeaders: OutgoingHttpHeaders;
}

/** The status that the request's conditions ask for, in the order of RFC 9110, section 13.2.2. */
function conditionalStatus({ headers }: IncomingMessage, tag: string, modified: string): number | undefined {
  const time = Date.parse(modified);
  const { "if-match": wanted, "if-none-match": known } = headers;
  // A date that is absent or malformed is NaN, so its condition is ignored.
  if (wanted ? !listsTag(wanted, tag, "strong") : time > Date.parse(headers["if-unmodified-since"] ?? ""))
    return 412;
  if (known ? listsTag(known, tag, "weak") : time <= Date.parse(headers["if-modified-since"] ?? ""))
    return 304;
  return undefined;
}

/**
 * The first and last byte that a `Range` header asks for. The first is at or past `size` if there are no such
 * bytes. A malformed range, or a list of several, gives nothing: a server may answer those with the whole file.
 */
function parseRange(header: string, size: number): [first: number, last: number] | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(header) ?? [];
  if (size === 0 || (!from && !to)) return undefined;
  if (!from) return [Math.max(size - Number(to), 0), size - 1];
  if (!to) return [Number(from), size - 1];
  return Number(from) <= Number(to) ? [Number(from), Math.min(Number(to), size - 1)] : undefined;
}

async function tagAndContent(handle: FileHandle, { size, mtimeMs }: Stats): Promise<[string, Buffer?]> {
  if (size > SMALL_FILE_BYTES) return [`"${size.toString(36)}-${Math.floor(mtimeMs).toString(36)}"`];
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(size), 0, size, 0);
  const content = buffer.subarray(0, bytesRead);
  return [`"${createHash("sha256").update(content).digest("base64url").slice(0, 24)}"`, content];
}

/** Resolves when the bytes have been sent, or the reader has left. */
function streamBytes(
  handle: FileHandle,
  start: number,
  end: number,
  response: ServerResponse,
): Promise<void> {
  const { socket } = response.req;
  if (socket.destroyed) return Promise.resolve();
  const stream = handle.createReadStream({ start, end });
  // A pipelined response that is waiting for its turn does not hear that its connection has closed.
  const stop = (): void => void stream.destroy();
  socket.once("close", stop);
  // If the file has shrunk, the reader would wait for the rest, or take the next response for it.
  stream.once("end", () => (stream.bytesRead > end - start ? response.end() : response.destroy()));
  stream.once("error", () => response.destroy()).pipe(response, { end: false });
  return new Promise((resolve) => stream.once("close", () => (socket.off("close", stop), resolve())));
}

/** The headers and the content come from one open file, so they agree even if a deploy replaces it meanwhile. */
export async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  { file, contentHeaders, cacheHeaders }: FileAnswer,
): Promise<void> {
  const handle = await open(file);
  try {
    const stats = await handle.stat();
    const [etag, content] = await tagAndContent(handle, stats);
    const size = content?.length ?? stats.size;
    const modified = new Date(Math.min(stats.mtimeMs, Date.now())).toUTCString();
    const status = conditionalStatus(request, etag, modified);
    if (status === 304) return void response.writeHead(304, { ...cacheHeaders, etag }).end();
    if (status) return void response.writeHead(status, { "content-length": 0 }).end();

    const { range: asked = "", "if-range": version = etag } = request.headers;
    const takesRange = request.method === "GET" && (version === etag || version === modified);
    const range = takesRange ? parseRange(asked, size) : undefined;
    const [first, last] = range ?? [0, size - 1];
    if (range && first >= size)
      return void response.writeHead(416, { "content-range": `bytes */${size}`, "content-length": 0 }).end();
    response.writeHead(range ? 206 : 200, {
      ...contentHeaders,
      ...cacheHeaders,
      ...(range && { "content-range": `bytes ${first}-${last}/${size}` }),
      "content-length": last + 1 - first,
      "accept-ranges": "bytes",
      "last-modified": modified,
      etag,
    });
    if (request.method === "HEAD") response.end();
    else if (content) response.end(content.subarray(first, last + 1));
    else await streamBytes(handle, first, last, response);
  } finally {
    await handle.close();
  }
}

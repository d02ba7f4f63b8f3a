/** The dev server's page that shows what the binary calls hold. */
import { readFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Analysis } from "../../compiler/analysis.ts";
import { printable } from "../../compiler/diagnostics.ts";
import { signatureText } from "../../compiler/emit/manifest.ts";
import { headerOf, pathOf } from "../../server/node/exchange.ts";
import { crossSiteRefusal } from "../../server/http/origin.ts";
import type { CallRecord, Listing } from "./messages.ts";
import { PAGE, STYLES } from "./page.ts";

export const INSPECTOR_PATH = "/__pu-239";

/** It bounds the memory that the record of calls takes. */
const MAX_RECORDS = 200;

const HEADERS = {
  // A proxy that compressed the stream of calls would hold them back.
  "cache-control": "no-store, no-transform",
  "x-content-type-options": "nosniff",
  "content-security-policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
};

/** A call, as the terminal shows it. */
export function callLine({
  name = "?",
  outcome,
  durationMs,
  requestBytes,
  responseBytes,
}: CallRecord): string {
  return printable(
    `${name} ${outcome} ${durationMs.toFixed(1)} ms, ${requestBytes} B in, ${responseBytes} B out`,
  ).replace(/\s/g, " ");
}

export function isInspectorRequest(request: IncomingMessage): boolean {
  return `${pathOf(request)}/`.startsWith(`${INSPECTOR_PATH}/`);
}

export class Inspector {
  readonly #endpoint: string;
  readonly #analyze: () => Promise<Analysis>;
  readonly #records: CallRecord[] = [];
  readonly #watchers = new Set<ServerResponse>();

  constructor(endpoint: string, analyze: () => Promise<Analysis>) {
    this.#endpoint = endpoint;
    this.#analyze = analyze;
  }

  record(record: CallRecord): void {
    if (this.#records.push(record) > MAX_RECORDS) this.#records.shift();
    for (const watcher of this.#watchers) watcher.write(`data: ${JSON.stringify(record)}\n\n`);
  }

  serve(request: IncomingMessage, response: ServerResponse): void {
    const head = (status: number, type: string): ServerResponse =>
      response.writeHead(status, { ...HEADERS, "content-type": `${type}; charset=utf-8` });
    const refusal = crossSiteRefusal((name) => headerOf(request, name), {});
    if (refusal) return void head(403, "text/plain").end("The inspector is closed to other sites.");
    switch (pathOf(request).slice(INSPECTOR_PATH.length)) {
      case "":
      case "/":
        return void head(200, "text/html").end(PAGE);
      case "/style.css":
        return void head(200, "text/css").end(STYLES);
      case "/script.js":
        return void head(200, "text/javascript").end(readFileSync(new URL("./script.js", import.meta.url)));
      case "/functions":
        return void this.#listing().then((listing) =>
          head(200, "application/json").end(JSON.stringify(listing)),
        );
      case "/calls":
        head(200, "text/event-stream").write(
          `retry: 1000\n\n${this.#records.map((record) => `data: ${JSON.stringify(record)}\n\n`).join("")}`,
        );
        this.#watchers.add(response.on("close", () => this.#watchers.delete(response)));
        return;
      default:
        head(404, "text/plain").end("Not found");
    }
  }

  /** Has the open pages list the functions again. */
  sourceChanged(): void {
    for (const watcher of this.#watchers) watcher.write("event: changed\ndata:\n\n");
  }

  close(): void {
    for (const watcher of this.#watchers) watcher.end();
    // A call that ends after this must not write to them.
    this.#watchers.clear();
  }

  async #listing(): Promise<Listing> {
    try {
      const functions = (await this.#analyze()).manifest().functions.map((fn) => ({
        name: fn.name,
        qualifiedName: fn.qualifiedName,
        signature: signatureText(fn),
        place: `${fn.file}:${fn.line}`,
        callable: !fn.stream && !fn.upload,
      }));
      return { endpoint: this.#endpoint, functions };
    } catch (error) {
      return { endpoint: this.#endpoint, functions: [], error: (error as Error).message };
    }
  }
}

// The bytes of a large result as a handler with `compress` sends them, against the same rows as gzipped JSON.
import { deepEqual, equal } from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { brotliDecompressSync, gunzipSync, gzipSync } from "node:zlib";
import { configure } from "../../dist/client/index.js";
import { createNodeHandler } from "../../dist/server/node/index.js";
import { printTable, times } from "../support/report.js";
import { buildApp } from "../support/workspace.js";
import { wireRows } from "./wire-rows.js";

const ROWS = 2000;
const DECODERS = { identity: (bytes) => bytes, gzip: gunzipSync, br: brotliDecompressSync };

/** Calls `stub` as a client that takes only `coding`. Gives its result, and the length of the response's body. */
async function callIn(coding, url, stub) {
  let wire;
  const transport = async (body) => {
    const sent = request(url, { method: "POST", headers: { "accept-encoding": coding } }).end(body);
    const [response] = await once(sent, "response");
    equal(response.headers["content-encoding"] ?? "identity", coding);
    return DECODERS[coding]((wire = await buffer(response)));
  };
  configure({ transport });
  return { result: await stub(), bytes: wire.length };
}

export async function wire() {
  const workloads = Object.entries(wireRows(ROWS));
  globalThis.benchRows = Object.fromEntries(workloads.map(([name, [, rows]]) => [name, rows]));
  const root = await buildApp("wire");
  const load = (file) => import(pathToFileURL(join(root, "dist", file)).href);
  const stubs = await load("client/main.js");
  const server = createServer(createNodeHandler((await load("server/api.js")).default, { compress: true }));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const table = [];
  try {
    for (const [name, [title, rows]] of workloads) {
      const ours = [];
      for (const coding of Object.keys(DECODERS)) {
        const { result, bytes } = await callIn(
          coding,
          `http://127.0.0.1:${server.address().port}`,
          stubs[name],
        );
        deepEqual(result, rows);
        ours.push(bytes);
      }
      const json = Buffer.from(JSON.stringify(rows));
      const gzipped = gzipSync(json).length;
      const shares = ours.slice(1).map((bytes) => times(bytes / gzipped));
      const sizes = [json.length, gzipped, ...ours].map((bytes) => bytes.toLocaleString("en-US"));
      table.push([title, ...sizes, shares.join(" / ")]);
    }
  } finally {
    server.close().closeAllConnections();
  }
  const header = [
    "Rows",
    "JSON",
    "JSON, gzip",
    "pu-239",
    "pu-239, gzip",
    "pu-239, Brotli",
    "Of gzipped JSON",
  ];
  printTable("Bytes on the wire for 2,000 rows", header, table);
}

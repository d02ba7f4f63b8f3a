// The server's memory under a large upload, a long stream, many calls, and the requests that cost most to decode.
// Exits with 1 if a bound is exceeded. Arguments choose among: upload, stream, calls, decoding.
// ONLY=File picks the cases of decoding whose titles match that regular expression.
import assert from "node:assert/strict";
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { WebSocket } from "ws";
// bench/ is a package of its own, from which this one cannot be reached by name.
import { batch, configure, http, websocket } from "../../dist/client/index.js";
import { buildApp } from "../support/workspace.js";
import { decoding } from "./decoding.js";
import { plainHttp, withServer } from "./harness.js";

const MIB = 2 ** 20;
const MILLION = 1_000_000;
const MAX_ADDED_BYTES = 100 * MIB;
/** Over the last 900,000 calls. A leak of two bytes a call would exceed it. */
const MAX_HEAP_GROWTH_BYTES = MIB;

const mib = (bytes, digits = 1) => (bytes / MIB).toFixed(digits);

async function addedBy(app, work) {
  const { rss } = await app.memory();
  await work();
  const { peak } = await app.memory();
  return {
    ok: peak - rss < MAX_ADDED_BYTES,
    text: `adds ${mib(peak - rss)} MiB (resident ${mib(rss)} before, ${mib(peak)} at the peak)`,
  };
}

const upload = (app) =>
  addedBy(app, async () => {
    const chunk = new Uint8Array(MIB).fill(1);
    let left = 1024;
    const stream = () =>
      new ReadableStream({ pull: (source) => (left-- > 0 ? source.enqueue(chunk) : source.close()) });
    assert.equal(await app.save({ name: "large", type: "", size: 1024 * MIB, stream }), 1024 * MIB);
  });

const stream = (app) =>
  addedBy(app, async () => {
    let read = 0;
    for await (const { id } of app.rows(MILLION)) {
      assert.equal(id, read++);
      if (id % 1000 === 0) await sleep(id === 0 ? 5000 : 10);
    }
    assert.equal(read, MILLION);
  });

async function calls(app) {
  const heaps = [];
  for (let round = 0; round < 10; round++) {
    let left = MILLION / 10;
    const caller = async () => {
      for (let id; (id = left--) > 0;) assert.equal((await app.work(id)).id, id);
    };
    await Promise.all(Array.from({ length: 32 }, caller));
    heaps.push((await app.memory()).heap);
  }
  return {
    ok: heaps.at(-1) - heaps[0] < MAX_HEAP_GROWTH_BYTES,
    text: `heap after each 100,000: ${heaps.map((heap) => mib(heap, 2)).join(" ")} MiB`,
  };
}

const BENCHMARKS = {
  upload: { title: "a 1 GiB upload", measure: upload, transports: { http } },
  stream: {
    title: "a million 500-byte items to a slow reader",
    measure: stream,
    transports: { http, websocket },
  },
  calls: { title: "a million calls", measure: calls, transports: { http: plainHttp, batch, websocket } },
};

const known = [...Object.keys(BENCHMARKS), "decoding"];
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
for (const name of names)
  assert(known.includes(name), `no benchmark ${JSON.stringify(name)}. There are: ${known.join(", ")}`);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
const root = await buildApp("memory");
const app = await import(pathToFileURL(`${root}/dist/client/main.js`).href);
for (const { title, measure, transports } of names.flatMap((name) => BENCHMARKS[name] ?? [])) {
  for (const [name, make] of Object.entries(transports)) {
    const { ok, text } = await withServer(root, (url) => {
      const transport = make({ url, WebSocket });
      configure({ transport });
      return measure(app).finally(() => transport.close?.());
    });
    console.log(`${title}, ${name}: ${text}${ok ? "" : "  OVER THE BOUND"}`);
    if (!ok) process.exitCode = 1;
  }
}
if (names.includes("decoding") && !(await decoding(new RegExp(process.env.ONLY ?? "."))))
  process.exitCode = 1;

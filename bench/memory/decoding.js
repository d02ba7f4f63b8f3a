// The requests that cost most to decode, sent to a server with default limits and a 512 MB heap.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { WebSocket } from "ws";
import { configure, http } from "../../dist/client/index.js";
import { figure, printTable } from "../support/report.js";
import { buildApp } from "../support/workspace.js";
import { withServer } from "./harness.js";
import { callFrames, HEAVY_INPUTS, requestOf, ROWS, varint } from "./heavy-inputs.js";

const MIB = 2 ** 20;
const MAX_BODY_BYTES = 16 * MIB;
/** The aim is about a second. This leaves room for a slow machine. */
const MAX_HELD_MS = 1500;

/** Runs `work` against a new server. `work` is given a function that times one request. */
function measure({ root, app }, work) {
  const flags = { node: ["--max-old-space-size=512"], serve: ["--json"] };
  return withServer(
    root,
    async (url) => {
      configure({ transport: http({ url }) });
      let heldMs = 0;
      const note = await work(url, async (send) => {
        const before = await app.usage();
        const started = performance.now();
        const outcome = await send();
        const wallMs = performance.now() - started;
        // Others wait no longer than the request takes, nor than the server's threads work on it together.
        heldMs = Math.max(heldMs, Math.min(wallMs, (await app.usage()).cpuMs - before.cpuMs));
        return outcome;
      });
      return { note, heldMs, peak: (await app.usage()).peak };
    },
    flags,
  );
}

async function post(url, body, headers) {
  const response = await fetch(url, { method: "POST", body, headers });
  await response.arrayBuffer();
  return response.status;
}

function sender({ ids }, input, format) {
  const headers = format === "json" ? { "content-type": "application/json" } : {};
  return {
    bodyOf: (count) =>
      format === "json"
        ? Buffer.from(`[${input.json(count)}]`)
        : requestOf(ids[input.fn], input.postcard(count)),
    send: (url, body) => post(`${url}?fn=${input.fn}`, body, headers),
  };
}

/** A refusal is quick, so the worst request is the largest that passes. This closes in on it from a full body. */
function heaviest(built, input, format) {
  const { bodyOf, send } = sender(built, input, format);
  return async (url, timed) => {
    const passes = async (count) => {
      const body = bodyOf(count);
      const status = await timed(() => send(url, body));
      assert([input.isMalformed ? 400 : 200, 413].includes(status), `the answer was ${status}`);
      return status !== 413;
    };
    let refused = Math.floor((0.98 * MAX_BODY_BYTES) / (bodyOf(1000).length / 1000));
    if (await passes(refused)) return "all";
    let passed = refused >> 2;
    while (!(await passes(passed))) [refused, passed] = [passed, passed >> 2];
    while (refused > 1.15 * passed) {
      const count = Math.round(Math.sqrt(refused * passed));
      if (await passes(count)) passed = count;
      else refused = count;
    }
    return passed.toLocaleString("en-US");
  };
}

function mustPass(built, input, format, count) {
  const { bodyOf, send } = sender(built, input, format);
  return async (url, timed) => {
    const body = bodyOf(count);
    assert.equal(await timed(() => send(url, body)), 200);
    return "all";
  };
}

function overSocket(message) {
  return async (url, timed) => {
    const socket = new WebSocket(url.replace("http", "ws"));
    // The first message is a heartbeat.
    await once(socket, "message");
    await timed(() => {
      socket.send(message);
      return Promise.race([once(socket, "message"), once(socket, "close")]);
    });
    socket.terminate();
    return "";
  };
}

function* cases(built) {
  const filled = (count) => Buffer.concat([Buffer.from(varint(count)), Buffer.alloc(count, "a")]);
  yield ["200,000 rows of four fields", "postcard", mustPass(built, ROWS, "postcard", 200_000)];
  yield ["200,000 rows of four fields", "json", mustPass(built, ROWS, "json", 200_000)];
  for (const fn of ["text", "bytes"])
    yield [`15 MiB of ${fn}`, "postcard", mustPass(built, { fn, postcard: filled }, "postcard", 15 * MIB)];

  const calls = callFrames(Array(256).fill(requestOf(built.ids.empties, varint(65_536))));
  const batch = Buffer.concat([Buffer.of(1), calls]);
  yield ["256 calls of 65,536 {}", "batch", (url, timed) => timed(() => post(url, batch)).then(() => "")];
  yield ["256 calls of 65,536 {}", "socket", overSocket(calls)];
  yield ["2 million empty calls", "socket", overSocket(callFrames(Array(2e6).fill([])))];

  for (const [title, input] of Object.entries(HEAVY_INPUTS))
    for (const format of ["postcard", "json"])
      if (input[format]) yield [title, format, heaviest(built, input, format)];
}

/** Prints a table, and returns whether every request kept within the bound. `only` picks cases by their titles. */
export async function decoding(only = /./) {
  const root = await buildApp("heavy/main", { types: "src/heavy/wire.ts" });
  const { functions } = JSON.parse(readFileSync(`${root}/dist/server/manifest.json`, "utf8"));
  const built = {
    root,
    app: await import(pathToFileURL(`${root}/dist/client/main.js`).href),
    ids: Object.fromEntries(functions.map(({ name, id }) => [name, id])),
  };
  // The whole takes minutes, so each row is printed as it comes.
  const header = ["Input", "Sent as", "Most that pass", "Longest request, ms", "Peak resident MiB", ""];
  printTable("Decoding under a 512 MB heap", header, []);
  let ok = true;
  for (const [title, format, work] of cases(built)) {
    if (!only.test([title, format].join(", "))) continue;
    const result = await measure(built, work).catch((error) => ({ note: `FAILED: ${error.message}` }));
    const isWithin = result.heldMs <= MAX_HELD_MS;
    ok &&= isWithin;
    const figures = result.peak ? [figure(result.heldMs), figure(result.peak / MIB)] : ["", ""];
    console.log(
      `| ${[title, format, result.note, ...figures, isWithin ? "" : "OVER THE BOUND"].join(" | ")} |`,
    );
  }
  return ok;
}

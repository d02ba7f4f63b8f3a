import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import avsc from "avsc";
import { build } from "rolldown";
import { withPage } from "../support/browser.js";
import { figure, printTable, times, withSpread } from "../support/report.js";
import { geometricMean } from "../support/rounds.js";
import { BENCH, buildApp, NODE_24 } from "../support/workspace.js";
import { WORKLOADS } from "./data.js";
import { HELD_OUT } from "./held-out.js";
import { contendersOf } from "./measure.js";
import { TUNING } from "./tuning.js";

const ALL_WORKLOADS = { ...WORKLOADS, ...TUNING, ...HELD_OUT };
const OURS = ["compiled", "library"];
const SERDE = "serde-postcard-ts";

const builds = {};
const builtApi = (app = "codecs") =>
  (builds[app] ??= buildApp(app).then((root) => join(root, "dist/server/api.js")));
const jsonFrom = (node, ...args) =>
  JSON.parse(execFileSync(node, args, { cwd: join(BENCH, "codec"), stdio: ["ignore", "pipe", "inherit"] }));

function report(runtime, results) {
  const names = Object.keys(Object.values(results)[0]);
  const leads = (result) => {
    const peers = Object.entries(result).filter(([name]) => !OURS.includes(name) && name !== SERDE);
    const fastest = Math.min(...peers.map(([, { median }]) => median));
    return [fastest, result[SERDE].median].flatMap((peer) => OURS.map((ours) => peer / result[ours].median));
  };
  const pairs = ([a, b, c, d]) => [`${times(a)} / ${times(b)}`, `${times(c)} / ${times(d)}`];
  const rowsOf = (bulk) =>
    Object.entries(results).filter(([workload]) => Boolean(ALL_WORKLOADS[workload].bulk) === bulk);
  const row = ([workload, result]) => [
    ALL_WORKLOADS[workload].title,
    ...names.map((name) => withSpread(result[name])),
    ...pairs(leads(result)),
  ];
  const means = [0, 1, 2, 3].map((i) => geometricMean(rowsOf(false).map(([, result]) => leads(result)[i])));
  printTable(
    `${runtime}: µs to encode and decode`,
    ["Workload", ...names, "Lead on the fastest", `Lead on ${SERDE}`],
    [
      ...rowsOf(false).map(row),
      ["Geometric mean", ...names.map(() => ""), ...pairs(means)],
      ...rowsOf(true).map(row),
    ],
  );
}

async function onNode(node, set, workloads) {
  report(
    `Node ${execFileSync(node, ["-p", "process.versions.node"]).toString().trim()}, ${set}`,
    jsonFrom(node, "in-node.js", await builtApi(set === "codec" ? "codecs" : "shapes"), set, ...workloads),
  );
}

export const codec = (workloads) => onNode(process.execPath, "codec", workloads);
export const shapes = (workloads) => onNode(process.execPath, "shapes", workloads);
export const heldOut = (workloads) => onNode(process.execPath, "held-out", workloads);
export const codecNode24 = (workloads) => onNode(NODE_24, "codec", workloads);

/** Stands in for the runtime, so that each stub of the built client is only its result's codec. */
const CODECS_FOR_STUBS = `export * from ${JSON.stringify(join(BENCH, "../dist/internal/v1.js"))};
  export const codecStub = (id, name, args, result) => result;`;

export async function codecChromium(workloads) {
  const client = join(await builtApi(), "../../client");
  const [entry, runtime] = [join(client, "in-browser.js"), join(client, "runtime.js")];
  const measure = JSON.stringify(join(BENCH, "codec/measure.js"));
  writeFileSync(runtime, CODECS_FOR_STUBS);
  writeFileSync(
    entry,
    `import * as codecs from "./main.js"; import * as m from ${measure};
    globalThis.run = (only) => m.measureCodecs(m.contendersInBrowser(codecs), { only });`,
  );
  const { output } = await build({
    input: entry,
    platform: "browser",
    resolve: { alias: { "pu-239/internal/v1": runtime } },
    write: false,
    logLevel: "silent",
    output: { format: "iife" },
  });
  await withPage(async (page, version) => {
    await page.addScriptTag({ content: output[0].code });
    report(
      `Chromium ${version}`,
      await page.evaluate((only) => globalThis.run(only), workloads.length > 0 ? workloads : undefined),
    );
  });
}

export async function sizes() {
  const {
    library: _,
    [SERDE]: __,
    ...contenders
  } = contendersOf((await import(pathToFileURL(await builtApi()).href)).default, avsc);
  const rows = Object.entries(WORKLOADS)
    .filter(([, { bulk }]) => !bulk)
    .map(([workload, { title, make }]) => {
      const cells = Object.values(contenders).map((codecOf) => {
        const { encode, prepare = (value) => value } = codecOf(workload);
        // The first message may teach the codec its shared records.
        encode(prepare(make(1)));
        const bytes = encode(prepare(make(1)));
        return [bytes.length, gzipSync(bytes).length].map((size) => size.toLocaleString("en-US")).join(" / ");
      });
      return [title, ...cells];
    });
  printTable(
    "Message bytes, raw / gzipped",
    ["Workload", "postcard", ...Object.keys(contenders).slice(1)],
    rows,
  );
}

export async function growth() {
  const results = jsonFrom(process.execPath, "--expose-gc", "growth.js", await builtApi());
  const rows = Object.entries(results).map(([workload, { size, time, peerTime, memory }]) => [
    WORKLOADS[workload].title,
    ...[size, time, peerTime, memory].map((ratio) => `${figure(ratio)}×`),
  ]);
  printTable(
    "Growth at ten times each workload",
    ["Workload", "Bytes", "Time", "Time of msgpackr", "Memory held"],
    rows,
  );
}

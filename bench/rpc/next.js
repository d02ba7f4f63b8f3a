// Next's server actions against pu-239, in one production build of one app, called from Chromium.
import { deepEqual } from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withPage } from "../support/browser.js";
import { printTable, times, withSpread } from "../support/report.js";
import { interleave } from "../support/rounds.js";
import { BENCH, REPO } from "../support/workspace.js";
import { greet } from "./peers/shared.js";

/** The full tests have Next installed, and the app lies below their packages. */
const PACKAGES = join(REPO, "test/full/next");
const ROOT = join(PACKAGES, ".tmp/bench");
const NEXT = join(PACKAGES, "node_modules/next");
const CLI = join(NEXT, "dist/bin/next");
const OPTIONS = { cwd: ROOT, env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1", BENCH_REPO: REPO } };

const WORKLOADS = [
  { title: "One call", calls: 1, waitMs: 0, repeats: 30 },
  { title: "Ten at once", calls: 10, waitMs: 0, repeats: 5 },
  { title: "Ten at once, each waiting 20 ms", calls: 10, waitMs: 20, repeats: 2 },
];
const WARM_UP_MS = 4000;

function buildNextApp() {
  rmSync(ROOT, { recursive: true, force: true });
  cpSync(join(BENCH, "next"), ROOT, { recursive: true });
  writeFileSync(join(ROOT, "package.json"), '{ "name": "app", "type": "module" }');
  // A copy, since Next would compile a linked package as the app's own code.
  for (const name of ["package.json", "dist"])
    cpSync(join(REPO, name), join(ROOT, "node_modules/pu-239", name), { recursive: true });
  execFileSync(process.execPath, [CLI, "build"], { ...OPTIONS, stdio: ["ignore", "ignore", "inherit"] });
}

function urlOf(server) {
  return new Promise((resolve, reject) => {
    let output = "";
    server.on("exit", () => reject(new Error(`Next did not start:\n${output}`)));
    server.stdout.on("data", (chunk) => {
      const [, url] = /(http:\/\/127\.0\.0\.1:\d+)[^]*Ready/.exec((output += chunk)) ?? [];
      if (url) resolve(url);
    });
  });
}

/** Runs in the page. */
async function timeCalls({ name, calls, waitMs, repeats }) {
  const counts = Array.from({ length: calls }, (_, count) => count);
  const answers = [];
  const start = performance.now();
  while (answers.length < repeats)
    answers.push(await Promise.all(counts.map((count) => globalThis.clients[name]("world", count, waitMs))));
  return { ms: (performance.now() - start) / repeats, answers };
}

async function compare(page) {
  const names = await page.evaluate("Object.keys(clients)");
  const sampler = (name, workload) => async () => {
    const { ms, answers } = await page.evaluate(timeCalls, { name, ...workload });
    const expected = Array.from({ length: workload.calls }, (_, count) => greet({ name: "world", count }));
    for (const answer of answers) deepEqual(answer, expected);
    return ms;
  };
  for (const name of names)
    for (const until = performance.now() + WARM_UP_MS; performance.now() < until;)
      await sampler(name, WORKLOADS[1])();
  const rows = [];
  for (const workload of WORKLOADS) {
    const results = await interleave(
      Object.fromEntries(names.map((name) => [name, sampler(name, workload)])),
      21,
    );
    const leads = names
      .slice(0, -1)
      .map((name) => times(results[names.at(-1)].median / results[name].median));
    rows.push([workload.title, ...names.map((name) => withSpread(results[name])), leads.join(" / ")]);
  }
  return [["Workload", ...names, "Lead"], rows];
}

export async function next() {
  buildNextApp();
  const { version } = JSON.parse(readFileSync(join(NEXT, "package.json"), "utf8"));
  const server = spawn(process.execPath, [CLI, "start", "--hostname", "127.0.0.1", "--port", "0"], {
    ...OPTIONS,
    stdio: ["ignore", "pipe", "inherit"],
  });
  try {
    const url = await urlOf(server);
    await withPage(async (page, chromium) => {
      await page.goto(url);
      await page.waitForFunction("globalThis.clients");
      printTable(`Next ${version}, from Chromium ${chromium}: ms`, ...(await compare(page)));
    });
  } finally {
    server.kill();
  }
}

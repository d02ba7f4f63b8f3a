// Calls a second, with wrk repeating the request of each server's own client.
import { equal } from "node:assert/strict";
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { printTable, times, withSpread } from "../support/report.js";
import { interleave } from "../support/rounds.js";
import { BENCH } from "../support/workspace.js";
import { greet } from "./peers/shared.js";
import { BARE } from "./servers.js";

/** The request that a peer's own client makes for a small call, and the reply that it took as correct. */
export async function recordCall(client) {
  const { fetch } = globalThis;
  let recorded;
  globalThis.fetch = async (...call) => {
    const request = new Request(...call);
    const body = await request.clone().arrayBuffer();
    const response = await fetch(request);
    recorded = {
      url: request.url,
      headers: [...request.headers],
      body,
      reply: await response.clone().arrayBuffer(),
    };
    return response;
  };
  try {
    equal(JSON.stringify(await client.greet("world", 1)), JSON.stringify(greet({ name: "world", count: 1 })));
  } finally {
    globalThis.fetch = fetch;
  }
  return recorded;
}

/** A wrk script that repeats the request, and counts the replies that differ from the recorded one. */
function wrkScript({ headers, body, reply }) {
  const lua = (data) => `"${Array.from(Buffer.from(data), (byte) => `\\${byte}`).join("")}"`;
  return `
    wrk.method = "POST"
    wrk.body = ${lua(body)}
    ${headers.map(([name, value]) => `wrk.headers[${lua(name)}] = ${lua(value)}`).join("\n")}
    local threads = {}
    wrong = 0
    function setup(thread) table.insert(threads, thread) end
    function response(status, headers, body) if status ~= 200 or body ~= ${lua(reply)} then wrong = wrong + 1 end end
    function done(summary)
      local failed = summary.errors.connect + summary.errors.read + summary.errors.write + summary.errors.timeout
      print(string.format("RESULT %f %d", summary.requests / summary.duration * 1e6, threads[1]:get("wrong") + failed))
    end`;
}

/** `record` gives a server's request and reply. */
export async function compareRates(title, servers, record) {
  const samplers = {};
  for (const [i, server] of servers.entries()) {
    const { name } = server;
    const call = await record(server);
    const script = join(BENCH, ".tmp", `${i}.lua`);
    writeFileSync(script, wrkScript(call));
    samplers[name] = async () => {
      const { stdout } = await promisify(execFile)("wrk", [
        "-t1",
        "-c32",
        "-d1s",
        "-s",
        script,
        call.url,
      ]).catch((error) => {
        throw error.code === "ENOENT" ? new Error("this benchmark needs wrk: apt-get install wrk") : error;
      });
      const [, rate, wrong] = /RESULT (\S+) (\d+)/.exec(stdout);
      if (wrong !== "0") throw new Error(`${name} gave ${wrong} wrong replies`);
      return Number(rate);
    };
    await samplers[name]();
  }
  const results = await interleave(samplers, 21);
  const rows = servers.map(({ name }) => [
    name,
    withSpread(results[name]),
    times(results[name].median / results[BARE].median),
  ]);
  printTable(title, ["Server", "Calls a second", "Of bare"], rows);
}

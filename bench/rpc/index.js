import { equal } from "node:assert/strict";
import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { printTable, times, withSpread } from "../support/report.js";
import { interleave } from "../support/rounds.js";
import { BENCH, buildApp } from "../support/workspace.js";
import { greet, USERS } from "./peers/shared.js";

const PEERS = {
  "Hono with Zod": "hono",
  "Cap'n Web": "capnweb",
  oRPC: "orpc",
  Telefunc: "telefunc",
  tRPC: "trpc",
};
/** Node's fetch needs thousands of calls to reach its speed. */
const WARM_UP_MS = 4000;
const BARE = "Bare node:http";
const OURS = "pu-239";
const GUARDED = "pu-239 with context() and a middleware";

/** Starts the named servers, connects a client of the given kind to each, and stops them all afterwards. */
async function withServers(names, transport, use) {
  const started = [];
  try {
    for (const name of names) {
      const peer = PEERS[name] ?? (name === BARE ? "bare" : "pu-239");
      const root = peer === "pu-239" ? await buildApp(name === GUARDED ? "guarded" : "plain") : "";
      const child = fork(join(BENCH, "rpc/server.js"), [peer, root], {
        env: { ...process.env, NODE_ENV: "production" },
      });
      const entry = { name, child };
      started.push(entry);
      const [port] = await Promise.race([once(child, "message"), once(child, "exit").then(() => [])]);
      if (!port) throw new Error(`the server of ${name} did not start`);
      entry.client = await (await import(`./peers/${peer}.js`))[transport](`http://127.0.0.1:${port}`, root);
    }
    return await use(started);
  } finally {
    for (const { client, child } of started) {
      await client?.close?.();
      child.kill();
    }
  }
}

/** The request that a peer's own client makes for a small call, and the reply that it took as correct. */
async function recordCall(client) {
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

export async function http(only) {
  const names = [BARE, OURS, GUARDED, ...(only.includes("ours") ? [] : Object.keys(PEERS))];
  const results = await withServers(names, "http", async (servers) => {
    const samplers = {};
    for (const [i, { name, client }] of servers.entries()) {
      const call = await recordCall(client);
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
    return interleave(samplers, 21);
  });
  const rows = names.map((name) => [
    name,
    withSpread(results[name]),
    times(results[name].median / results[BARE].median),
  ]);
  printTable("Small calls a second over HTTP", ["Server", "Calls a second", "Of bare"], rows);
}

/** Milliseconds for `work`, from a real client to a real server. Every result is checked, outside the timing. */
async function compareClients(title, names, transport, work, expected) {
  const results = await withServers(names, transport, async (servers) => {
    const sampler =
      (client) =>
      async (repeats = 100) => {
        const answers = [];
        let elapsed = 0;
        while (answers.length < repeats) {
          const start = performance.now();
          const answer = await work(client);
          elapsed += performance.now() - start;
          answers.push(JSON.stringify(answer) === expected);
        }
        if (answers.includes(false)) throw new Error("a wrong result");
        return elapsed / repeats;
      };
    const samplers = Object.fromEntries(servers.map(({ name, client }) => [name, sampler(client)]));
    for (const sample of Object.values(samplers)) {
      for (const until = performance.now() + WARM_UP_MS; performance.now() < until;) await sample();
    }
    return interleave(samplers, 15);
  });
  const rows = names.map((name) => [
    name,
    withSpread(results[name]),
    name === OURS ? "" : times(results[name].median / results[OURS].median),
  ]);
  printTable(title, ["Client and server", "ms", "Lead of pu-239"], rows);
}

export function records() {
  return compareClients(
    "A result of 1,000 records",
    [OURS, ...Object.keys(PEERS)],
    "http",
    (client) => client.users(),
    JSON.stringify(USERS),
  );
}

export async function concurrent() {
  const counts = Array.from({ length: 100 }, (_, count) => count);
  const expected = JSON.stringify(counts.map((count) => greet({ name: "world", count })));
  const work = (client) => Promise.all(counts.map((count) => client.greet("world", count)));
  for (const transport of ["batch", "websocket"]) {
    await compareClients(
      `100 concurrent calls by ${transport}`,
      [OURS, "Cap'n Web", "tRPC"],
      transport,
      work,
      expected,
    );
  }
}

import { printTable, times, withSpread } from "../support/report.js";
import { interleave } from "../support/rounds.js";
import { greet, USERS } from "./peers/shared.js";
import { BARE, GUARDED, OURS, PEERS, TOGETHER, withServers } from "./servers.js";
import { compareRates, recordCall } from "./wrk.js";

/** Node's fetch needs thousands of calls to reach its speed. */
const WARM_UP_MS = 4000;

export function http(only) {
  const names = [BARE, TOGETHER, OURS, GUARDED, ...(only.includes("ours") ? [] : Object.keys(PEERS))];
  return withServers(names, { transport: "http" }, (servers) =>
    compareRates("Small calls a second over HTTP", servers, ({ client }) => recordCall(client)),
  );
}

/** Milliseconds for `work`, from a real client to a real server. Every result is checked, outside the timing. */
async function compareClients(title, names, transport, work, expected) {
  const results = await withServers(names, { transport }, async (servers) => {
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

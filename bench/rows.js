// How long a page takes to decode 1,000 records, through the stubs of a minified build, against JSON.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { encode } from "../dist/postcard/wire/writer.js";
import { contentsOf } from "../dist/server/core/api.js";
import { buildClient } from "./bundle.js";
import { makeUsers } from "./codec/data.js";
import { withPage } from "./support/browser.js";
import { printTable, times, withSpread } from "./support/report.js";
import { interleave } from "./support/rounds.js";
import { BENCH } from "./support/workspace.js";
import { tableApp, tableRows } from "./table-app.js";

const FUNCTIONS = 100;
const ROWS = 1000;
const CONTENDERS = ["pu-239", "JSON", "JSON with dates"];
const SETUP = `import { server } from "pu-239";
import { configure } from "pu-239/client";
import type { User } from "./src/types";
const listRecords = server(async (limit: number): Promise<User[]> => []);
Object.assign(globalThis, { configure, listRecords });`;

/** Runs in the page. The lists of all the tables take turns, so the interpreter meets as many shapes as in an app. */
function prepare([records, ...tables]) {
  const decoder = new TextDecoder();
  const contendersOf = ({ postcard, json, dates }, list) => {
    const [postcardBytes, jsonBytes] = [new Uint8Array(postcard), new TextEncoder().encode(json)];
    const parse = () => JSON.parse(decoder.decode(jsonBytes));
    return {
      json,
      "pu-239": () => (globalThis.configure({ transport: async () => postcardBytes }), list(1000)),
      JSON: parse,
      "JSON with dates"() {
        const rows = parse();
        for (const row of rows) for (const name of dates) row[name] &&= new Date(row[name]);
        return rows;
      },
    };
  };
  const workloads = {
    records: Array(tables.length).fill(contendersOf(records, globalThis.listRecords)),
    tables: tables.map((table, i) => contendersOf(table, globalThis.stubs[i * 5])),
  };
  globalThis.decodeAll = async (workload, name, check) => {
    for (const list of workloads[workload]) {
      const rows = await list[name]();
      if (check && JSON.stringify(rows) !== list.json) throw new Error(`${name} gave a wrong result`);
    }
  };
}

export async function rows() {
  const types = readFileSync(join(BENCH, "app/types.ts"), "utf8");
  const { root, code } = await buildClient({ ...tableApp(FUNCTIONS, SETUP), "src/types.ts": types });
  const { default: api } = await import(pathToFileURL(join(root, "dist/server/api.js")).href);
  const lists = [["listRecords", makeUsers(ROWS)], ...tableRows(FUNCTIONS, ROWS)].map(([name, list]) => ({
    postcard: [...encode(contentsOf(api).endpoints.find((fn) => fn.name === name).writeResult, list)],
    json: JSON.stringify(list),
    dates: Object.keys(list[0]).filter((key) => list.some((row) => row[key] instanceof Date)),
  }));
  await withPage(async (page, version) => {
    await page.addScriptTag({ content: code });
    await page.evaluate(`(${prepare.toString()})(${JSON.stringify(lists)})`);
    // The time that the page's thread has run, which other work on the machine does not add to.
    const session = await page.context().newCDPSession(page);
    await session.send("Performance.enable", { timeDomain: "threadTicks" });
    const seconds = async () =>
      (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime").value;
    const sampler = (workload, name) => async () => {
      const start = await seconds();
      await page.evaluate(`decodeAll("${workload}", "${name}")`);
      return (((await seconds()) - start) * 1e6) / (lists.length - 1);
    };
    const workloads = { records: "The records above", tables: "Rows of 20 tables, with dates" };
    for (const workload in workloads)
      for (const name of CONTENDERS) await page.evaluate(`decodeAll("${workload}", "${name}", true)`);
    const table = [];
    for (const [workload, title] of Object.entries(workloads)) {
      const names = workload === "tables" ? CONTENDERS : CONTENDERS.slice(0, 2);
      const result = await interleave(
        Object.fromEntries(names.map((name) => [name, sampler(workload, name)])),
        21,
      );
      const leads = names.slice(1).map((name) => times(result[name].median / result["pu-239"].median));
      table.push([title, ...CONTENDERS.map((name) => withSpread(result[name])), leads.join(" / ")]);
    }
    printTable(`Chromium ${version}: µs to decode 1,000`, ["Workload", ...CONTENDERS, "Lead"], table);
  });
}

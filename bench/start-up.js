// How long a production server takes from the start of its process to its first answer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printTable, times, withSpread } from "./support/report.js";
import { interleave } from "./support/rounds.js";
import { buildApp, NODE_24, REPO } from "./support/workspace.js";

const BARE = `const server = require("node:http").createServer((_, response) => response.end());
  server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`;

async function firstAnswerMs(node, args, cwd) {
  const started = performance.now();
  const child = spawn(node, args, { cwd, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const [line] = await Promise.race([once(child.stdout, "data"), exited]);
  const url = /http:\S+/.exec(line)?.[0];
  if (!url) throw new Error(`${args.join(" ")} did not start`);
  const [response] = await once(get(new URL("/main.js", url), { agent: false }), "response");
  const elapsed = performance.now() - started;
  response.destroy();
  child.kill("SIGKILL");
  await exited;
  if (response.statusCode !== 200) throw new Error(`${args.join(" ")} answered ${response.statusCode}`);
  return elapsed;
}

export async function startUp([rounds = "15"]) {
  const root = await buildApp("guarded");
  const empty = mkdtempSync(join(tmpdir(), "pu-239-bench-"));
  cpSync(join(root, "dist"), join(empty, "dist"), { recursive: true });
  const rows = [];
  for (const [name, node] of [
    [`Node ${process.versions.node}`, process.execPath],
    ...(existsSync(NODE_24) ? [["Node 24", NODE_24]] : []),
  ]) {
    const results = await interleave(
      {
        "Bare node:http": () => firstAnswerMs(node, ["-e", BARE], empty),
        "serve.js, in an empty folder": () =>
          firstAnswerMs(node, ["dist/server/serve.js", "--port", "0"], empty),
        "pu-239 serve": () =>
          firstAnswerMs(node, [join(REPO, "dist/cli/main.js"), "serve", "--port", "0"], root),
      },
      Number(rounds),
    );
    const bare = results["Bare node:http"].median;
    for (const [server, result] of Object.entries(results))
      rows.push([name, server, withSpread(result), times(result.median / bare)]);
  }
  printTable(
    "From the start of the process to the first answer",
    ["Runtime", "Server", "ms", "Against bare"],
    rows,
  );
  const folder = join(empty, "dist/server");
  const added = ["serve.js", ...readdirSync(join(folder, "pu-239")).map((name) => `pu-239/${name}`)];
  const bytes = added.reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  console.log(`\nserve.js and its runtime take ${Math.round(bytes / 1000)} kB.`);
  rmSync(empty, { recursive: true });
}

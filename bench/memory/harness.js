// Serves a built app with `pu-239 serve` in a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { REPO } from "../support/workspace.js";

/** Runs `work` with the URL of a fresh server. `node` and `serve` are further flags for each. */
export async function withServer(root, work, { node = [], serve = [] } = {}) {
  const args = ["--expose-gc", ...node, join(REPO, "dist/cli/main.js"), "serve", "--port", "0", ...serve];
  const child = spawn(process.execPath, args, { cwd: root, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  try {
    const [line] = await Promise.race([once(child.stdout, "data"), exited]);
    const url = /http:\S+/.exec(String(line))?.[0];
    if (!url) throw new Error("the server did not start");
    return await work(`${url}api`);
  } finally {
    child.kill("SIGKILL");
    await exited;
  }
}

/** One HTTP request a call, as `http()` makes. Node's `fetch` would take several times as long over a million. */
export function plainHttp({ url }) {
  const agent = new Agent({ keepAlive: true });
  return (body) =>
    new Promise((resolve, reject) => {
      const sent = request(url, { method: "POST", agent }, (response) => {
        const chunks = [];
        if (response.statusCode !== 200) reject(new Error(`HTTP ${response.statusCode}`));
        response.on("data", (chunk) => chunks.push(chunk)).on("end", () => resolve(Buffer.concat(chunks)));
      });
      sent.on("error", reject).end(body);
    });
}

import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { BENCH, buildApp } from "../support/workspace.js";

export const PEERS = {
  "Hono with Zod": "hono",
  "Cap'n Web": "capnweb",
  oRPC: "orpc",
  Telefunc: "telefunc",
  tRPC: "trpc",
};
export const BARE = "Bare node:http";
export const TOGETHER = "Bare node:http, writing replies together";
export const OURS = "pu-239";
export const TANSTACK = "TanStack Start";
export const GUARDED = "pu-239 with context() and a middleware";

/** Starts the named servers, connects a client of the given kind to each, and stops them all afterwards. */
export async function withServers(names, { transport, execPath }, use) {
  const started = [];
  try {
    for (const name of names) {
      const peer =
        { ...PEERS, [BARE]: "bare", [TOGETHER]: "bare-together", [TANSTACK]: "tanstack" }[name] ?? "pu-239";
      const root = peer === "pu-239" ? await buildApp(name === GUARDED ? "guarded" : "plain") : "";
      const child = fork(join(BENCH, "rpc/server.js"), [peer, root], {
        execPath,
        env: { ...process.env, NODE_ENV: "production" },
      });
      const entry = { name, child };
      started.push(entry);
      const [port] = await Promise.race([once(child, "message"), once(child, "exit").then(() => [])]);
      if (!port) throw new Error(`the server of ${name} did not start`);
      entry.url = `http://127.0.0.1:${port}`;
      if (name !== TANSTACK)
        entry.client = await (await import(`./peers/${peer}.js`))[transport](entry.url, root);
    }
    return await use(started);
  } finally {
    for (const { client, child } of started) {
      await client?.close?.();
      child.kill();
    }
  }
}

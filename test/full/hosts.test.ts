/** The contract, with the server on each runtime. Node 20 is what `npm test` runs it on. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { beforeAll, describe, expect, test } from "vitest";
import { buildApp, TRANSPORTS } from "../runtime/app.ts";
import { contract } from "../runtime/contract.ts";
import { rawSocket } from "../runtime/wire.ts";
import type { Built } from "../support/compile.ts";
import { REPO, start, type Running } from "../support/project.ts";

const HOSTS = join(REPO, "test/full/hosts");
const QUIET = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };

let app: Built;

beforeAll(async () => {
  const entries = readdirSync(join(HOSTS, "fixtures")).map((name) => [
    name,
    readFileSync(join(HOSTS, "fixtures", name)),
  ]);
  app = await buildApp(Object.fromEntries(entries));
});

const launch = (name: string, args: string[], ready?: RegExp) =>
  start(
    join(HOSTS, "node_modules/.bin", name),
    args,
    app.project.root,
    { ...QUIET, DENO_DIR: app.project.path(".deno") },
    ready,
  );

async function launchWorkerd(): Promise<Running> {
  await build({
    input: app.project.path("worker.js"),
    platform: "browser",
    resolve: { conditionNames: ["workerd", "worker", "import"] },
    output: { file: app.project.path("worker.bundle.js"), codeSplitting: false },
  });
  const running = await launch(
    "workerd",
    ["serve", "workerd.capnp", "--control-fd=1"],
    /(?<="port":)\d+(?=\D)/,
  );
  return { ...running, url: `http://127.0.0.1:${running.url}` };
}

describe.each([
  { name: "Node 24", open: () => launch("node", ["node.js"]), sockets: true },
  { name: "Bun", open: () => launch("bun", ["--no-install", "bun.js"]), sockets: false },
  { name: "Bun with node:http", open: () => launch("bun", ["--no-install", "node.js"]), sockets: true },
  {
    name: "Deno",
    open: () => launch("deno", ["run", "--allow-net=127.0.0.1", "--allow-read", "deno.js"]),
    sockets: true,
  },
  { name: "workerd", open: launchWorkerd, sockets: true },
])("$name", ({ name, open, sockets }) => {
  let running: Running;
  beforeAll(async () => void (running = await open()));

  for (const transport of TRANSPORTS)
    if (sockets || transport !== "websocket")
      contract(transport, () => ({ app, url: `${running.url}/api`, missesDisconnects: name === "workerd" }));

  if (sockets) {
    test("a cross-site upgrade is refused, and a malformed frame closes its socket", async () => {
      await expect(rawSocket(running.url, { origin: "https://other.example" })).rejects.toThrow("403");
      const socket = await rawSocket(running.url, { origin: running.url });
      socket.send(Uint8Array.of(1, 99, 0));
      expect([1002, 4002]).toContain(await socket.closed);
    });
  }

  test("it is still up, and has logged no fault", async () => {
    expect((await fetch(running.url)).status).toBe(405);
    expect(running.output()).not.toMatch(/pu-239:|uncaught|unhandled/i);
    if (name === "Node 24") expect(running.output()).toMatch(/^v24\./);
  });
});

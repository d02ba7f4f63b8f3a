/** The contract, with the server on each runtime. Node 20 is what `npm test` runs it on. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { configure, http } from "pu-239/client";
import { build } from "rolldown";
import { beforeAll, describe, expect, test } from "vitest";
import { buildApp, TRANSPORTS } from "../runtime/app.ts";
import { compressionContract } from "../runtime/compression.ts";
import { contract } from "../runtime/contract.ts";
import { rawSocket } from "../runtime/wire.ts";
import { buildBoth, type Built } from "../support/compile.ts";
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

const launch = (name: string, args: string[], ready?: RegExp, { project } = app) =>
  start(
    join(HOSTS, "node_modules/.bin", name),
    args,
    project.root,
    { ...QUIET, DENO_DIR: project.path(".deno") },
    ready,
  );

async function launchWorkerd(built = app): Promise<Running> {
  await build({
    input: built.project.path("worker.js"),
    platform: "browser",
    resolve: { conditionNames: ["workerd", "worker", "import"] },
    output: { file: built.project.path("worker.bundle.js"), codeSplitting: false },
  });
  const running = await launch(
    "workerd",
    ["serve", "workerd.capnp", "--control-fd=1"],
    /(?<="port":)\d+(?=\D)/,
    built,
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
      contract(transport, () => ({
        app,
        url: `${running.url}/api`,
        missesDisconnects: name === "workerd",
        hidesAddress: name === "workerd",
      }));

  compressionContract(() => `${running.url}/api`, { hostEncodes: name === "workerd" });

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

test("on workerd, server.setup may do what a module may not as it loads, and overlapping first calls share it", async () => {
  const built = await buildBoth({
    "worker.js": app.project.read("worker.js"),
    "workerd.capnp": app.project.read("workerd.capnp"),
    "src/main.ts": `import { server } from "pu-239";
      const keys: string[] = [];
      const add = server(async (key: string) => keys.push(key));
      server.setup(async () => {
        await new Promise((resolve) => setTimeout(resolve, 50));
        await add(crypto.randomUUID());
      });
      export const count = server(async () => keys.length);`,
  });
  configure({ transport: http({ url: `${(await launchWorkerd(built)).url}/api` }) });
  expect(await Promise.all([1, 2, 3].map(() => built.client.count()))).toEqual([1, 1, 1]);
});

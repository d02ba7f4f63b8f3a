import { cpSync, existsSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { callJson } from "../support/dev.ts";
import { createProject, Project, run, start, tempFolder } from "../support/project.ts";

const SERVE = "dist/server/serve.js";

/** It is installed beside the build, and is left for Node to load. */
const GUARD = {
  "node_modules/guard/package.json": '{ "name": "guard", "type": "module", "exports": "./index.js" }',
  "node_modules/guard/index.js": `import { RpcError } from "pu-239"; import { context } from "pu-239/server";
    export const refusal = () => new RpcError("forbidden", "not for " + context().ip);`,
};

/** A folder with the build and the app's own dependency, and no pu-239. */
let deployed: Project;

beforeAll(async () => {
  // The app has routes, and neither a function nor a page.
  const project = createProject({
    ...GUARD,
    "pu-239.config.js": `export default { routes: "./routes.js" };`,
    "routes.js": `import { RpcError, server } from "pu-239";
      import { refusal } from "guard";
      server.setup(() => { if (process.env.BREAK) throw new Error("no database"); });
      export default async (request) => {
        const { pathname } = new URL(request.url);
        if (pathname === "/refuse") throw refusal();
        if (pathname === "/same") return Response.json(refusal() instanceof RpcError);
        if (pathname === "/bytes") {
          const { serialize, u8 } = await import("pu-239/postcard");
          return Response.json([...serialize(u8(), 7)]);
        }
        const stopping = new Promise((resolve) => process.once("SIGTERM", resolve));
        return new Response(ReadableStream.from((async function* () { await stopping; yield "finished"; })()));
      };`,
  });
  expect(await project.cli("build")).toMatchObject({ code: 0, stderr: "" });
  deployed = new Project(tempFolder()).write({ ...GUARD, ".env": "HOST=localhost\nPORT=0" });
  cpSync(project.path("dist"), deployed.path("dist"), { recursive: true });
  expect(existsSync(deployed.path("node_modules/pu-239"))).toBe(false);
});

test("serve.js runs with no pu-239, gives packages the same copy, and lets a response finish as it stops", async () => {
  const server = await start(process.execPath, [SERVE, "--json"], deployed.root, {
    HOST: "127.0.0.1",
  });
  const { url } = server;
  const json = async (path: string) => (await fetch(url + path)).json();
  expect(await json("/refuse")).toEqual({ code: "forbidden", message: "not for 127.0.0.1" });
  expect([await json("/same"), await json("/bytes")]).toEqual([true, [7]]);
  expect(await callJson(`${url}/api`, "none")).toMatchObject({ code: "unknown_function" });
  const slow = await fetch(`${url}/slow`, { headers: { connection: "close" } });
  expect(await Promise.all([server.stop(), slow.text()])).toEqual([0, "finished"]);
  expect(server.output()).toBe(`Serving at ${url}/\n`);
});

test("HOST and PORT may come from a .env file", async () => {
  const { url } = await start(process.execPath, [SERVE], deployed.root, { HOST: undefined as never });
  expect(url).toMatch(/^http:\/\/localhost:(?!3000$)/);
});

test.each([
  [{ BREAK: "1" }, [], 1, "server.setup at routes.js:3 failed: no database"],
  [{ PORT: "http" }, [], 2, 'PORT must be a whole number from 0 to 65535, got "http"'],
  [{}, ["--prot", "1"], 2, 'Did you mean "--port"?'],
])("with %j and %j it does not start, and says why", async (env, args, code, message) => {
  const finished = await run(process.execPath, [SERVE, ...args], deployed.root, env);
  expect(finished).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
});

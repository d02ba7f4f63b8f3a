/** Builds one app, and starts it in each of the ways in which a user can. */
import { once } from "node:events";
import { chmodSync, cpSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { WebSocketServer } from "ws";
import { startVite, vite } from "../support/dev.ts";
import { createProject, onCleanup, Project, start, tempFolder, type Files } from "../support/project.ts";

/**
 * `alone` is `pu-239 serve` on the output of `pu-239 build`, which has no client. `deployed` is `serve.js` in a folder
 * that has the build, the `.env` files and the app's own dependency, and no pu-239.
 */
export const HOSTS = ["dev", "preview", "serve", "alone", "deployed"] as const;
export type HostName = (typeof HOSTS)[number];

export interface App {
  project: Project;
  urls: Record<HostName, string>;
  /** What each of the two builds has printed. */
  buildOutput: string[];
  /** The path of each request and upgrade that has reached the target of Vite's proxy. */
  proxied: string[];
}

async function startBackend(proxied: string[]): Promise<string> {
  const backend = createServer((request, response) => {
    proxied.push(request.url!);
    response.end("backend");
  });
  const sockets = new WebSocketServer({ server: backend });
  sockets.on("connection", (_, request) => proxied.push(request.url!));
  await once(backend.listen(0, "127.0.0.1"), "listening");
  onCleanup(() => {
    for (const socket of sockets.clients) socket.terminate();
    backend.close().closeAllConnections();
  });
  return `http://127.0.0.1:${(backend.address() as AddressInfo).port}`;
}

/** In the files, `$BACKEND` stands for the address of a server for Vite's proxy. */
export async function startApp(files: Files): Promise<App> {
  const proxied: string[] = [];
  const project = createProject(files, ["vite", "hono"]);
  project.edit("vite.config.js", "$BACKEND", await startBackend(proxied));
  for (const name of Object.keys(files)) if (name.endsWith(".sh")) chmodSync(project.path(name), 0o755);
  // As pnpm lays a workspace out: only the package that depends on the native one can find it.
  new Project(project.path("packages/styles")).link(["lightningcss"]);
  symlinkSync(project.path("packages/styles"), project.path("node_modules/styles"), "junction");

  const builds = await Promise.all([
    vite(project, "build"),
    project.cli("build", "src/main.ts", "--out", "alone"),
  ]);
  if (builds[1].code !== 0) throw new Error(builds[1].stderr);
  const copy = new Project(tempFolder()).link(["hono"]);
  for (const name of ["dist", "site", ...Object.keys(files).filter((path) => /(^|\/)\.env/.test(path))])
    cpSync(project.path(name), copy.path(name), { recursive: true });
  const [dev, preview, serve, alone, deployed] = await Promise.all([
    startVite(project, "--mode", "production"),
    startVite(project, "preview"),
    project.serve(),
    project.serve("alone"),
    start(process.execPath, ["dist/server/serve.js"], copy.root, { PORT: "0", HOST: "127.0.0.1" }),
  ]);
  return {
    project,
    urls: { dev: dev.url, preview: preview.url, serve: serve.url, alone: alone.url, deployed: deployed.url },
    buildOutput: builds.map(({ stdout, stderr }) => stdout + stderr),
    proxied,
  };
}

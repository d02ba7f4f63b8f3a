import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { WebSocket } from "ws";
import * as client from "../../../dist/client/index.js";
import { createNodeHandler } from "../../../dist/server/node/index.js";
import { USERS } from "./shared.js";

const load = (root, file) => import(pathToFileURL(join(root, "dist", file)).href);

export async function serve(server, root) {
  globalThis.benchUsers = USERS;
  const handler = createNodeHandler((await load(root, "server/api.js")).default);
  server.on("request", handler).on("upgrade", handler.upgrade);
}

async function clientOn(transport, root) {
  const stubs = await load(root, "client/main.js");
  const through =
    (stub) =>
    (...args) => (client.configure({ transport }), stub(...args));
  return { greet: through(stubs.greet), users: through(stubs.users), close: () => transport.close?.() };
}

export const http = (url, root) =>
  clientOn(
    client.http({ url, headers: root.endsWith("guarded") ? { cookie: "user=world" } : undefined }),
    root,
  );
export const batch = (url, root) => clientOn(client.batch({ url }), root);
export const websocket = (url, root) => clientOn(client.websocket({ url, WebSocket }), root);

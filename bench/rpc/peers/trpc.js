import { createTRPCClient, createWSClient, httpBatchLink, httpLink, wsLink } from "@trpc/client";
import { initTRPC } from "@trpc/server";
import { createHTTPHandler } from "@trpc/server/adapters/standalone";
import { applyWSSHandler } from "@trpc/server/adapters/ws";
import { WebSocket, WebSocketServer } from "ws";
import { greet, greetInput, USERS } from "./shared.js";

export function serve(server) {
  const t = initTRPC.create();
  const router = t.router({
    greet: t.procedure.input(greetInput).mutation(({ input }) => greet(input)),
    users: t.procedure.mutation(() => USERS),
  });
  server.on("request", createHTTPHandler({ router }));
  applyWSSHandler({ wss: new WebSocketServer({ server }), router });
}

function clientOn(link, close) {
  const client = createTRPCClient({ links: [link] });
  return {
    greet: (name, count) => client.greet.mutate({ name, count }),
    users: () => client.users.mutate(),
    close,
  };
}

export const http = (url) => clientOn(httpLink({ url }));
export const batch = (url) => clientOn(httpBatchLink({ url }));

export function websocket(url) {
  globalThis.WebSocket ??= WebSocket;
  const client = createWSClient({ url: url.replace("http", "ws"), WebSocket });
  return clientOn(wsLink({ client }), () => client.close());
}

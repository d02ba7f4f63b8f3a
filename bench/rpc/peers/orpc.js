import { createORPCClient } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
import { os } from "@orpc/server";
import { RPCHandler } from "@orpc/server/node";
import { greet, greetInput, USERS } from "./shared.js";

export function serve(server) {
  const handler = new RPCHandler({
    greet: os.input(greetInput).handler(({ input }) => greet(input)),
    users: os.handler(() => USERS),
  });
  server.on("request", (request, response) => handler.handle(request, response, { context: {} }));
}

export function http(url) {
  const client = createORPCClient(new RPCLink({ url, fetch: (request) => fetch(request) }));
  return { greet: (name, count) => client.greet({ name, count }), users: () => client.users() };
}

import { getRequestListener } from "@hono/node-server";
import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { hc } from "hono/client";
import { greet, greetInput, USERS } from "./shared.js";

export function serve(server) {
  const app = new Hono()
    .post("/greet", zValidator("json", greetInput), (c) => c.json(greet(c.req.valid("json"))))
    .post("/users", (c) => c.json(USERS));
  server.on("request", getRequestListener(app.fetch));
}

export function http(url) {
  const client = hc(url);
  return {
    greet: async (name, count) => (await client.greet.$post({ json: { name, count } })).json(),
    users: async () => (await client.users.$post()).json(),
  };
}

/** The handler, mounted as docs/hosting.md shows. Each gives `context().values.host` its own name. */
import { createServer, type Server } from "node:http";
import { createAdaptorServer } from "@hono/node-server";
import { getConnInfo } from "@hono/node-server/conninfo";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { createNodeHandler, type NodeHandler } from "pu-239/node";
import { createHandler, type Api } from "pu-239/server";
import { listen } from "./app.ts";

export async function fastifyApp(handler: NodeHandler) {
  const app = Fastify();
  await app.register(async (scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", (_request, _body, done) => done(null));
    scope.all("/api", (request, reply) => {
      reply.hijack();
      handler(request.raw, reply.raw, { values: { host: "Fastify" } });
    });
  });
  await app.ready();
  return app;
}

export const FRAMEWORKS = {
  Express(api: Api) {
    const handler = createNodeHandler(api);
    const app = express().all("/api", (request, response) =>
      handler(request, response, { values: { host: "Express" } }),
    );
    return listen(createServer(app.use(express.json())).on("upgrade", handler.upgrade));
  },

  async Fastify(api: Api) {
    const handler = createNodeHandler(api);
    const app = await fastifyApp(handler);
    return listen(app.server.on("upgrade", handler.upgrade));
  },

  Hono(api: Api) {
    const handler = createHandler(api);
    const app = new Hono().all("/api", (c) =>
      handler(c.req.raw, { values: { host: "Hono" }, ip: getConnInfo(c).remote.address }),
    );
    const server = createAdaptorServer({ fetch: app.fetch }) as Server;
    return listen(server.on("upgrade", createNodeHandler(api).upgrade));
  },
};

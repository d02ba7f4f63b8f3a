import { serve } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import api from "pu-239/api";
import { createHandler } from "pu-239/server";
import { orders } from "./orders.server";

const handler = createHandler(api);

const app = new Hono()
  .use(secureHeaders({ contentSecurityPolicy: { defaultSrc: ["'self'"] } }))
  .all("/api", (c) => handler(c.req.raw))
  .get("/health", (c) => c.json({ waiting: orders.size }))
  .use(serveStatic({ root: "dist/client" }));

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(process.env.PORT ?? 3000) }, ({ port }) =>
  console.log(`Serving at http://127.0.0.1:${port}/`),
);

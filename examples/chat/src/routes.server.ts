/** Every request that is neither a call nor a file. */
import { createHmac, timingSafeEqual } from "node:crypto";
import { sql } from "drizzle-orm";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { RpcError } from "pu-239";
import { validate } from "pu-239/server";
import { z } from "zod";
import { auth } from "./auth.server";
import { db } from "./db.server";
import { MessageText, post } from "./messages.server";

const Delivery = z.object({ id: z.uuid(), author: z.string().min(1).max(40), text: MessageText });

function isSigned(body: Buffer, signature = ""): boolean {
  const { WEBHOOK_SECRET } = process.env;
  if (!WEBHOOK_SECRET) return false;
  const expected = createHmac("sha256", WEBHOOK_SECRET).update(body).digest();
  const given = Buffer.from(signature, "hex");
  return given.length === expected.length && timingSafeEqual(given, expected);
}

export default new Hono()
  .use(bodyLimit({ maxSize: 64 * 1024 }))
  .all("/api/auth/*", (c) => auth.handler(c.req.raw))
  .get("/health", async (c) => {
    await db.execute(sql`select 1`);
    return c.text("ok");
  })
  .post("/hooks/:channel", async (c) => {
    if (!isSigned(Buffer.from(await c.req.arrayBuffer()), c.req.header("x-signature")))
      throw new RpcError("unauthenticated", "X-Signature is not the body's HMAC under WEBHOOK_SECRET.");
    const delivery = await validate(Delivery, await c.req.json().catch(() => undefined));
    await post({ ...delivery, channel: c.req.param("channel"), isBot: true });
    return c.body(null, 204);
  })
  // Hono would answer every error with a 500. Passed on, an `RpcError` gets its own status, as in a function.
  .onError((error) => {
    throw error;
  });

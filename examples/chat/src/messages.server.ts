import { eq, sql } from "drizzle-orm";
import { RpcError } from "pu-239";
import { z } from "zod";
import { db } from "./db.server";
import { channels, messages, type Message } from "./schema.server";

export const MessageText = z
  .string()
  .trim()
  .min(1, "Write something first.")
  .max(4000, "A message can have 4,000 characters at most.")
  // PostgreSQL cannot store it.
  .refine((text) => !text.includes("\0"), "A message cannot have a NUL character.");

export async function findChannel(name: string) {
  const channel = await db.query.channels.findFirst({ where: eq(channels.name, name) });
  if (!channel) throw new RpcError("not_found", `There is no channel #${name}.`);
  return channel;
}

/** Stores a message, unless one with its `id` is there already, and tells every replica. */
export async function post(message: Omit<Message, "position" | "sentAt">): Promise<void> {
  const { name } = await findChannel(message.channel);
  await db.transaction(async (tx) => {
    // The lock makes positions appear in order. With a sequence, a reader could see 8 before 7 commits, and miss 7.
    const [channel] = await tx.select().from(channels).where(eq(channels.name, name)).for("update");
    const position = channel!.length + 1;
    const added = await tx
      .insert(messages)
      .values({ ...message, position })
      .onConflictDoNothing({ target: messages.id })
      .returning({ id: messages.id });
    if (added.length === 0) return;
    await tx.update(channels).set({ length: position }).where(eq(channels.name, name));
    await tx.execute(sql`select pg_notify('news', ${name})`);
  });
}

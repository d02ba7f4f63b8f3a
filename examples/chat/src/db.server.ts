/** PostgreSQL at DATABASE_URL, or else PGlite, which is PostgreSQL inside this process. */
import { EventEmitter } from "node:events";
import { fileURLToPath } from "node:url";
import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";
import { server } from "pu-239";
import * as schema from "./schema.server";

/** Emits "#general" when that channel may have new messages, whichever replica stored them. */
export const news = new EventEmitter().setMaxListeners(0);
const announce = (channel: string) => void news.emit(`#${channel}`);

const migrationsFolder = fileURLToPath(new URL("../migrations", import.meta.url));

async function postgresAt(url: string) {
  const { default: postgres } = await import("postgres");
  const { drizzle } = await import("drizzle-orm/postgres-js");
  const { migrate } = await import("drizzle-orm/postgres-js/migrator");
  const client = postgres(url, { onnotice() {} });
  const db = drizzle(client, { schema });
  async function start() {
    // Replicas that start together take turns to migrate.
    await client.begin(async (lock) => {
      await lock`select pg_advisory_xact_lock(239)`;
      await migrate(db, { migrationsFolder });
    });
    // Notifications are lost while the connection is down, so every stream looks again when it is back.
    await client.listen("news", announce, () => news.eventNames().forEach((name) => news.emit(name)));
  }
  return { db, start, stop: () => client.end() };
}

async function pgliteIn(folder: string) {
  const { PGlite } = await import("@electric-sql/pglite");
  const { drizzle } = await import("drizzle-orm/pglite");
  const { migrate } = await import("drizzle-orm/pglite/migrator");
  // In development this file runs again after an edit, and a folder must never be open twice.
  const kept = globalThis as { pglite?: InstanceType<typeof PGlite> };
  const client = (kept.pglite ??= new PGlite(folder));
  const db = drizzle(client, { schema });
  async function start() {
    await migrate(db, { migrationsFolder });
    await client.listen("news", announce);
  }
  return { db, start, stop: () => client.unlisten("news", announce) };
}

const { DATABASE_URL } = process.env;
const database = await (DATABASE_URL ? postgresAt(DATABASE_URL) : pgliteIn("data"));

export const db: PgDatabase<PgQueryResultHKT, typeof schema> = database.db;

server.setup(async ({ signal }) => {
  // In development this runs again after an edit of this file or of the schema.
  signal.onabort = database.stop;
  await database.start();
  await db
    .insert(schema.channels)
    .values({ name: "general", topic: "For everyone, about anything" })
    .onConflictDoNothing();
});

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { drizzle } from "drizzle-orm/libsql";
import * as schema from "./schema.server";

const path = process.env.NOTES_DB || "data/notes.db";
const files = `${path}-files`;
mkdirSync(files, { recursive: true });

export const db = drizzle(pathToFileURL(path).href, { schema });
await db.$client.executeMultiple(schema.CREATE_TABLES);

/** Attachments are stored under ids that the server made, never under names that a caller gave. */
export const attachmentPath = (id: string): string => join(files, id);

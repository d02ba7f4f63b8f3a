import { createHash, randomBytes } from "node:crypto";
import { and, eq, gt } from "drizzle-orm";
import { RpcError } from "pu-239";
import { context, procedure } from "pu-239/server";
import { db } from "./db.server";
import { sessions, users } from "./schema.server";

export interface User {
  id: number;
  name: string;
}

const COOKIE = "notes_session";
const SESSION_SECONDS = 30 * 24 * 60 * 60;

/** Only hashes are stored, so a copy of the database signs nobody in. */
const hash = (token: string): string => createHash("sha256").update(token).digest("hex");

const isThisSession = () => eq(sessions.tokenHash, hash(context().cookies.get(COOKIE) ?? ""));

export async function startSession(userId: number): Promise<void> {
  const token = randomBytes(32).toString("base64url");
  const expiresAt = new Date(Date.now() + SESSION_SECONDS * 1000);
  await db.insert(sessions).values({ tokenHash: hash(token), userId, expiresAt });
  context().cookies.set(COOKIE, token, { maxAge: SESSION_SECONDS });
}

export async function endSession(): Promise<void> {
  await db.delete(sessions).where(isThisSession());
  context().cookies.delete(COOKIE);
}

export function findSessionUser(): Promise<User | undefined> {
  return db
    .select({ id: users.id, name: users.name })
    .from(sessions)
    .innerJoin(users, eq(users.id, sessions.userId))
    .where(and(isThisSession(), gt(sessions.expiresAt, new Date())))
    .get();
}

export async function requireUser(): Promise<User> {
  const user = await findSessionUser();
  if (!user) throw new RpcError("unauthenticated", "Sign in first.");
  return user;
}

/** The start of each function that needs a session. Its handler is given the `user`. */
export const authed = procedure.use(async () => ({ user: await requireUser() }));

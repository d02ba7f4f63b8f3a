import { betterAuth } from "better-auth";
import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { redirect } from "pu-239";
import { context, procedure } from "pu-239/server";
import { db } from "./db.server";

export const auth = betterAuth({
  database: drizzleAdapter(db, { provider: "pg" }),
  emailAndPassword: { enabled: true },
});

export async function requireUser() {
  const session = await auth.api.getSession({ headers: context().headers });
  if (!session) throw redirect("/sign-in");
  return session.user;
}

export const authed = procedure.use(async () => ({ user: await requireUser() }));

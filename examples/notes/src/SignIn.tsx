import { useMutation } from "@tanstack/react-query";
import { eq } from "drizzle-orm";
import { fieldErrors, RpcError, server } from "pu-239";
import { submit } from "pu-239/form";
import { mutationOptions } from "pu-239/query";
import { procedure } from "pu-239/server";
import { useState, type SubmitEvent } from "react";
import { z } from "zod";
import { db } from "./db.server";
import { checkPassword, hashPassword } from "./passwords.server";
import { Problem } from "./Problem";
import { users } from "./schema.server";
import { findSessionUser, startSession } from "./session.server";

const MAX_NAME_LENGTH = 40;
const MIN_PASSWORD_LENGTH = 8;

export const whoAmI = server(async () => (await findSessionUser())?.name ?? null);

const NewAccount = z.object({
  name: z.string().trim().min(1, "Pick a name.").max(MAX_NAME_LENGTH, "That name is too long."),
  password: z.string().min(MIN_PASSWORD_LENGTH, `A password has ${MIN_PASSWORD_LENGTH} characters or more.`),
});

const signUp = server(
  procedure.input(NewAccount).handler(async ({ input: { name, password } }) => {
    const account = { name, passwordHash: await hashPassword(password) };
    const [user] = await db.insert(users).values(account).onConflictDoNothing().returning();
    if (!user) throw new RpcError("conflict", "That name is taken. If it is yours, sign in.");
    await startSession(user.id);
  }),
  { form: true },
);

const signIn = server(
  async (input: { name: string; password: string }) => {
    const user = await db.query.users.findFirst({ where: eq(users.name, input.name.trim()) });
    if (!user || !(await checkPassword(input.password, user.passwordHash)))
      throw new RpcError("unauthenticated", "Wrong name or password.");
    await startSession(user.id);
  },
  { form: true },
);

export function SignIn() {
  const [isNew, setIsNew] = useState(true);
  const send = (fields: FormData) => submit(isNew ? signUp : signIn, fields);
  const { mutate, isPending, error } = useMutation(mutationOptions(send, { invalidates: [whoAmI] }));
  const errors = fieldErrors(error);

  function onSubmit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    mutate(new FormData(event.currentTarget));
  }

  return (
    <form className="card sign-in" onSubmit={onSubmit}>
      <h2>{isNew ? "Start taking notes" : "Welcome back"}</h2>
      <p className="muted">
        {isNew ? "Pick a name and a password. That is all." : "Sign in to see your notes."}
      </p>
      <label>
        Name
        <input name="name" maxLength={MAX_NAME_LENGTH} autoComplete="username" autoFocus required />
      </label>
      <Problem error={errors.name} />
      <label>
        Password
        <input
          name="password"
          type="password"
          placeholder={isNew ? `${MIN_PASSWORD_LENGTH} characters or more` : ""}
          autoComplete={isNew ? "new-password" : "current-password"}
          required
        />
      </label>
      <Problem error={errors.password} />
      {!errors.name && !errors.password && <Problem error={error} />}
      <button className="primary" disabled={isPending}>
        {isNew ? "Create account" : "Sign in"}
      </button>
      <button type="button" onClick={() => setIsNew(!isNew)}>
        {isNew ? "I have an account" : "I am new here"}
      </button>
    </form>
  );
}

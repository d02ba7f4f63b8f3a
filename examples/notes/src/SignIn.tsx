import { eq } from "drizzle-orm";
import { RpcError, server } from "pu-239";
import { useState, type SubmitEvent } from "react";
import { db } from "./db.server";
import { useAction } from "./hooks";
import { checkPassword, hashPassword } from "./passwords.server";
import { Problem } from "./Problem";
import { users } from "./schema.server";
import { startSession } from "./session.server";

const MAX_NAME_LENGTH = 40;
const MIN_PASSWORD_LENGTH = 8;

const signUp = server(
  async (name: string, password: string) => {
    if (!name.trim() || name.length > MAX_NAME_LENGTH)
      throw new RpcError("invalid_argument", `A name has 1 to ${MAX_NAME_LENGTH} characters.`);
    if (password.length < MIN_PASSWORD_LENGTH)
      throw new RpcError("invalid_argument", `A password has ${MIN_PASSWORD_LENGTH} characters or more.`);
    const account = { name: name.trim(), passwordHash: await hashPassword(password) };
    const [user] = await db.insert(users).values(account).onConflictDoNothing().returning();
    if (!user) throw new RpcError("conflict", "That name is taken. If it is yours, sign in.");
    await startSession(user.id);
  },
  { meta: { public: true } },
);

const signIn = server(
  async (name: string, password: string) => {
    const user = await db.query.users.findFirst({ where: eq(users.name, name.trim()) });
    if (!user || !(await checkPassword(password, user.passwordHash)))
      throw new RpcError("unauthenticated", "Wrong name or password.");
    await startSession(user.id);
  },
  { meta: { public: true } },
);

export function SignIn({ onSignedIn }: { onSignedIn: () => void }) {
  const [isNew, setIsNew] = useState(true);
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");
  const { busy, error, run } = useAction();

  function submit(event: SubmitEvent) {
    event.preventDefault();
    run(() => (isNew ? signUp : signIn)(name, password).then(onSignedIn));
  }

  return (
    <form className="card sign-in" onSubmit={submit}>
      <h2>{isNew ? "Start taking notes" : "Welcome back"}</h2>
      <p className="muted">
        {isNew ? "Pick a name and a password. That is all." : "Sign in to see your notes."}
      </p>
      <label>
        Name
        <input
          value={name}
          onChange={(event) => setName(event.target.value)}
          maxLength={MAX_NAME_LENGTH}
          autoComplete="username"
          autoFocus
          required
        />
      </label>
      <label>
        Password
        <input
          type="password"
          value={password}
          onChange={(event) => setPassword(event.target.value)}
          placeholder={isNew ? `${MIN_PASSWORD_LENGTH} characters or more` : ""}
          autoComplete={isNew ? "new-password" : "current-password"}
          required
        />
      </label>
      <Problem error={error} />
      <button className="primary" disabled={busy}>
        {isNew ? "Create account" : "Sign in"}
      </button>
      <button type="button" onClick={() => setIsNew(!isNew)}>
        {isNew ? "I have an account" : "I am new here"}
      </button>
    </form>
  );
}

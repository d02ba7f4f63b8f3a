import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { navigate } from "wouter/use-browser-location";
import { authClient } from "./auth";

export function SignIn() {
  const queries = useQueryClient();
  const [isNew, setIsNew] = useState(false);
  const enter = useMutation({
    async mutationFn(fields: FormData) {
      const { name, email, password } = Object.fromEntries(fields) as Record<
        "name" | "email" | "password",
        string
      >;
      const { error } = await (isNew
        ? authClient.signUp.email({ name, email, password })
        : authClient.signIn.email({ email, password }));
      if (error) throw new Error(error.message ?? "The server did not answer.");
    },
    onSuccess() {
      // What is cached may be another user's.
      queries.removeQueries();
      navigate("/", { replace: true });
    },
  });

  return (
    <main className="centered">
      <form
        className="card"
        onSubmit={(event) => {
          event.preventDefault();
          enter.mutate(new FormData(event.currentTarget));
        }}
      >
        <div className="brand">
          <img src="/icon.svg" alt="" /> Chat
        </div>
        <h1>{isNew ? "Create your account" : "Welcome back"}</h1>
        {isNew && (
          <label>
            Name <input name="name" autoComplete="name" maxLength={40} required />
          </label>
        )}
        <label>
          Email <input name="email" type="email" autoComplete="email" required />
        </label>
        <label>
          Password
          <input
            name="password"
            type="password"
            autoComplete={isNew ? "new-password" : "current-password"}
            required
          />
        </label>
        {enter.error && <p role="alert">{enter.error.message}</p>}
        <button disabled={enter.isPending}>{isNew ? "Create account" : "Sign in"}</button>
        <button type="button" className="plain" onClick={() => setIsNew(!isNew)}>
          {isNew ? "I already have an account" : "I am new here"}
        </button>
      </form>
    </main>
  );
}

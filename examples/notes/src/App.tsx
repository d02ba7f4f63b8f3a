import { useMutation, useQuery } from "@tanstack/react-query";
import { server } from "pu-239";
import { mutationOptions, queryOptions } from "pu-239/query";
import { announceChange } from "./changes.server";
import { Notes } from "./Notes";
import { Problem } from "./Problem";
import { authed, endSession } from "./session.server";
import { SignIn, whoAmI } from "./SignIn";

const signOut = server(
  authed.handler(async ({ user }) => {
    await endSession();
    announceChange(user.id);
  }),
);

export function App() {
  const { data: name, error, isPending, refetch } = useQuery(queryOptions(whoAmI));
  const leaving = useMutation(mutationOptions(signOut, { invalidates: [whoAmI] }));
  return (
    <>
      <header>
        <h1>
          <img src="/icon.svg" alt="" /> Notes
        </h1>
        {name && (
          <>
            <span className="name">{name}</span>
            <button disabled={leaving.isPending} onClick={() => leaving.mutate()}>
              Sign out
            </button>
          </>
        )}
      </header>
      <main>
        {!name && <Problem error={error} onRetry={() => refetch()} />}
        {name && <Problem error={leaving.error} />}
        {isPending && <div className="card loading" role="status" aria-label="Loading" />}
        {name === null && <SignIn />}
        {name && <Notes key={name} />}
      </main>
      <footer>An example of pu-239: each call to the server is a function beside its component.</footer>
    </>
  );
}

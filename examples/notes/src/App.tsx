import { server } from "pu-239";
import { context } from "pu-239/server";
import { announceChange } from "./changes.server";
import { useAction, useQuery } from "./hooks";
import { Notes } from "./Notes";
import { Problem } from "./Problem";
import { endSession, me } from "./session.server";
import { SignIn } from "./SignIn";

const whoAmI = server(async () => context().values.user?.name ?? null, { meta: { public: true } });

const signOut = server(async () => {
  await endSession();
  announceChange(me().id);
});

const loadName = (signal: AbortSignal) => whoAmI.with({ signal })();

export function App() {
  const { data: name, error, reload } = useQuery(loadName);
  const leaving = useAction();
  return (
    <>
      <header>
        <h1>
          <img src="/icon.svg" alt="" /> Notes
        </h1>
        {name && (
          <>
            <span className="name">{name}</span>
            <button disabled={leaving.busy} onClick={() => leaving.run(() => signOut().then(reload))}>
              Sign out
            </button>
          </>
        )}
      </header>
      <main>
        {!name && <Problem error={error} onRetry={reload} />}
        <Problem error={leaving.error} />
        {name === undefined && !error && <div className="card loading" role="status" aria-label="Loading" />}
        {name === null && <SignIn onSignedIn={reload} />}
        {name && <Notes key={name} checkSession={reload} />}
      </main>
      <footer>An example of pu-239: each call to the server is a function beside its component.</footer>
    </>
  );
}

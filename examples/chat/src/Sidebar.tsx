import { useQuery } from "@tanstack/react-query";
import { server } from "pu-239";
import { queryOptions } from "pu-239/query";
import { Link } from "wouter";
import { navigate } from "wouter/use-browser-location";
import { authClient } from "./auth";
import { authed } from "./auth.server";
import { Avatar } from "./Avatar";
import { db } from "./db.server";
import { channels } from "./schema.server";

export const listChannels = server(
  authed.handler(() =>
    db.select({ name: channels.name, topic: channels.topic }).from(channels).orderBy(channels.name),
  ),
);

const myName = server(authed.handler(({ user }) => user.name));

const signOut = () => authClient.signOut({ fetchOptions: { onSuccess: () => navigate("/sign-in") } });

export function Sidebar() {
  const { data: list } = useQuery({ ...queryOptions(listChannels), refetchInterval: 30_000 });
  const { data: me } = useQuery(queryOptions(myName));
  return (
    <aside>
      <div className="brand">
        <img src="/icon.svg" alt="" /> Chat
      </div>
      <nav aria-label="Channels">
        {list?.map(({ name }) => (
          <Link key={name} href={`/c/${name}`} className={(isCurrent) => (isCurrent ? "current" : "")}>
            {name}
          </Link>
        ))}
        <Link href="/new" className={(isCurrent) => (isCurrent ? "add current" : "add")}>
          New channel
        </Link>
      </nav>
      {me !== undefined && (
        <footer>
          <Avatar name={me} />
          <b>{me}</b>
          <button className="plain" onClick={signOut}>
            Sign out
          </button>
        </footer>
      )}
    </aside>
  );
}

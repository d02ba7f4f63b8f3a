import { useQueryClient } from "@tanstack/react-query";
import { server } from "pu-239";
import { subscribe } from "pu-239/client";
import { context } from "pu-239/server";
import { useEffect, useState, useSyncExternalStore } from "react";
import { changesOf } from "./changes.server";
import { authed } from "./session.server";

/** Yields at once, which covers what a tab has missed, and then after each change. */
const watchNotes = server(
  authed.handler(async function* ({ user }) {
    const changes = changesOf(user.id, context().signal);
    yield;
    for await (const _ of changes) yield;
  }),
);

function onVisibilityChange(listener: () => void): () => void {
  document.addEventListener("visibilitychange", listener);
  return () => document.removeEventListener("visibilitychange", listener);
}

/** Keeps the page in step with the user's other tabs, and shows whether it can. */
export function Live() {
  const client = useQueryClient();
  const [state, setState] = useState<"Live" | "Reconnecting" | "Offline">("Live");
  // Browsers allow six HTTP/1 connections to a host, so a tab that nobody sees gives up its own.
  const hidden = useSyncExternalStore(onVisibilityChange, () => document.hidden);

  useEffect(() => {
    if (hidden) return undefined;
    // This asks for the session too, since another tab may have signed out.
    function refresh(now: typeof state) {
      setState(now);
      void client.cancelQueries().then(() => client.invalidateQueries());
    }
    return subscribe(() => watchNotes(), {
      onData: () => refresh("Live"),
      onError: (_error, { willRetry }) => refresh(willRetry ? "Reconnecting" : "Offline"),
    });
  }, [client, hidden]);

  return <span className={state === "Live" ? "live" : "live off"}>{state}</span>;
}

import { server } from "pu-239";
import { context } from "pu-239/server";
import { useEffect, useState, useSyncExternalStore } from "react";
import { changesOf } from "./changes.server";
import { me } from "./session.server";

const RECONNECT_MS = 1500;

/** Yields at once, which covers what a tab has missed, and then after each change. */
const watchNotes = server(async function* () {
  const changes = changesOf(me().id, context().signal);
  yield;
  for await (const _ of changes) yield;
});

function onVisibilityChange(listener: () => void): () => void {
  document.addEventListener("visibilitychange", listener);
  return () => document.removeEventListener("visibilitychange", listener);
}

/** Calls `refresh` whenever the notes may have changed, and returns whether the server is out of reach. */
export function useLiveUpdates(refresh: () => void): boolean {
  const [offline, setOffline] = useState(false);
  // Browsers allow six HTTP/1 connections to a host, so a tab that nobody sees gives up its own.
  const hidden = useSyncExternalStore(onVisibilityChange, () => document.hidden);

  useEffect(() => {
    if (hidden) return;
    const controller = new AbortController();
    async function watch() {
      try {
        for await (const _ of watchNotes.with({ signal: controller.signal })()) {
          setOffline(false);
          refresh();
        }
      } catch {
        if (controller.signal.aborted) return;
        setOffline(true);
        // If it is the session that has ended, this is how the page finds out.
        refresh();
      }
      setTimeout(watch, RECONNECT_MS);
    }
    void watch();
    return () => controller.abort();
  }, [refresh, hidden]);

  return offline;
}

import { and, desc, eq, sql } from "drizzle-orm";
import { server } from "pu-239";
import { useCallback, useState } from "react";
import { Composer } from "./Composer";
import { db } from "./db.server";
import { useQuery } from "./hooks";
import { useLiveUpdates } from "./live";
import { NoteCard } from "./NoteCard";
import { Problem } from "./Problem";
import { notes } from "./schema.server";
import { me } from "./session.server";

const listNotes = server(async (search: string) =>
  db.query.notes.findMany({
    columns: { id: true, text: true, tags: true, createdAt: true },
    with: { attachments: { columns: { id: true, name: true, size: true } } },
    where: and(eq(notes.userId, me().id), sql`instr(${notes.searchText}, ${search.toLowerCase()})`),
    orderBy: desc(notes.id),
  }),
);

/** Drizzle infers this type from the query, and pu-239 derives the codec from it. */
export type Note = Awaited<ReturnType<typeof listNotes>>[number];

export function Notes({ checkSession }: { checkSession: () => void }) {
  const [search, setSearch] = useState("");
  const load = useCallback(
    async (signal: AbortSignal) => ({ search, notes: await listNotes.with({ signal })(search.trim()) }),
    [search],
  );
  const { data: found, error, reload } = useQuery(load);
  const refresh = useCallback(() => {
    reload();
    // Another tab may have signed out, or signed in as someone else.
    checkSession();
  }, [reload, checkSession]);
  const offline = useLiveUpdates(refresh);

  return (
    <>
      <Composer onAdded={() => setSearch("")} />
      <div className="row">
        <input
          type="search"
          aria-label="Search"
          placeholder="Search text or #tag"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
        <span className={offline ? "live off" : "live"}>{offline ? "Reconnecting" : "Live"}</span>
      </div>
      <Problem error={error} onRetry={reload} />
      {!found && !error && <div className="card loading" role="status" aria-label="Loading" />}
      {found?.notes.length === 0 && (
        <div className="empty">
          <h2>{found.search ? `Nothing matches “${found.search}”` : "No notes yet"}</h2>
          <p className="muted">
            {found.search
              ? "Try another word."
              : "Write one above. Open a second window to see it arrive there."}
          </p>
        </div>
      )}
      {found?.notes.map((note) => (
        <NoteCard key={note.id} note={note} onTag={(tag) => setSearch(`#${tag}`)} />
      ))}
    </>
  );
}

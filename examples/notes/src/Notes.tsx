import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { and, desc, eq, sql } from "drizzle-orm";
import { server } from "pu-239";
import { queryOptions } from "pu-239/query";
import { useState } from "react";
import { z } from "zod";
import { Composer } from "./Composer";
import { db } from "./db.server";
import { Live } from "./Live";
import { NoteCard } from "./NoteCard";
import { Problem } from "./Problem";
import { notes } from "./schema.server";
import { authed } from "./session.server";

const listNotes = server(
  authed.input(z.string().trim().toLowerCase()).handler(async ({ input: search, user }) =>
    db.query.notes.findMany({
      columns: { id: true, text: true, tags: true, createdAt: true },
      with: { attachments: { columns: { id: true, name: true, size: true } } },
      where: and(eq(notes.userId, user.id), sql`instr(${notes.searchText}, ${search})`),
      orderBy: desc(notes.id),
    }),
  ),
);

/** Drizzle infers this type from the query, and pu-239 derives the codec from it. */
export type Note = Awaited<ReturnType<typeof listNotes>>[number];

export function Notes() {
  const [search, setSearch] = useState("");
  // A new search cancels the last one, on the server too.
  const found = useQuery({ ...queryOptions(listNotes, search), placeholderData: keepPreviousData });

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
        <Live />
      </div>
      <Problem error={found.error} onRetry={() => found.refetch()} />
      {found.isPending && <div className="card loading" role="status" aria-label="Loading" />}
      {found.data?.length === 0 && !found.isPlaceholderData && (
        <div className="empty">
          <h2>{search ? `Nothing matches “${search}”` : "No notes yet"}</h2>
          <p className="muted">
            {search ? "Try another word." : "Write one above. Open a second window to see it arrive there."}
          </p>
        </div>
      )}
      {found.data?.map((note) => (
        <NoteCard key={note.id} note={note} onTag={(tag) => setSearch(`#${tag}`)} />
      ))}
    </>
  );
}

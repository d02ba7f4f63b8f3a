import { randomUUID } from "node:crypto";
import { readFile, rm, writeFile } from "node:fs/promises";
import { useMutation } from "@tanstack/react-query";
import { and, eq } from "drizzle-orm";
import { RpcError, server, type u32, type Upload } from "pu-239";
import { mutationOptions } from "pu-239/query";
import type { ChangeEvent } from "react";
import { announceChange } from "./changes.server";
import { attachmentPath, db } from "./db.server";
import type { Note } from "./Notes";
import { Problem } from "./Problem";
import { attachments, notes } from "./schema.server";
import { requireUser } from "./session.server";

/**
 * Refuses a caller who has no session, or who does not own the note. Only server functions use it, so it stays
 * out of the browser too.
 */
async function findMyNote(id: u32) {
  const user = await requireUser();
  const where = and(eq(notes.id, id), eq(notes.userId, user.id));
  const note = await db.query.notes.findFirst({ where, with: { attachments: true } });
  if (!note) throw new RpcError("not_found", "There is no such note.");
  return note;
}

const deleteNote = server(async (id: u32) => {
  const note = await findMyNote(id);
  await db.delete(notes).where(eq(notes.id, id));
  announceChange(note.userId);
  for (const file of note.attachments) await rm(attachmentPath(file.id), { force: true });
});

const attachFile = server(
  async (noteId: u32, file: Upload) => {
    const note = await findMyNote(noteId);
    const id = randomUUID();
    try {
      await writeFile(attachmentPath(id), file.stream());
      await db.insert(attachments).values({ id, noteId, name: file.name, size: file.size });
    } catch (error) {
      await rm(attachmentPath(id), { force: true });
      throw error;
    }
    announceChange(note.userId);
  },
  { maxBodyBytes: 10_000_000 },
);

const downloadFile = server(async (noteId: u32, id: string) => {
  const file = (await findMyNote(noteId)).attachments.find((each) => each.id === id);
  if (!file) throw new RpcError("not_found", "There is no such file.");
  return new File([await readFile(attachmentPath(file.id))], file.name, { type: "application/octet-stream" });
});

function save(file: File) {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  URL.revokeObjectURL(href);
}

const when = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const sizeText = (bytes: number) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

export function NoteCard({ note, onTag }: { note: Note; onTag: (tag: string) => void }) {
  // A card does one thing at a time, so its three actions share a mutation. <Live> shows what they change.
  const {
    mutate: run,
    isPending: busy,
    error,
  } = useMutation(mutationOptions((action: () => Promise<void>) => action()));

  function attach({ target }: ChangeEvent<HTMLInputElement>) {
    const file = target.files?.[0];
    if (file) run(() => attachFile(note.id, file));
    target.value = "";
  }

  return (
    <article className="card" aria-busy={busy}>
      <p className="text">{note.text}</p>
      <div className="chips">
        {note.tags.map((tag) => (
          <button key={tag} className="tag" onClick={() => onTag(tag)}>
            #{tag}
          </button>
        ))}
        {note.attachments.map(({ id, name, size }) => (
          <button key={id} className="file" onClick={() => run(() => downloadFile(note.id, id).then(save))}>
            ↓ {name} <span className="muted">{sizeText(size)}</span>
          </button>
        ))}
      </div>
      <div className="row">
        <time dateTime={note.createdAt.toISOString()}>{when.format(note.createdAt)}</time>
        <label className="button">
          Attach
          <input type="file" disabled={busy} onChange={attach} />
        </label>
        <button className="danger" disabled={busy} onClick={() => run(() => deleteNote(note.id))}>
          Delete
        </button>
      </div>
      <Problem error={error} />
    </article>
  );
}

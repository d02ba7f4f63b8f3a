import { RpcError, server } from "pu-239";
import { useState, type KeyboardEvent, type SubmitEvent } from "react";
import { announceChange } from "./changes.server";
import { db } from "./db.server";
import { useAction } from "./hooks";
import { Problem } from "./Problem";
import { notes } from "./schema.server";
import { me } from "./session.server";

const addNote = server(async (text: string, tags: string[]) => {
  if (!text.trim()) throw new RpcError("invalid_argument", "A note needs some text.");
  const searchText = [text, ...tags].join("\n#").toLowerCase();
  const note = await db
    .insert(notes)
    .values({ userId: me().id, text, tags: [...new Set(tags)], searchText, createdAt: new Date() })
    .returning({ id: notes.id, text: notes.text, tags: notes.tags, createdAt: notes.createdAt })
    .get();
  announceChange(me().id);
  return note;
});

function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>) {
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

export function Composer({ onAdded }: { onAdded: () => void }) {
  const [text, setText] = useState("");
  const [tags, setTags] = useState("");
  const { busy, error, run } = useAction();

  function submit(event: SubmitEvent) {
    event.preventDefault();
    if (busy) return;
    run(async () => {
      await addNote(text.trim(), tags.split(/[\s,#]+/).filter(Boolean));
      setText("");
      setTags("");
      onAdded();
    });
  }

  return (
    <form className="card composer" onSubmit={submit}>
      <textarea
        aria-label="New note"
        placeholder="Write a note…"
        value={text}
        onChange={(event) => setText(event.target.value)}
        onKeyDown={submitOnEnter}
        readOnly={busy}
        autoFocus
      />
      <div className="row">
        <input
          aria-label="Tags"
          placeholder="Tags: work, ideas"
          value={tags}
          onChange={(event) => setTags(event.target.value)}
          readOnly={busy}
        />
        <button className="primary" disabled={busy}>
          Add note
        </button>
      </div>
      <Problem error={error} />
    </form>
  );
}

import { useMutation } from "@tanstack/react-query";
import { server } from "pu-239";
import { submit } from "pu-239/form";
import { mutationOptions } from "pu-239/query";
import type { KeyboardEvent, SubmitEvent } from "react";
import { z } from "zod";
import { announceChange } from "./changes.server";
import { db } from "./db.server";
import { Problem } from "./Problem";
import { notes } from "./schema.server";
import { authed } from "./session.server";

/** Only the server uses this, so the browser loads neither it nor Zod. */
const NewNote = z.object({
  text: z.string().trim().min(1, "A note needs some text."),
  tags: z.string().transform((text) => [...new Set(text.split(/[\s,#]+/).filter(Boolean))]),
});

const addNote = server(
  authed.input(NewNote).handler(async ({ input: { text, tags }, user }) => {
    const searchText = [text, ...tags].join("\n#").toLowerCase();
    const note = await db
      .insert(notes)
      .values({ userId: user.id, text, tags, searchText, createdAt: new Date() })
      .returning({ id: notes.id, text: notes.text, tags: notes.tags, createdAt: notes.createdAt })
      .get();
    announceChange(user.id);
    return note;
  }),
  { form: true },
);

function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>) {
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

export function Composer({ onAdded }: { onAdded: () => void }) {
  const { mutate, isPending, error } = useMutation(
    mutationOptions((fields: FormData) => submit(addNote, fields)),
  );

  function onSubmit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    if (isPending) return;
    const form = event.currentTarget;
    mutate(new FormData(form), {
      onSuccess() {
        form.reset();
        onAdded();
      },
    });
  }

  return (
    <form className="card composer" onSubmit={onSubmit}>
      <textarea
        name="text"
        aria-label="New note"
        placeholder="Write a note…"
        onKeyDown={submitOnEnter}
        readOnly={isPending}
        autoFocus
      />
      <div className="row">
        <input name="tags" aria-label="Tags" placeholder="Tags: work, ideas" readOnly={isPending} />
        <button className="primary" disabled={isPending}>
          Add note
        </button>
      </div>
      <Problem error={error} />
    </form>
  );
}

import { useMutation } from "@tanstack/react-query";
import { fieldErrors, redirect, RpcError, server } from "pu-239";
import { formProps, submit } from "pu-239/form";
import { mutationOptions } from "pu-239/query";
import { z } from "zod";
import { authed } from "./auth.server";
import { db } from "./db.server";
import { channels } from "./schema.server";
import { listChannels } from "./Sidebar";

const Fields = z.object({
  name: z.string().regex(/^[a-z0-9-]{1,30}$/, "Use up to 30 lower-case letters, digits and hyphens."),
  topic: z.string().trim().max(120, "A topic can have 120 characters at most.").optional(),
});

const addChannel = server(
  authed.input(Fields).handler(async ({ input }) => {
    const added = await db.insert(channels).values(input).onConflictDoNothing().returning();
    if (added.length === 0) throw new RpcError("conflict", `There is a channel #${input.name} already.`);
    throw redirect(`/c/${input.name}`);
  }),
  { form: true },
);

export function NewChannel() {
  const add = useMutation(
    mutationOptions((fields: FormData) => submit(addChannel, fields), { invalidates: [listChannels] }),
  );
  const problems = fieldErrors(add.error);
  return (
    <main className="centered">
      <form
        className="card"
        {...formProps(addChannel)}
        onSubmit={(event) => {
          event.preventDefault();
          add.mutate(new FormData(event.currentTarget));
        }}
      >
        <h1>New channel</h1>
        <label>
          Name <input name="name" placeholder="release-notes" aria-invalid={!!problems.name} autoFocus />
          <span role="alert">{problems.name}</span>
        </label>
        <label>
          Topic <input name="topic" placeholder="Optional" aria-invalid={!!problems.topic} />
          <span role="alert">{problems.topic}</span>
        </label>
        {add.error && !problems.name && !problems.topic && <p role="alert">{add.error.message}</p>}
        <button disabled={add.isPending}>Create channel</button>
      </form>
    </main>
  );
}

"use client";
import { cookies } from "next/headers";
import { RpcError, server } from "pu-239";
import { useState } from "react";
import { entries, type Entry } from "./entries";

export const openBook = server(async () => {
  const name = (await cookies()).get("name")?.value ?? "";
  return { name, entries };
});

const sign = server(async (name: string, message: string) => {
  if (!message.trim()) throw new RpcError("invalid_argument", "Write a message first.");
  (await cookies()).set("name", name);
  entries.unshift({ id: entries.length, name, message, at: new Date() });
  return entries;
});

export function Guestbook({ name: known, initial }: { name: string; initial: Entry[] }) {
  const [shown, setShown] = useState(initial);
  const [name, setName] = useState(known);
  const [problem, setProblem] = useState("");

  async function submit(form: FormData) {
    try {
      setShown(await sign(name, form.get("message") as string));
      setProblem("");
    } catch (error) {
      setProblem((error as Error).message);
    }
  }

  return (
    <>
      <form action={submit} style={{ display: "grid", gap: "0.5rem", justifyItems: "start" }}>
        <label>
          Name <input value={name} onChange={(event) => setName(event.target.value)} required />
        </label>
        <label>
          Message <input name="message" />
        </label>
        <button>Sign</button>
        <output>{problem}</output>
      </form>
      <ul>
        {shown.map(({ id, name, message, at }) => (
          <li key={id}>{`${name}: ${message} (${at.toISOString().slice(0, 10)})`}</li>
        ))}
      </ul>
    </>
  );
}

import { Guestbook, openBook } from "./Guestbook";

/** A Server Component calls the function directly. It reads a cookie, so Next renders this page for each request. */
export default async function Home() {
  const { name, entries } = await openBook();
  return (
    <main>
      <h1>Guestbook</h1>
      <Guestbook name={name} initial={entries} />
    </main>
  );
}

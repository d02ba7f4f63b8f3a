/** Ordinary functions that lean on inference and on the platform's types, called from Chromium. */
import { expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { eventually, page, startVite, vite, viteConfig } from "../support/dev.ts";
import { createProject } from "../support/project.ts";

const FORM = '<form><input name="title" value="Hi"><input name="photo" type="file"></form><pre></pre>';

const MAIN = `
  import { RpcError, server } from "pu-239";
  interface Note { id: number; text: string; tags: string[] }
  const notes: Note[] = [{ id: 1, text: "a", tags: [] }];
  const byId: Record<string, Note> = {};
  class Page<T> { constructor(public items: T[], public next?: number) {} }
  const enum Can { Read = 1 << 0, Edit = 1 << 1 }

  const last = server(async () => notes[notes.length]);
  const lookUp = server(async (id: string) => ({ note: byId[id], firstTag: notes[0].tags[0] ?? null }));
  const split = server(async (text: string) => { const [key, value] = text.split("="); return { key, value }; });
  const paged = server(async () => new Page(notes, 2));
  const save = server(async (_state: string | null, form: FormData) => [form.get("title"), (form.get("photo") as File).size]);
  const search = server(async (query: URLSearchParams) => query.getAll("tag"));
  const parse = server(async (text: string) => { try { return { data: JSON.parse(text) as number }; } catch (error) { return { error }; } });
  const each = server(() => Promise.allSettled([1, 2].map(async (id) => notes[id - 1] ?? Promise.reject(new RpcError("not_found", "Gone")))));
  const rights = server(async () => ({ can: (Can.Read | Can.Edit) as Can }));
  const field = server(async <K extends keyof Note>(key: K) => notes[0][key]);
  const cast = server(async () => JSON.parse('{ "id": 1, "extra": 2 }') as { id: number });

  const shown = (_: string, value: unknown) => (value instanceof RpcError ? value.message : value === undefined ? "undefined" : value);
  Promise.all([
    last(), lookUp("x"), split("a"), paged(), save(null, new FormData(document.forms[0])), search(new URLSearchParams("tag=a&tag=b")),
    each(), rights(), field("text"), cast(), parse("{"),
  ]).then((all) => JSON.stringify(all, shown), (error) => JSON.stringify([String(error)]))
    .then((text) => (document.querySelector("pre")!.textContent = text));`;

const NOTE = { id: 1, text: "a", tags: [] };
const EXPECTED = [
  "undefined",
  { note: "undefined", firstTag: null },
  { key: "a", value: "undefined" },
  { items: [NOTE], next: 2 },
  ["Hi", 0],
  ["a", "b"],
  [
    { status: "fulfilled", value: NOTE },
    { status: "rejected", reason: "Gone" },
  ],
  { can: 3 },
  "a",
  { id: 1 },
];

const project = createProject(
  { "index.html": page("/main.ts", FORM), "main.ts": MAIN, "vite.config.js": viteConfig() },
  ["vite"],
);

async function answersAt(url: string): Promise<unknown> {
  const tab = await openPage(url);
  return JSON.parse((await tab.page.locator("pre:not(:empty)").textContent())!);
}

test("the dev server shows an error's message, and warns of a dropped property", async () => {
  const dev = await startVite(project);
  expect(await answersAt(dev.url)).toEqual([...EXPECTED, { error: expect.stringContaining("JSON") }]);
  await eventually(() => expect(dev.output()).toContain("main.ts:cast returned result.extra"));
  await dev.stop();
});

test("a build gives the same answers, with the error masked", async () => {
  await vite(project, "build");
  const { url } = await project.serve();
  expect(await answersAt(url)).toEqual([...EXPECTED, { error: expect.stringMatching(/^Internal error/) }]);
});

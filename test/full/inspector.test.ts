import type { Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { openPage, type Tab } from "../support/browser.ts";
import { eventually, page as html, startVite, viteConfig } from "../support/dev.ts";
import { createProject } from "../support/project.ts";

const project = createProject(
  {
    "vite.config.js": viteConfig(),
    "index.html": html("/src/main.ts"),
    "src/main.ts": `import * as notes from "./notes"; Object.assign(window, notes);`,
    "src/notes.ts": `import { RpcError, server, type u32 } from "pu-239";
      interface Note { id: u32; text: string; tags: string[]; createdAt: Date }
      const notes: Note[] = [];
      export const listNotes = server(async () => notes);
      export const addNote = server(async (text: string, tags: string[]) => {
        notes.push({ id: notes.length + 1, text, tags, createdAt: new Date() });
        return notes.at(-1)!;
      });
      export const removeNote = server(async (id: u32): Promise<void> => {
        throw new RpcError("not_found", "there is no note " + id);
      });
      export const watchNotes = server(async function* () { yield* notes; });`,
  },
  ["vite"],
);

const MARKUP = `<img src=x onerror="document.title='run'"></pre><script>document.title='run'</script>`;

let app: Page;
let inspector: Tab;
let url: string;
const newest = () => inspector.page.locator("#calls details").first();
const rows = (count: number) =>
  eventually(async () => expect(await inspector.page.locator("#calls details").count()).toBe(count));

beforeAll(async () => {
  ({ url } = await startVite(project));
  ({ page: app } = await openPage(url));
  await app.evaluate("listNotes()");
  inspector = await openPage(`${url}/__pu-239`, { viewport: { width: 1100, height: 660 }, locale: "en-GB" });
});

test("it lists each function with its signature and place, and filters them", async () => {
  const { page } = inspector;
  const item = await page.locator("#functions li", { hasText: "addNote" }).textContent();
  expect(item).toContain("(text: string, tags: string[]) => ");
  expect(item).toContain("src/notes.ts:5");
  await page.fill("#filter", "REMOVE");
  expect(await page.locator("#functions b").allTextContents()).toEqual(["removeNote"]);
  await page.fill("#filter", "");
  expect(await page.locator("#functions b").count()).toBe(4);
});

test("it shows earlier calls, and live ones with their arguments, result, time and bytes", async () => {
  await rows(1);
  await app.evaluate(`addNote("Buy milk", ["home"])`);
  await rows(2);
  expect(await newest().locator("summary").textContent()).toMatch(
    /addNote.*Buy milk.*ok[\d.]+ ms2\d B in, \d\d B out/,
  );
  expect(await newest().locator("pre").allTextContents()).toEqual([
    "[ 'Buy milk', [ 'home' ] ]",
    expect.stringMatching(/id: 1,\s+text: 'Buy milk',[^]*createdAt: \d{4}-/),
  ]);
});

test("it shows an error", async () => {
  await app.evaluate("removeNote(9).catch(() => {})");
  await rows(3);
  expect(await newest().textContent()).toContain("not_found: there is no note 9");
});

test("a call can be made again, with other arguments", async () => {
  const { page } = inspector;
  const row = page.locator("#calls details", { hasText: "addNote" });
  await row.locator("summary").click();
  await row.getByText("Call again").click();
  expect(await page.inputValue("#arguments")).toBe('["Buy milk",["home"]]');
  await page.fill("#arguments", '["Water the plants", ["home", "weekly"]]');
  // The picture in the docs: SCREENSHOT=docs/inspector.png npx vitest run test/full/inspector.test.ts
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await page.click("#form button");
  await eventually(async () =>
    expect(await page.textContent("#answer")).toMatch(/^200 [^]*"Water the plants"/),
  );
  expect(await app.evaluate("listNotes().then((notes) => notes.length)")).toBe(2);
  expect(inspector.errors).toEqual([]);
  await page.fill("#arguments", "[1, []]");
  await page.press("#arguments", "Control+Enter");
  await eventually(async () => expect(await page.textContent("#answer")).toMatch(/^400 [^]*expected string/));
});

test("markup in a value, a signature or a diagnostic stays text, and the list follows edits", async () => {
  const { page } = inspector;
  await page.click("#clear");
  await app.evaluate((text) => (window as any).addNote(text, []), MARKUP);
  await rows(1);
  expect(await newest().locator("pre").first().textContent()).toContain("<img src=x onerror=");
  project.edit("src/notes.ts", "(id: u32)", `(id: ${JSON.stringify(MARKUP)})`);
  await page.locator("#functions code", { hasText: "<img src=x" }).waitFor();
  project.edit("src/notes.ts", "(id: ", "(id: : ");
  await page.locator("#problem", { hasText: "<img src=x" }).waitFor();
  expect(await page.locator("body img, body script").count()).toBe(0);
  expect(await page.title()).toBe("pu-239 inspector");
});

test("a page of another origin can neither read it nor open it", async () => {
  const other = createProject({ "index.html": "<p>another app</p>" }, ["vite"]);
  const { page } = await openPage((await startVite(other)).url);
  // Vite's own CORS default lets any local origin read an answer, so this is the guard's doing.
  expect(
    await page.evaluate((from) => fetch(from).then(({ status }) => status), `${url}/__pu-239/calls`),
  ).toBe(403);
  await page.evaluate((to) => void (location.href = to), `${url}/__pu-239`);
  await page.getByText("The inspector is closed to other sites.").waitFor();
});

import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Page } from "playwright-core";
import { configure, http } from "pu-239/client";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { closeContext, launchBrowser, openPage, type Tab } from "../support/browser.ts";
import { buildProject } from "../support/compile.ts";
import { installExample, startScript } from "../support/examples.ts";
import { mustRun, onCleanup, type Project, type Running } from "../support/project.ts";

const PASSWORD = "correct horse";
const WAIT = { timeout: 60_000 };

let project: Project;
let stubs: any;

/** The app's stubs, for calls that its page would never make. Exporting a function does not change its id. */
async function buildStubs() {
  const copy = await installExample("notes");
  const functions = {
    "Composer.tsx": "addNote",
    "Notes.tsx": "listNotes",
    "NoteCard.tsx": "deleteNote, attachFile, downloadFile",
    "Live.tsx": "watchNotes",
  };
  let entry = "";
  for (const [file, names] of Object.entries(functions)) {
    copy.write({ [`src/${file}`]: `${copy.read(`src/${file}`)}\nexport { ${names} };` });
    entry += `export { ${names} } from "./${file}";\n`;
  }
  await buildProject(copy.write({ "src/main.ts": entry }));
  return copy.import("dist/client/main.js");
}

beforeAll(async () => {
  project = await installExample("notes");
  await mustRun("npm", ["run", "build", "--", "--sourcemap"], project.root);
  stubs = await buildStubs();
});

afterEach(async () => {
  for (const context of (await launchBrowser()).contexts()) await closeContext(context);
});

const click = (page: Page, name: string | RegExp) => page.getByRole("button", { name }).first().click();

async function submitAccount(page: Page, button: string, name: string, password = PASSWORD) {
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Password").fill(password);
  await click(page, button);
}

async function addNote(page: Page, text: string, tags = "") {
  await page.getByLabel("New note").fill(text);
  await page.getByLabel("Tags").fill(tags);
  await click(page, "Add note");
  await expect.poll(() => page.getByLabel("New note").inputValue(), WAIT).toBe("");
}

const expectNotes = (page: Page, texts: string[]) =>
  expect.poll(() => page.locator("article .text").allTextContents(), WAIT).toEqual(texts);

const expectAlert = (page: Page, text: string) =>
  expect.poll(() => page.getByRole("alert").allTextContents(), WAIT).toEqual([expect.stringContaining(text)]);

test("the example passes its own type check", async () => {
  expect((await mustRun("npm", ["run", "--silent", "typecheck"], project.root)).stdout).toBe("");
});

test("server text and the database driver are in no client file, source maps included", () => {
  const client = project.textUnder("dist/client");
  const server = project.textUnder("dist/server");
  expect(client).toContain("sourcesContent");
  expect(client).toContain("function submitOnEnter");
  const markers = [
    "A note needs some text",
    "There is no such note",
    "passwordHash",
    "drizzle-orm",
    "libsql",
  ];
  expect(markers.filter((marker) => server.includes(marker))).toEqual(markers);
  expect(markers.filter((marker) => client.includes(marker))).toEqual([]);
});

describe.each([
  ["in a production build", "start"],
  ["in development", "dev"],
])("%s", (_, script) => {
  const database = `data/${script}.db`;
  let server: Running;

  async function startServer(port: string) {
    server = await startScript(project, script, ["--port", port], { NOTES_DB: database });
  }

  async function stopServer() {
    await server.stop("SIGKILL");
    // npm may have gone before its child, and Vite will not start while the process that holds its lock exists.
    await vi.waitFor(() => expect(() => process.kill(-server.pid, 0)).toThrow("ESRCH"), WAIT);
  }

  async function signUp(name: string): Promise<Tab> {
    const tab = await openPage(server.url);
    await submitAccount(tab.page, "Create account", name);
    await tab.page.getByText("No notes yet").waitFor();
    return tab;
  }

  /** Calls functions from outside the page, with a tab's cookies or with none. */
  async function callerFor(tab?: Tab): Promise<any> {
    const cookies = (await tab?.context.cookies()) ?? [];
    const cookie = cookies.map(({ name, value }) => `${name}=${value}`).join("; ");
    configure({ transport: http({ url: `${server.url}/api` }) });
    const options = { headers: { cookie } };
    return Object.fromEntries(Object.keys(stubs).map((name) => [name, stubs[name].with(options)]));
  }

  beforeAll(() => startServer("0"));
  afterAll(stopServer);
  afterEach(({ task }) => {
    if (task.result?.state === "fail") console.error(`The server printed:\n${server.output()}`);
  });

  test("a note is added, survives a restart, and is deleted", async () => {
    const { page, errors } = await signUp("restart");
    await addNote(page, "<b>Buy milk</b>", "home");
    await expectNotes(page, ["<b>Buy milk</b>"]);
    expect(errors).toEqual([]);
    expect(server.output()).not.toMatch(/error|warn/i);

    await stopServer();
    await expectAlert(page, "Cannot reach the server.");
    await page.getByText("Reconnecting").waitFor();
    await startServer(new URL(server.url).port);
    await page.getByText("Live", { exact: true }).waitFor();

    const later = await openPage(server.url, { context: page.context() });
    await expectNotes(later.page, ["<b>Buy milk</b>"]);
    await click(later.page, "Delete");
    await later.page.getByText("No notes yet").waitFor();
    await expectNotes(page, []);
    expect(later.errors).toEqual([]);
  });

  test("search finds text in any case, and tags, and takes wildcards as text", async () => {
    const { page, errors } = await signUp("search");
    await addNote(page, "Élan at 100%", "work, ideas");
    await addNote(page, "Water the plants after work");
    const search = page.getByLabel("Search");
    await search.fill("éLAN");
    await expectNotes(page, ["Élan at 100%"]);
    await search.fill("work");
    await expectNotes(page, ["Water the plants after work", "Élan at 100%"]);
    await click(page, "#work");
    await expectNotes(page, ["Élan at 100%"]);
    await search.fill("_");
    await page.getByText("Nothing matches “_”").waitFor();
    expect(errors).toEqual([]);
  });

  test("signing up, out and in, with each refusal", async () => {
    const tab = await signUp("account");
    const { page, context } = tab;
    await addNote(page, "mine");
    const [cookie] = await context.cookies();
    expect(cookie).toMatchObject({ httpOnly: true, sameSite: "Lax" });
    const stored = project.textUnder("data");
    expect(stored).toContain("account");
    expect([PASSWORD, cookie!.value].filter((secret) => stored.includes(secret))).toEqual([]);

    const withOldCookie = await callerFor(tab);
    await click(page, "Sign out");
    await submitAccount(page, "Create account", "ACCOUNT");
    await expectAlert(page, "That name is taken");
    await expect(withOldCookie.listNotes("")).rejects.toMatchObject({ code: "unauthenticated" });
    await submitAccount(page, "Create account", "another", "short");
    await expectAlert(page, "8 characters or more");
    await click(page, "I have an account");
    await submitAccount(page, "Sign in", "account", "wrong password");
    await expectAlert(page, "Wrong name or password.");
    await submitAccount(page, "Sign in", "account");
    await expectNotes(page, ["mine"]);
  });

  test("an attachment comes back byte for byte, and goes with its note", async () => {
    const { page, errors } = await signUp("files");
    const stored = () => readdirSync(project.path(`${database}-files`));
    const attach = (name: string, buffer: Buffer) =>
      page.getByLabel("Attach").setInputFiles({ name, mimeType: "image/png", buffer });
    const bytes = Buffer.from(Uint8Array.from({ length: 3_000_000 }, (_, index) => index % 251));
    await addNote(page, "with a file");
    await attach("plan é.png", bytes);
    const [download] = await Promise.all([page.waitForEvent("download"), click(page, /plan é\.png 3\.0 MB/)]);
    expect(download.suggestedFilename()).toBe("plan é.png");
    expect(readFileSync(await download.path()).equals(bytes)).toBe(true);
    expect(errors).toEqual([]);

    await attach("large.png", Buffer.alloc(10_000_001));
    await expectAlert(page, "too large");
    expect(stored()).toHaveLength(1);
    await click(page, "Delete");
    await expect.poll(stored, WAIT).toEqual([]);
  });

  test("a second tab follows the first, and is signed out with it", async () => {
    const first = await signUp("tabs");
    const second = await openPage(server.url, { context: first.context });
    await second.page.getByText("No notes yet").waitFor();
    await addNote(first.page, "from the first");
    await expectNotes(second.page, ["from the first"]);
    await click(second.page, "Delete");
    await expectNotes(first.page, []);
    expect([...first.errors, ...second.errors]).toEqual([]);
    await click(first.page, "Sign out");
    await second.page.getByText("Start taking notes").waitFor();
  });

  test("nobody else can see or change a user's notes", async () => {
    const owner = await callerFor(await signUp("owner"));
    const other = await callerFor(await signUp("other"));
    const stranger = await callerFor();
    const file = new File(["private"], "private.txt");
    const { id } = await owner.addNote({ text: "private", tags: "" });
    await owner.attachFile(id, file);
    const before = await owner.listNotes("");
    const attempts = (caller) => [
      caller.deleteNote(id),
      caller.attachFile(id, file),
      caller.downloadFile(id, before[0].attachments[0].id),
    ];
    const codesOf = (calls) => Promise.all(calls.map((call) => call.catch((error) => error.code)));

    expect(await other.listNotes("")).toEqual([]);
    expect(await codesOf(attempts(other))).toEqual(Array(3).fill("not_found"));
    const more = [
      stranger.listNotes(""),
      stranger.addNote({ text: "x", tags: "" }),
      stranger.watchNotes().next(),
    ];
    expect(await codesOf([...attempts(stranger), ...more])).toEqual(Array(6).fill("unauthenticated"));
    expect(await owner.listNotes("")).toEqual(before);
    await owner.deleteNote(id);
    expect(await (await fetch(`${server.url}/${database}`)).text()).not.toContain("SQLite format");
  });

  test("a request forged by a page of another origin is refused", async () => {
    const { page, context } = await signUp("visitor");
    const [sent] = await Promise.all([page.waitForRequest(/fn=addNote/), addNote(page, "once")]);
    const call = { url: sent.url(), bytes: [...sent.postDataBuffer()!] };
    const replay = ({ url, bytes }: typeof call) =>
      fetch(url, {
        method: "POST",
        mode: "no-cors",
        credentials: "include",
        body: new Uint8Array(bytes),
      }).then(
        () => {},
        () => {},
      );

    // Only the port differs, so the browser sends the cookie, and the origin check is all that protects the user.
    const site = createServer((_, response) =>
      response.setHeader("content-type", "text/html").end("<p>Hello"),
    );
    const { hostname } = new URL(server.url);
    await once(site.listen(0, hostname), "listening");
    onCleanup(() => site.close());
    const forger = await openPage(`http://${hostname}:${(site.address() as AddressInfo).port}`, { context });
    const [refusal] = await Promise.all([
      forger.page.waitForResponse(/fn=addNote/),
      forger.page.evaluate(replay, call),
    ]);
    expect(await refusal.request().headerValue("cookie")).toContain("notes_session=");
    expect(refusal.status()).toBe(403);

    // The same request from the app's own page does add a note.
    await page.evaluate(replay, call);
    await page.reload();
    await expectNotes(page, ["once", "once"]);
  });

  if (script === "dev") {
    test("an edited body answers the next call, and the page keeps its state", async () => {
      const tab = await signUp("editor");
      const { page, errors } = tab;
      await page.getByLabel("Search").fill("hello");
      project.edit("src/Composer.tsx", "userId: user.id, text,", "userId: user.id, text: `EDITED ${text}`,");
      await (await callerFor(tab)).addNote({ text: "hello", tags: "" });
      await expectNotes(page, ["EDITED hello"]);
      expect(await page.getByLabel("Search").inputValue()).toBe("hello");
      expect(await (await fetch(`${server.url}/src/Composer.tsx`)).text()).not.toMatch(/EDITED|db\.server/);
      expect(errors).toEqual([]);
    });
  }
});

test("the top-level code of a file with server functions runs only in the browser", async () => {
  project.write({
    "src/App.tsx": `${project.read("src/App.tsx")}\ndocument.title = "Set in the browser";\n`,
  });
  await mustRun("npm", ["run", "build"], project.root);
  for (const script of ["start", "dev"]) {
    const server = await startScript(project, script, ["--port", "0"]);
    const { page } = await openPage(server.url);
    // The form shows only once a function of App.tsx has answered, from a process that has no `document`.
    await page.getByText("Start taking notes").waitFor();
    expect(await page.title()).toBe("Set in the browser");
    await server.stop("SIGKILL");
  }
});

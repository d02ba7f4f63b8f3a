/** The samples of docs/forms.md, in Chromium, with and without script. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openPage, type TabOptions } from "../support/browser.ts";
import { callJson, page as pageWith, startVite, vite } from "../support/dev.ts";
import { createProject, REPO, run } from "../support/project.ts";

const samples = readFileSync(join(REPO, "docs/forms.md"), "utf8").matchAll(
  /^```tsx?\n\/\/ (\S+)\n([^]*?)^```$/gm,
);

const STATIC_PAGE = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
  <form action="/api?form=attach" method="post" enctype="multipart/form-data">
    <textarea name="text"></textarea>
    <input name="at" type="datetime-local">
    <select name="sizes" multiple><option>1<option>2<option>3</select>
    <input name="file" type="file"><input name="spare" type="file">
    <button name="intent" value="draft">Draft</button><button name="intent" value="send">Send</button>
  </form>`;

const project = createProject(
  {
    ...Object.fromEntries(Array.from(samples, ([, name, code]) => [name, code])),
    "vite.config.js": 'import pu239 from "pu-239/vite"; export default { plugins: [pu239()] };',
    "pu-239.config.ts": "export default { handler: { json: true } };",
    "tsconfig.json": JSON.stringify({
      compilerOptions: {
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        target: "esnext",
        module: "preserve",
        jsx: "react-jsx",
        types: [],
      },
      include: ["src"],
    }),
    "index.html": pageWith("/src/main.tsx", '<meta charset="utf-8"><main></main>'),
    "public/static.html": STATIC_PAGE,
    "src/attach.ts": `import { server } from "pu-239";
      import { context } from "pu-239/server";
      interface Input { text: string; at: Date; sizes: number[]; file: File; spare?: File; intent: "draft" | "send" }
      export const attach = server(async ({ file, ...rest }: Input) => {
        context().cookies.set("got", JSON.stringify({ ...rest, file: [file.name, file.type, await file.text()] }));
      }, { form: true });`,
    "src/ShortForm.tsx": `import { submit } from "pu-239/form";
      import { useActionState } from "react";
      import { addEvent } from "./events";
      import { Fields } from "./PlainForm";
      export function ShortForm() {
        const [message, action] = useActionState((_: string, data: FormData) => submit(addEvent, data).catch(String), "");
        return <form action={action}><Fields /><output>{message}</output></form>;
      }`,
    "src/main.tsx": `import { createRoot } from "react-dom/client";
      import { ActionForm } from "./ActionForm";
      import "./attach";
      import { HookForm } from "./HookForm";
      import { ShortForm } from "./ShortForm";
      const Form = { "/action": ActionForm, "/hook": HookForm, "/short": ShortForm }[location.pathname];
      if (Form) createRoot(document.querySelector("main")!).render(<Form />);`,
    "src/render.tsx": `import { renderToString } from "react-dom/server";
      import { ActionForm } from "./ActionForm";
      console.log('<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">' + renderToString(<ActionForm />));`,
  },
  ["vite", "zod"],
).link(
  ["react", "react-dom", "react-hook-form", "@types/react", "@types/react-dom"],
  join(REPO, "test/full/frameworks"),
);

const urls: Record<string, string> = {};

beforeAll(async () => {
  await vite(project, "build", "--ssr", "src/render.tsx", "--outDir", "rendered");
  project.write({
    "public/rendered.html": (await run(process.execPath, ["rendered/render.js"], project.root)).stdout,
  });
  await vite(project, "build");
  const [dev, preview, serve] = await Promise.all([
    startVite(project),
    startVite(project, "preview"),
    project.serve(),
  ]);
  Object.assign(urls, { dev: dev.url, preview: preview.url, serve: serve.url });
});

async function open(url: string, options?: TabOptions) {
  // Away from UTC, so that a date which is read in the browser's own zone shows.
  const tab = await openPage(url, { timezoneId: "Asia/Tokyo", ...options });
  onTestFinished(() => tab.context.close());
  return tab;
}

async function save(page: Page, fields: Record<string, string>): Promise<void> {
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text);
  await page.getByText("Save").click();
}

const GOOD = { Title: "Grüße & <b>", Seats: "12", Day: "2026-03-01", Link: "https://example.com/" };

async function expectSaved(page: Page, url: string): Promise<void> {
  await page.waitForURL(/\/events\/\d+$/);
  const events = await callJson(`${url}/api`, "listEvents");
  expect(page.url()).toBe(`${url}/events/${events.length}`);
  expect(events.at(-1)).toEqual({
    title: GOOD.Title,
    seats: 12,
    day: "2026-03-01T00:00:00.000Z",
    isPublic: true,
    links: [{ url: GOOD.Link }],
  });
}

test("the samples pass the type checker", async () => {
  const checked = await run(process.execPath, [join(REPO, "node_modules/typescript/bin/tsc")], project.root);
  expect(checked).toEqual({ code: 0, stdout: "", stderr: "" });
});

describe.each(["dev", "preview", "serve"])("with script off, under %s", (host) => {
  test("a refused form names its fields, Back keeps what was typed, and success redirects", async () => {
    const { page } = await open(`${urls[host]}/rendered.html`, { javaScriptEnabled: false });
    await page.getByLabel("Public").check();
    await save(page, { ...GOOD, Seats: "<i>1,5", Day: "" });
    await page.getByText("Please check the form").waitFor();
    expect(await page.locator("dt").allTextContents()).toEqual(["seats", "day"]);
    expect(await page.locator("dd").first().textContent()).toContain('"<i>1,5" is not a number');
    await page.goBack();
    expect(await page.getByLabel("Seats").inputValue()).toBe("<i>1,5");
    await save(page, { Seats: GOOD.Seats, Day: GOOD.Day });
    await expectSaved(page, urls[host]);
  });

  test("a hand-written form sends a file, comes back to its page, and gets its cookie", async () => {
    const address = `${urls[host]}/static.html?tab=2`;
    const { page, context } = await open(address, { javaScriptEnabled: false });
    await page.fill("textarea", "one\ntwo");
    await page.fill("[name=at]", "2026-03-01T09:30");
    await page.selectOption("select", ["1", "3"]);
    await page.setInputFiles("[name=file]", {
      name: 'é "x".txt',
      mimeType: "text/plain",
      buffer: Buffer.from("a\r\nb"),
    });
    await Promise.all([page.waitForEvent("load"), page.getByText("Send").click()]);
    expect(page.url()).toBe(address);
    const [cookie] = await context.cookies();
    expect(JSON.parse(decodeURIComponent(cookie.value))).toEqual({
      text: "one\ntwo",
      at: "2026-03-01T09:30:00.000Z",
      sizes: [1, 3],
      intent: "send",
      file: ['é "x".txt', "text/plain", "a\r\nb"],
    });
  });
});

test("another site's form is refused", async () => {
  const { page } = await open(`${urls.preview}/rendered.html`);
  await page
    .locator("form")
    .evaluate((form, site) => form.setAttribute("action", site + form.getAttribute("action")), urls.serve);
  const before = await callJson(`${urls.serve}/api`, "listEvents");
  await save(page, GOOD);
  await page.getByText("refused a cross-site request").waitFor();
  expect(await callJson(`${urls.serve}/api`, "listEvents")).toEqual(before);
});

test.each(["/action", "/hook"])("the form at %s shows issues in place, and then saves", async (path) => {
  const { page } = await open(urls.serve + path);
  const alerts = async () =>
    (await page.getByRole("alert").allTextContents()).join(" ").replace(/ +/g, " ").trim();
  expect(project.read("public/rendered.html").replaceAll("&amp;", "&")).toContain(
    `action="${await page.getAttribute("form", "action")}"`,
  );
  await page.getByLabel("Public").check();
  await save(page, { ...GOOD, Seats: "1,5", Day: "" });
  await page.getByText("is not a number").waitFor();
  expect(await alerts()).toBe('"1,5" is not a number. Write it like 1234.5. This is required.');
  await save(page, { ...GOOD, Title: "a", Link: "nowhere" });
  await page.getByText("not a web address").waitFor();
  expect(await alerts()).toBe("Use at least 3 letters. This is not a web address.");
  await save(page, GOOD);
  await expectSaved(page, urls.serve);
});

test("submit works as a React form's own action", async () => {
  const { page } = await open(`${urls.serve}/short`);
  await save(page, { ...GOOD, Seats: "" });
  await page.getByText("seats: This is required.").waitFor();
  await page.getByLabel("Public").check();
  await save(page, GOOD);
  await expectSaved(page, urls.serve);
});

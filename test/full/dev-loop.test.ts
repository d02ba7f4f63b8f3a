import { rmSync } from "node:fs";
import type { Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { eventually, page as html, startVite, vite, viteConfig } from "../support/dev.ts";
import { createProject, type Running } from "../support/project.ts";

const project = createProject(
  {
    "vite.config.js": viteConfig(),
    "index.html": html("/src/main.ts"),
    "src/types.ts": `export interface Person { name: string }`,
    "src/helper.ts": `export const prefix = "Hello";`,
    "src/pool.server.ts": `export const pool = { id: Math.random() };`,
    "src/worker.ts": `
      import { server } from "pu-239";
      const inWorker = server(async () => typeof process);
      inWorker().then((answer) => postMessage(answer));`,
    "src/main.ts": `
      import { server } from "pu-239";
      import * as client from "pu-239/client";
      import { prefix } from "./helper";
      import { pool } from "./pool.server";
      import type { Person } from "./types";
      const greet = server(async (person: Person) => prefix + ", " + Object.values(person).join());
      const poolId = server(async () => pool.id);
      const count = server(async function* (to: number) {
        for (let i = 1; i <= to; i++) yield i;
        await new Promise(() => {});
      });
      async function firstOf(to: number) {
        const items = [];
        for await (const item of count(to)) if (items.push(item) === to) return items;
      }
      const askWorker = () => new Promise((resolve) => {
        new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }).onmessage = ({ data }) => resolve(data);
      });
      Object.assign(window, { greet, poolId, firstOf, askWorker, client, loadedAt: Math.random() });`,
  },
  ["vite", "@types/node"],
);

let dev: Running;
let page: Page;
let loadedAt: number;
let poolId: number;
const inPage = (code: string): Promise<any> => page.evaluate(code);
const greet = () => inPage(`greet({ name: "Ada", age: 36 })`);
const overlay = () => page.locator("vite-error-overlay .message-body").textContent();
const overlayGone = () => page.waitForSelector("vite-error-overlay", { state: "detached" });

beforeAll(async () => {
  dev = await startVite(project);
  ({ page } = await openPage(dev.url));
  [loadedAt, poolId] = await inPage("Promise.all([loadedAt, poolId()])");
});

test("an edit to a body or a helper takes effect on the next call", async () => {
  expect(await greet()).toBe("Hello, Ada");
  project.edit("src/main.ts", '", "', '" there, "');
  expect(await greet()).toBe("Hello there, Ada");
  project.edit("src/helper.ts", "Hello", "Hi");
  expect(await greet()).toBe("Hi there, Ada");
});

test.each([
  [
    "a syntax error in a body",
    "src/main.ts",
    "pool.id",
    "pool.id +",
    /src\/main.ts:8:\d+ error: syntax error/,
  ],
  ["a syntax error in a helper", "src/helper.ts", "= ", "= = ", /src\/helper.ts:1:\d+ error: syntax error/],
  ["a type that cannot be sent", "src/types.ts", "string", "symbol", /error: .*"greet"[^]*symbol/],
  ["server code used in the browser", "src/main.ts", "client, ", "client, pool, ", /pool\.server/],
])(
  "%s shows in the overlay and the terminal, and goes when it is mended",
  async (_, file, from, to, message) => {
    const text = project.read(file);
    project.edit(file, from, to);
    expect(await overlay()).toMatch(message);
    await eventually(() => expect(dev.output()).toMatch(message));
    project.write({ [file]: text });
    await overlayGone();
    expect(await greet()).toBe("Hi there, Ada");
  },
);

test("through all of that the page has kept its state, and the server its pool", async () => {
  expect(await inPage("Promise.all([loadedAt, poolId()])")).toEqual([loadedAt, poolId]);
  expect(dev.output()).not.toContain("page reload");
});

test("an edit to a type gives the page new stubs", async () => {
  project.edit("src/types.ts", "name: string", "name: string; age: number");
  await eventually(async () => expect(await greet()).toBe("Hi there, Ada,36"));
  expect(await inPage("poolId()")).toBe(poolId);
});

test("a file may be imported before it is written, and deleted again", async () => {
  const main = project.read("src/main.ts");
  // The edit reloads the page. Vite may send its overlay to the page that is going, so the terminal is asked instead.
  const reconnected = page.waitForEvent("console", (message) => message.text() === "[vite] connected.");
  project.write({ "src/main.ts": `import "./later";\n${main}` });
  await reconnected;
  await eventually(() => expect(dev.output()).toContain('Failed to resolve import "./later"'));
  project.write({
    "src/later.ts": `import { server } from "pu-239"; const later = server(async () => 7); Object.assign(window, { later });`,
  });
  await eventually(async () => expect(await inPage("later()")).toBe(7));
  rmSync(project.path("src/later.ts"));
  project.write({ "src/main.ts": main });
  await eventually(async () =>
    expect(await inPage("[typeof later, typeof greet]")).toEqual(["undefined", "function"]),
  );
  await overlayGone();
});

test("a page that is opened while the code is broken loads once it is mended", async () => {
  project.edit("src/main.ts", "pool.id", "pool.id +");
  await overlay();
  await page.reload();
  expect(await overlay()).toContain("syntax error");
  project.edit("src/main.ts", "pool.id +", "pool.id");
  await eventually(async () => expect(await greet()).toBe("Hi there, Ada,36"));
});

test("a worker calls its own function", async () => {
  expect(await inPage("askWorker()")).toBe("object");
});

test.each(["http", "batch", "websocket"])(
  "over %s, a stream's items come as they are sent, and edits count",
  async (name) => {
    await inPage(`client.configure({ transport: client.${name}() })`);
    expect(await inPage("firstOf(3)")).toEqual([1, 2, 3]);
    project.write({ "src/helper.ts": `export const prefix = "${name}";` });
    expect(await greet()).toBe(`${name} there, Ada,36`);
  },
);

test("after a restart, a tab from before can call, though it has not reloaded", async () => {
  const { page: stale } = await openPage();
  // Without its hot-update socket, Vite's client never hears of the restart.
  await stale.routeWebSocket(/token=/, () => {});
  await stale.goto(dev.url);
  const before = await stale.evaluate("loadedAt");
  const { port } = new URL(dev.url);
  await dev.stop();
  dev = await startVite(project, "--port", port, "--strictPort");
  expect(await stale.evaluate(`Promise.all([greet({ name: "Ada", age: 36 }), loadedAt])`)).toEqual([
    "websocket there, Ada,36",
    before,
  ]);
  await dev.stop();
});

test("vite preview serves calls, streams, sockets and the worker", async () => {
  await vite(project, "build");
  const built = await openPage((await startVite(project, "preview")).url);
  for (const name of ["http", "websocket"]) {
    await built.page.evaluate(`client.configure({ transport: client.${name}() })`);
    expect(await built.page.evaluate("Promise.all([firstOf(2), askWorker()])")).toEqual([[1, 2], "object"]);
  }
});

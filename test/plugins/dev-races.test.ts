/** Edits that land while the dev server is in the middle of something else. */
import { expect, test, vi } from "vitest";
import { eventually } from "../support/dev.ts";
import { serve } from "./serve.ts";

/** Leaves a first call waiting for a module to connect, and replaces that module meanwhile. */
async function replaceWhileLoading(ending: string) {
  let connected!: () => void;
  vi.stubGlobal("connect", () => new Promise<void>((resolve) => (connected = resolve)));
  const { project, vite, call } = await serve({
    "main.ts": `import { server } from "pu-239";
      import { url } from "./db.server";
      export const where = server(async (): Promise<string> => url);`,
    "db.server.ts": `await (globalThis as any).connect(); ${ending}`,
  });
  const first = call("where");
  await eventually(() => expect(connected).toBeDefined());
  project.write({ "db.server.ts": `export const url = "new";` });
  return { vite, call, finishFirst: () => (connected(), first) };
}

test("a server module that loads after its replacement does not come back", async () => {
  const { call, finishFirst } = await replaceWhileLoading(`export const url = "old";`);
  expect(await call("where")).toBe("new");
  await finishFirst();
  expect(await call("where")).toBe("new");
});

test("a server module that fails after it has been mended leaves no error behind", async () => {
  const { vite, call, finishFirst } = await replaceWhileLoading(
    `export const url = ""; throw new Error("refused");`,
  );
  // The inspector takes in the edit, and loads nothing.
  await fetch(`${vite.resolvedUrls!.local[0]}__pu-239/functions`);
  expect(await finishFirst()).toMatchObject({ message: expect.stringContaining("refused") });
  expect(await call("where")).toBe("new");
});

test("an open page gets its new stubs though another page has loaded them first", async () => {
  const { project, vite, call, sent } = await serve({
    "types.ts": "export type Id = string;",
    "main.ts": `import { server } from "pu-239";
      import type { Id } from "./types";
      export const find = server(async (id: Id) => id);
      import.meta.hot.accept();`,
  });
  const { client } = vite.environments;
  const before = await client.transformRequest("/main.ts");

  project.write({ "types.ts": "export type Id = number;" });
  expect(await call("find", 5)).toBe(5);
  client.moduleGraph.invalidateAll();
  expect((await client.transformRequest("/main.ts"))!.code).not.toBe(before!.code);

  vite.watcher.emit("change", project.path("types.ts"));
  await eventually(() => expect(sent).toMatchObject([{ type: "update", updates: [{ path: "/main.ts" }] }]));
});

test("old stubs that are still being compiled do not import the new ones, and so run after them", async () => {
  let release: (() => void) | undefined;
  const slow = {
    name: "slow",
    transform: (_: string, id: string, options?: { ssr?: boolean }) =>
      !id.endsWith("main.ts") || options?.ssr || release
        ? undefined
        : new Promise<void>((resolve) => (release = resolve)),
  };
  const { project, call, get, report, sent } = await serve(
    {
      "types.ts": "export type Id = string;",
      // React's plugin has each module import itself.
      "main.ts": `import { server } from "pu-239";
        import * as self from "./main.ts";
        import type { Id } from "./types";
        export const find = server(async (id: Id) => id);
        import.meta.hot.accept(() => self.find);`,
    },
    { plugins: [slow] },
  );
  const old = get("main.ts");
  await eventually(() => expect(release).toBeDefined());
  project.write({ "types.ts": "export type Id = number;" });
  const updated = report("change", "types.ts");
  expect(await call("find", 5)).toBe(5);
  release!();
  expect((await old).text).toContain('import * as self from "/main.ts";');
  await updated;
  expect(sent).toMatchObject([{ type: "update", updates: [{ path: "/main.ts" }] }]);
});

test("a module that loads while a call waits for an emptied file does not fail", async () => {
  const { project, vite, call } = await serve({
    "helper.ts": `export const text = "old";`,
    "main.ts": `import { server } from "pu-239"; import { text } from "./helper";
      export const read = server(async () => text);`,
  });
  expect(await call("read")).toBe("old");
  project.write({ "helper.ts": "" });
  const loaded = new Promise((resolve) =>
    vite.httpServer!.once("request", async () => {
      // The call's wait has begun by then, and its timers have had no turn.
      for (let turn = 0; turn < 100; turn++) await Promise.resolve();
      resolve(vite.environments.client.pluginContainer.load(project.path("main.ts")));
    }),
  );
  const waiting = call("read");
  expect(await loaded).toMatchObject({ code: expect.stringContaining("codecStub") });
  project.write({ "helper.ts": `export const text = "new";` });
  await waiting;
  expect(await call("read")).toBe("new");
});

test("a style sheet's second write, which the watcher drops, still reaches the page", async () => {
  const { project, get, report, sent } = await serve({ "main.ts": `import "./a.css";`, "a.css": "p {}" });
  await get("a.css", { accept: "*/*" });
  project.write({ "a.css": "" });
  await report("change", "a.css");
  expect(sent).toHaveLength(1);
  project.write({ "a.css": "p { color: red }" });
  await eventually(() => expect(sent).toHaveLength(2));
  expect((await get("a.css")).text).toContain("color: red");
});

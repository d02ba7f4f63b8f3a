/** `server.setup`: when it runs, what waits for it, and what a failure does. */
import { createHandler } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { serve } from "../plugins/serve.ts";
import { buildBoth, type Built } from "../support/compile.ts";
import { withMarker } from "../support/halves.ts";
import { createProject, REPO, run } from "../support/project.ts";
import { openCompiler } from "./open.ts";

/** `step(name)` is the test's own function, so it can see each step, hold it back or fail it. */
const APP = withMarker({
  "pu-239.config.ts": 'export default { handler: "./src/handler.ts" };',
  "src/step.ts":
    "export const step = async (name: string): Promise<void> => (globalThis as any).step?.(name);",
  "src/handler.ts": `import { step } from "./step";
    export default { use: async (_: unknown, next: () => unknown) => (await step("middleware"), next()), onError() {} };`,
  "src/db.server.ts": `$server import { step } from "./step";
    export const rows: string[] = [];
    server.setup(async () => { await step("migrate"); rows.push("migrated"); });`,
  "src/jobs.ts": '$server import { step } from "./step";\nserver.setup(() => step("jobs SECRET"))',
  "src/notes.ts": `$server import { context } from "pu-239/server"; import { rows } from "./db.server"; import { step } from "./step";
    export const add = server(async (text: string) => rows.push(text));
    export const list = server(async () => (context(), rows));
    server.setup(async () => {
      await step("seed");
      await add("seeded");
      try { context(); } catch { rows.push("no request"); }
    });`,
  "src/main.ts": 'import "./jobs"; export { add, list } from "./notes";',
});
const ROWS = ["migrated", "seeded", "no request"];

describe("in a build", () => {
  let built: Built;
  beforeAll(async () => void (built = await buildBoth(APP)));

  async function start(step: (name: string) => unknown = () => {}) {
    const spy = vi.fn(step);
    vi.stubGlobal("step", spy);
    const api = (await built.project.import("dist/server/api.js")).default;
    return { api, list: createTestClient(api).call("list"), steps: () => spy.mock.calls.flat() };
  }

  test("it is no endpoint, and the browser has none of it", () => {
    expect(built.manifest.functions.map(({ name }) => name).sort()).toEqual(["add", "list"]);
    expect(built.clientText).not.toMatch(/SECRET|seeded|migrated/);
  });

  test("loading runs nothing, and the first calls all wait for one run, imported files first", async () => {
    const { api, list, steps } = await start();
    createHandler(api);
    await new Promise((resolve) => setImmediate(resolve));
    expect(steps()).toEqual([]);
    expect(await Promise.all([list(), list()])).toEqual([ROWS, ROWS]);
    await list();
    expect(steps()).toEqual(["migrate", "seed", "jobs SECRET", "middleware", "middleware", "middleware"]);
  });

  test("a failure fails the call, and the next call runs only the steps that are left", async () => {
    let isDown = true;
    const { api, list, steps } = await start((name) => {
      if (name === "seed" && isDown) throw new Error("password SECRET refused");
    });
    await expect(api.ready()).rejects.toThrow(
      "server.setup at src/notes.ts:4 failed: password SECRET refused",
    );
    const masked = createTestClient(api, { exposeErrors: false }).call("list");
    await expect(masked()).rejects.toMatchObject({
      code: "internal",
      message: expect.not.stringContaining("SECRET"),
    });
    isDown = false;
    expect(await list()).toEqual(ROWS);
    expect(steps()).toEqual(["migrate", "seed", "seed", "seed", "jobs SECRET", "middleware"]);
  });
});

test("a failure stops pu-239 serve from starting, and says why", async () => {
  const project = createProject(
    withMarker({ "main.ts": '$server\nserver.setup(async () => { throw new Error("no database"); });' }),
  );
  expect(await project.cli("build", "main.ts")).toMatchObject({ code: 0 });
  const { code, stdout, stderr } = await project.cli("serve", "--port", "0");
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toMatch(/server.setup at main.ts:2 failed: no database\n[^]*main.ts:2:\d+/);
});

test("a direct call in Vitest waits for the set-up of its own file and of those that it imports", async () => {
  const project = createProject(
    {
      ...APP,
      "vite.config.ts":
        'import pu239 from "pu-239/vite"; export default { plugins: [pu239({ roots: ["src/main.ts"] })] };',
      "notes.test.ts": `import { expect, test } from "vitest"; import { list } from "./src/notes";
        test("rows", async () => expect(await Promise.all([list(), list()])).toEqual(${JSON.stringify([ROWS, ROWS])}));`,
    },
    ["vitest", "vite"],
  );
  const finished = await run(
    process.execPath,
    [`${REPO}/node_modules/vitest/vitest.mjs`, "run"],
    project.root,
  );
  expect(finished).toMatchObject({ code: 0, stdout: expect.stringContaining("1 passed") });
});

test("in dev it runs again after an edit of its file, and the last run's signal aborts first", async () => {
  const events: string[] = [];
  vi.stubGlobal("events", events);
  const main = (version: string) => ({
    "main.ts": `import { server } from "pu-239"; import "./other";
      let version = "";
      server.setup(({ signal }) => {
        (globalThis as any).events.push("start " + (version = "${version}"));
        signal.onabort = () => (globalThis as any).events.push("stop " + version);
      });
      export const read = server(async () => version);`,
  });
  const other = (n: number) =>
    withMarker({ "other.ts": `$server export const other = server(async () => ${n});` });
  const { project, call, report } = await serve({ ...main("a"), ...other(1) });
  expect([await call("read"), await call("read")]).toEqual(["a", "a"]);
  project.write(other(22));
  await report("change", "other.ts");
  expect(await call("other")).toBe(22);
  project.write(main("bb"));
  await report("change", "main.ts");
  expect(await call("read")).toBe("bb");
  expect(events).toEqual(["start a", "stop a", "start bb"]);

  project.write(withMarker({ "main.ts": '$server export const read = server(async () => "none");' }));
  await report("change", "main.ts");
  expect([await call("read"), events.at(-1)]).toEqual(["none", "stop bb"]);
});

test("a call that could not run once on the server fails the build", async () => {
  const lines = [
    "if (Math.random()) server.setup(() => {});",
    "export const start = () => server.setup(() => {});",
    "export const alias = server.setup;",
    "server.setup();",
    "server.setup(() => server(async () => 1));",
    "server.setup(() => document.title);",
  ];
  const project = createProject(withMarker({ "src/main.ts": ["$server", ...lines].join("\n") }));
  expect((await openCompiler(project).analyze()).errors.map(({ message }) => message)).toEqual([
    ...Array(3).fill("server.setup() must be a top-level statement of its own."),
    "server.setup() takes one function.",
    "server() is used inside server.setup().",
    'server.setup() uses "document", which only the browser has.',
  ]);
});

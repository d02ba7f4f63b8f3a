/** Errors whose cure is not an edit to the code. */
import { expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { eventually } from "../support/dev.ts";
import { serve } from "./serve.ts";

const importing = (imports: string, result: string) => ({
  "main.ts": `import { server } from "pu-239"; ${imports}
    export const read = server(async () => ${result});`,
});
const needsPackage = importing(`import { text } from "later";`, "text");
const installed = {
  "node_modules/later/package.json": `{ "name": "later", "type": "module", "exports": "./index.js" }`,
  "node_modules/later/index.js": `export const text = "here";`,
  "node_modules/later/index.d.ts": `export const text: string;`,
};
const unresolved = { message: expect.stringContaining("cannot be resolved") };

test("server code that has failed to load is tried again, and what has loaded is kept", async () => {
  const [open, connect] = [vi.fn(), vi.fn().mockRejectedValueOnce(new Error("refused"))];
  vi.stubGlobal("outside", { open, connect });
  const { call } = await serve({
    ...importing(`import { text } from "./db.server";`, "text"),
    "log.server.ts": `(globalThis as any).outside.open();`,
    "db.server.ts": `import "./log.server"; await (globalThis as any).outside.connect(); export const text = "here";`,
  });
  expect(await call("read")).toMatchObject({ message: "refused" });
  expect(await call("read")).toBe("here");
  expect(open).toHaveBeenCalledOnce();
});

test("a package and a JSON file may be imported before they are there", async () => {
  const { project, call, report } = await serve(needsPackage);
  expect(await call("read")).toMatchObject(unresolved);
  project.write(installed);
  await report("change", "package.json");
  expect(await call("read")).toBe("here");

  project.write(importing(`import data from "./data.json";`, "data.text"));
  expect(await call("read")).toMatchObject(unresolved);
  project.write({ "data.json": `{ "text": "too" }` });
  await report("add", "data.json");
  expect(await call("read")).toBe("too");
});

test("reloading the page takes in an install that has changed no watched file", async () => {
  const { project, vite, call, sent } = await serve(needsPackage);
  expect(await call("read")).toMatchObject(unresolved);
  project.write(installed);
  const page = new WebSocket(vite.resolvedUrls!.local[0]!.replace("http", "ws"), "vite-hmr");
  onTestFinished(() => page.terminate());
  await eventually(() => expect(sent).toEqual([{ type: "full-reload" }]));
  expect(await call("read")).toBe("here");
});

test("a tsconfig that does not parse shows in the overlay, until it is mended", async () => {
  const { project, call, get, report, sent } = await serve({
    ...importing("", `"here"`),
    "tsconfig.json": `{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }`,
    "tsconfig.app.json": `{ "compilerOptions": `,
  });
  await report("change", "tsconfig.app.json");
  expect(sent.at(-1)).toMatchObject({ type: "error", err: { message: expect.stringContaining("tsconfig") } });
  expect((await get("@vite/client")).status).toBe(200);
  project.write({ "tsconfig.app.json": "{}" });
  await report("change", "tsconfig.app.json");
  expect(sent.at(-1)).toEqual({ type: "update", updates: [] });
  expect(await call("read")).toBe("here");
});

/** Files that move, come and go under the dev server, as when a branch is switched. */
import { renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { eventually } from "../support/dev.ts";
import { serve } from "./serve.ts";

const defining = (name: string, result: string, imports = "") =>
  `import { server } from "pu-239"; ${imports}
   export const ${name} = server(async (): Promise<string> => ${result});`;
const accepting = (code: string) => `${code}\nimport.meta.hot.accept();`;
const updateOfMain = { type: "update", updates: [expect.objectContaining({ path: "/main.ts" })] };

test("an import follows its file to another name, on both sides", async () => {
  const { project, call, get, report, sent } = await serve({
    "main.ts": accepting(`export { read } from "./api";`),
    "api.ts": defining("read", "text", `import { text } from "./helper";`),
    "helper.js": `export const text = "old";`,
  });
  await get("main.ts");
  await get("api.ts");
  expect(await call("read")).toBe("old");

  rmSync(project.path("helper.js"));
  project.write({ "helper/index.ts": `export const text = "new";` });
  await report("unlink", "helper.js");
  await report("add", "helper/index.ts");
  expect(await call("read")).toBe("new");
  expect(sent).toEqual([]);

  renameSync(project.path("api.ts"), project.path("api.tsx"));
  await report("unlink", "api.ts");
  await report("add", "api.tsx");
  expect(sent).toContainEqual(updateOfMain);
  expect((await get("main.ts")).text).toContain('"/api.tsx"');
});

test("a data file that is deleted and written again is read again", async () => {
  const { project, call, report } = await serve({
    "main.ts": defining("read", "text", `import text from "./query.sql?raw";`),
    "query.sql": "old",
  });
  expect(await call("read")).toBe("old");
  project.write({ "query.sql": "new" });
  await report("unlink", "query.sql");
  await report("add", "query.sql");
  expect(await call("read")).toBe("new");
});

test("a file's deletion that is reported after its return does not cut it off from its guard", async () => {
  const { project, call, report } = await serve({
    "main.ts": `import { server } from "pu-239"; import { guard } from "./guard.server";
      export const read = server(async () => "open", { use: [guard] });`,
    "guard.server.ts": `export const guard = (_: unknown, next: () => any) => next();`,
  });
  expect(await call("read")).toBe("open");
  await report("unlink", "main.ts");
  await report("add", "main.ts");
  project.edit("guard.server.ts", "next();", `{ throw new Error("shut"); }`);
  expect(await call("read")).toMatchObject({ message: "shut" });
});

test("a page that has failed for want of a file is updated, though only Vite saw that it was gone", async () => {
  const { project, get, report, sent, vite } = await serve({
    "main.ts": defining("read", `"text"`, `import "./view"; import "./style.css";`),
    "view.ts": "",
    "style.css": "",
  });
  await get("main.ts");
  renameSync(project.path("view.ts"), project.path("aside"));
  vite.environments.client.moduleGraph.invalidateAll();
  expect((await get("main.ts")).status).toBe(500);
  renameSync(project.path("aside"), project.path("view.ts"));
  await report("add", "view.ts");
  expect(sent.at(-1)).toMatchObject({ type: "full-reload" });
});

test("a file that is created outside the root is noticed", async () => {
  const { project, call, get, sent } = await serve(
    { "app/main.ts": `export * from "../shared/index";`, "shared/index.ts": `export * from "./later";` },
    { root: "app" },
  );
  expect(await call("later")).toMatchObject({ code: "unknown_function" });
  expect((await get(`@fs${project.path("shared/index.ts")}`)).status).toBe(500);
  project.write({ "shared/later.ts": defining("later", `"here"`) });
  await eventually(async () => expect(await call("later")).toBe("here"));
  await eventually(() => expect(sent.at(-1)).toMatchObject({ type: "full-reload" }));
});

test("a file that the page has let go does not reload it, and is fetched anew when it is wanted again", async () => {
  const { project, get, report, sent } = await serve({
    "main.ts": accepting(`import "./outer";`),
    "outer.ts": `import "./inner";`,
    "inner.ts": defining("read", `"text"`),
  });
  for (const path of ["main.ts", "outer.ts", "inner.ts"]) await get(path);
  project.edit("main.ts", `import "./outer";`, "// nothing");
  await get("__pu-239/functions");
  await report("change", "main.ts");
  await get("main.ts");
  project.edit("outer.ts", ";", "; // unused");
  await report("change", "outer.ts");
  expect(sent.filter(({ type }) => type === "full-reload")).toEqual([]);

  project.edit("main.ts", "// nothing", `import "./outer";`);
  await report("change", "main.ts");
  expect((await get("outer.ts")).text).toMatch(/"\/inner\.ts\?t=\d+"/);
});

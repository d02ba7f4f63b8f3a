/** What Vite would let pass in development, and a built app would not. */
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { version, type Plugin } from "vite";
import { beforeAll, describe, expect, test } from "vitest";
import { serve } from "./serve.ts";

test("options that an import cycle reads too early are an error, and not options with no guard", async () => {
  const { project, call } = await serve({
    "main.ts": `export { me } from "./auth"; export { wipe } from "./notes";`,
    "auth.ts": `import { RpcError, server } from "pu-239"; import { name } from "./notes";
      export const guarded = { use: [() => { throw new RpcError("forbidden", "no"); }] };
      export const me = server(async (): Promise<string> => name);`,
    "notes.ts": `import { server } from "pu-239"; import { guarded } from "./auth";
      export const name = "Ada";
      const options = { ...guarded };
      export const wipe = server(async () => "wiped", options);`,
  });
  expect(await call("wipe")).toMatchObject({ message: "Cannot access 'guarded' before initialization" });
  project.edit("notes.ts", `"wiped", options`, `"wiped", guarded`);
  project.edit("notes.ts", "const options = { ...guarded };", "");
  expect([await call("me"), await call("wipe")]).toMatchObject(["Ada", { code: "forbidden" }]);
});

test("so are options that their module no longer exports", async () => {
  const { project, call } = await serve({
    "main.ts": `import { server } from "pu-239"; import { guarded } from "./auth.server";
      export const wipe = server(async () => "wiped", { ...guarded });`,
    "auth.server.ts": `export const guarded = { use: [] };`,
  });
  expect(await call("wipe")).toBe("wiped");
  project.edit("auth.server.ts", "guarded", "signedIn");
  expect(await call("wipe")).toMatchObject({ message: '/auth.server.ts has no export named "guarded"' });
});

describe("with a style sheet that is built from every file, as Tailwind's is", () => {
  const scanner: Plugin = {
    name: "scanner",
    enforce: "pre",
    transform(_, id) {
      if (!id.endsWith(".css")) return;
      for (const name of readdirSync(dirname(id)))
        if (/\.(ts|json|db)$/.test(name)) this.addWatchFile(join(dirname(id), name));
    },
  };
  const databases = ["app.db", "app.db-wal", "data/App.SQLite3", "data/app.duckdb.wal"];
  let app: Awaited<ReturnType<typeof serve>>;

  beforeAll(async () => {
    app = await serve(
      {
        "main.ts": `import { server } from "pu-239";
          import "./style.css";
          import creds from "./creds.json";
          import { helper } from "./helper";
          import imported from "./imported.db?url";
          console.log(imported, new URL("./linked.db", import.meta.url));
          export const read = server(async (): Promise<string> => helper + creds.key + "text-red");`,
        "style.css": "",
        "helper.ts": `export const helper = "SECRET";`,
        "creds.json": `{ "key": "SECRET" }`,
        ...Object.fromEntries(databases.map((name) => [name, "SECRET"])),
        "imported.db": "for the browser",
        "linked.db": "for the browser",
        "public/public.db": "for the browser",
      },
      { plugins: [scanner] },
    );
    for (const path of ["main.ts", "style.css"]) expect((await app.get(path)).status).toBe(200);
  });

  test.each(["helper.ts", "creds.json", ...databases])("%s is held back", async (name) => {
    expect((await app.get(name)).status).toBe(403);
    for (const path of [`${name}?import&raw`, `@id/${app.project.path(name)}?import&raw`])
      expect((await app.get(path)).text, path).not.toContain("SECRET");
  });

  test("so is a helper that is named as an import would name it, though a page may have that route", async () => {
    for (const path of ["helper", "helper?import", `@id/${app.project.path("helper.ts")}`])
      expect((await app.get(path)).status, path).toBe(403);
    // Vite 6 itself would answer this visit with the script.
    const visit = await app.get("helper", { "sec-fetch-dest": "document" });
    expect(visit.text).toContain(version.startsWith("6.") ? "holds server code" : "<!doctype html>");
  });

  test.each(["imported.db", "linked.db", "public.db"])(
    "%s, which is the browser's, is served",
    async (name) => {
      expect(await app.get(name)).toEqual({ status: 200, text: "for the browser" });
    },
  );

  test("an edit to a body updates the style sheet alone", async () => {
    app.project.edit("main.ts", "text-red", "text-green");
    await app.report("change", "main.ts");
    expect(app.sent.at(-1)).toMatchObject({ type: "update", updates: [{ path: "/style.css" }] });
  });
});

// The bytes that a browser must load, from `vite build` with its defaults.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import pu239 from "../dist/frameworks/vite.js";
import { printTable } from "./support/report.js";
import { createWorkspace } from "./support/workspace.js";
import { schemaPage, tableApp } from "./table-app.js";

const PEERS = {
  tRPC: `import { createTRPCClient, httpLink } from "@trpc/client";
    createTRPCClient({ links: [httpLink({ url: "/api" })] }).addNote.mutate({ text: "hi", count: 0 }).then(console.log);`,
  oRPC: `import { createORPCClient } from "@orpc/client"; import { RPCLink } from "@orpc/client/fetch";
    createORPCClient(new RPCLink({ url: "/api" })).addNote({ text: "hi", count: 0 }).then(console.log);`,
  "Cap'n Web": `import { newHttpBatchRpcSession } from "capnweb"; newHttpBatchRpcSession("/api").addNote("hi", 0).then(console.log);`,
};

/** Builds a project whose entry is main.ts, and gives its folder and its client's code. */
export async function buildClient(files, plugins = [pu239()]) {
  const root = createWorkspace("bundle", files);
  const rolldownOptions = { input: join(root, "main.ts"), output: { entryFileNames: "main.js" } };
  await build({
    root,
    configFile: false,
    logLevel: "error",
    plugins,
    build: { outDir: "dist/client", rolldownOptions },
  });
  return { root, code: readFileSync(join(root, "dist/client/main.js"), "utf8") };
}

async function gzippedBytes(files, plugins) {
  const { code } = await buildClient(files, plugins);
  return gzipSync(code, { level: 9 }).length.toLocaleString("en-US");
}

const using = (transport) =>
  `import { configure, ${transport} } from "pu-239/client"; configure({ transport: ${transport}() });`;

export async function bundle() {
  const app = (...options) => gzippedBytes(tableApp(...options));
  const page = (source) => gzippedBytes({ "main.ts": source }, []);
  const rows = [];
  for (const count of [10, 100, 300]) rows.push([`pu-239, ${count} functions`, await app(count)]);
  for (const transport of ["batch", "websocket"])
    rows.push([`pu-239, 10 functions, with ${transport}()`, await app(10, using(transport))]);
  for (const [name, source] of Object.entries(PEERS)) rows.push([`${name}, any number`, await page(source)]);
  printTable("Client bundle", ["Client", "Bytes, minified and gzipped"], rows);
  printTable(
    "A page that writes and reads one schema",
    ["Library", "Bytes, minified and gzipped"],
    [
      ["pu-239/postcard", await page(schemaPage("pu-239/postcard"))],
      [
        "pu-239/postcard, withGeneratedCode()",
        await page(schemaPage("pu-239/postcard", "withGeneratedCode")),
      ],
      ["serde-postcard-ts", await page(schemaPage("@variegated-coffee/serde-postcard-ts"))],
    ],
  );
}

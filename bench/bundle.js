// The bytes that a browser must load to make one call, from `vite build` with its defaults.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import pu239 from "../dist/frameworks/vite.js";
import { printTable } from "./support/report.js";
import { createWorkspace } from "./support/workspace.js";

const VERBS = ["add", "find", "rename", "share", "archive", "publish", "restore"];
const NOUNS = ["Note", "Folder", "Comment"];
const names = VERBS.flatMap((verb) => NOUNS.map((noun) => verb + noun));

function ours(count, transport) {
  const functions = names.slice(0, count).map(
    (name, i) => `
      const ${name} = server(async (${NOUNS[i % 3].toLowerCase()}${i}: string, count: number) => ({ text: "", count }));
      document.addEventListener("${i}", () => ${name}("hi", ${i}).then(console.log));`,
  );
  const setup = transport
    ? `import { configure, ${transport} } from "pu-239/client"; configure({ transport: ${transport}() });`
    : "";
  return `import { server } from "pu-239"; ${setup} ${functions.join("")}`;
}

const PEERS = {
  tRPC: `import { createTRPCClient, httpLink } from "@trpc/client";
    createTRPCClient({ links: [httpLink({ url: "/api" })] }).addNote.mutate({ text: "hi", count: 0 }).then(console.log);`,
  oRPC: `import { createORPCClient } from "@orpc/client"; import { RPCLink } from "@orpc/client/fetch";
    createORPCClient(new RPCLink({ url: "/api" })).addNote({ text: "hi", count: 0 }).then(console.log);`,
  "Cap'n Web": `import { newHttpBatchRpcSession } from "capnweb"; newHttpBatchRpcSession("/api").addNote("hi", 0).then(console.log);`,
};

async function gzippedBytes(source, plugins = []) {
  const root = createWorkspace("bundle", { "main.ts": source });
  const rolldownOptions = { input: join(root, "main.ts"), output: { entryFileNames: "main.js" } };
  await build({
    root,
    configFile: false,
    logLevel: "error",
    plugins,
    build: { outDir: "dist/client", rolldownOptions },
  });
  return gzipSync(readFileSync(join(root, "dist/client/main.js")), { level: 9 }).length;
}

export async function bundle() {
  const size = (...options) => gzippedBytes(ours(...options), [pu239()]);
  const rows = [
    [
      "pu-239, each further function and its call",
      Math.round(((await size(names.length)) - (await size(1))) / (names.length - 1)),
    ],
    ["pu-239 with batch()", await size(1, "batch")],
    ["pu-239 with websocket()", await size(1, "websocket")],
  ];
  for (const [name, source] of Object.entries(PEERS)) rows.push([name, await gzippedBytes(source)]);
  rows.unshift(["pu-239", await size(1)]);
  printTable(
    "Client bundle for one function",
    ["Client", "Bytes, minified and gzipped"],
    rows.map(([name, bytes]) => [name, bytes.toLocaleString("en-US")]),
  );
}

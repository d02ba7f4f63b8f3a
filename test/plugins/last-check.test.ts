/** A build fails if a module that the compiler has not read uses `server`. The other bundlers are in the full tests. */
import { join } from "node:path";
import pu239 from "pu-239/vite";
import { build, type Plugin } from "vite";
import { expect, test } from "vitest";
import { lastCheckAlias } from "../../dist/bundlers/last-check/turbopack.js";
import { page } from "../support/dev.ts";
import { createProject, REPO, type Files } from "../support/project.ts";
import "../support/warm-checker.ts";

const BODY = `(async () => "SECRET")`;

/** Stands for a plugin with a kind of file of its own. It also serves each such file as a virtual module. */
function foreign(files: Files): Plugin {
  return {
    name: "foreign",
    resolveId: (id) => (id.startsWith("virtual:") ? `\0${id}` : null),
    load: (id) => (id.startsWith("\0virtual:") ? (files[id.slice(9)] as string) : null),
    transform: (code, id) => (id.endsWith(".page") ? { code, moduleType: "js" } : null),
  };
}

async function buildApp(files: Files, main: string) {
  const project = createProject({
    "index.html": page("/main.ts"),
    "main.ts": main,
    "rpc.ts": `export { server as rpc, RpcError } from "pu-239";`,
    "all.ts": `export * from "./rpc";`,
    ...files,
  });
  await build({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    resolve: { alias: { "@rpc": "pu-239" } },
    plugins: [pu239(), foreign(files)],
    worker: { plugins: () => [foreign(files)] },
  });
  return project;
}

const refusedIn = (error: Error) =>
  error.message.match(/\S+(?= uses server\(\), but pu-239 has not compiled it)/g);

const ALLOWED = {
  "error.page": `import { RpcError } from "pu-239"; console.log(new RpcError("internal", "server"));`,
  "namespace.page": `import * as pu from "pu-239"; console.log(pu.RpcError, pu);`,
  "unused.page": `import { server } from "pu-239"; export { server };`,
  "shadowed.page": `import { rpc } from "./all"; export const run = (rpc) => rpc();`,
  "lazy.page": `import("pu-239").then(({ RpcError }) => console.log(RpcError));`,
};
const REFUSED = {
  "plain.page": `import { server } from "pu-239"; export default server${BODY};`,
  "renamed.page": `import { server as s } from "pu-239"; export const later = () => s${BODY};`,
  "member.page": `import * as pu from "pu-239"; pu.server${BODY};`,
  "setup.page": `import { server } from "pu-239"; server.setup${BODY};`,
  "barrels.page": `import { rpc } from "./all"; rpc${BODY};`,
  "foreign-barrel.page": `import { server } from "./unused.page"; server${BODY};`,
  "dynamic.page": `import("pu-239").then((pu) => pu.server${BODY});`,
  "alias.ts": `import { server } from "@rpc"; server${BODY};`,
};
const importsOf = (files: Files) =>
  Object.keys(files)
    .map((name) => `import "./${name}";`)
    .join("\n");

test("other uses of the package, in files that the compiler does not read, still build", async () => {
  const project = await buildApp(ALLOWED, importsOf(ALLOWED));
  expect(project.textUnder("dist/client")).toContain("internal");
});

test("every module that uses server() uncompiled is named, and no other", async () => {
  const files = { ...ALLOWED, ...REFUSED };
  const error = await buildApp(files, `${importsOf(files)} import "virtual:member.page";`).catch((e) => e);
  expect(refusedIn(error)).toEqual([...Object.keys(REFUSED), "virtual:member.page"].toSorted());
});

test("and so in a worker", async () => {
  const files = { ...REFUSED, "worker.ts": `import "./plain.page";` };
  const main = `new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });`;
  expect(refusedIn(await buildApp(files, main).catch((error) => error))).toEqual(["plain.page"]);
});

test("Turbopack's stand-in for the package has every export but server: add a new one to src/without-server.ts", async () => {
  const { browser } = lastCheckAlias(REPO)["pu-239"]!;
  const { server: _, ...others } = await import("pu-239");
  expect({ ...(await import(join(REPO, browser))) }).toEqual(others);
});

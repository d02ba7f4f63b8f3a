/**
 * What src/bundlers/vite/internals/vite.ts assumes of Vite, tried on Vite alone, without the plugin. If one of these
 * fails after an upgrade, the function in the test's name must be adapted to that version.
 */
import { createServer, type HotPayload, type InlineConfig, type Plugin } from "vite";
import { expect, test } from "vitest";
import * as internals from "../../dist/bundlers/vite/internals/vite.js";
import { USES_ROLLDOWN } from "../../dist/bundlers/vite/versions.js";
import { page } from "../support/dev.ts";
import { createProject, onCleanup, type Files } from "../support/project.ts";

async function plainVite(files: Files, config: InlineConfig = {}, packages: string[] = []) {
  const project = createProject(files, packages);
  const server = await createServer({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    optimizeDeps: { noDiscovery: true },
    server: { middlewareMode: true, ws: false, watch: null, preTransformRequests: false },
    ...config,
  });
  onCleanup(() => server.close());
  const { client } = server.environments;
  const sent: HotPayload[] = [];
  client.hot.send = (payload: any) => void sent.push(payload);
  const load = async (url: string) => {
    await client.transformRequest(url);
    return (await client.moduleGraph.getModuleByUrl(url))!;
  };
  return { project, server, client, sent, load };
}

test("clientResolver: Vite resolves for a made-up environment, with aliases and the browser's conditions", async () => {
  const { project, server } = await plainVite(
    {
      "src/a.ts": "",
      "node_modules/two/package.json": `{ "exports": { "browser": "./browser.js", "default": "./node.js" } }`,
      "node_modules/two/browser.js": "",
    },
    { resolve: { alias: { "@": "/src" } } },
  );
  const resolve = (name: string) => internals.clientResolver(server.config)(name, project.path("main.ts"));
  expect(await resolve("@/a")).toBe(project.path("src/a.ts"));
  expect(await resolve("two")).toBe(project.path("node_modules/two/browser.js"));
});

test("withoutScannerPrefix: the dependency scanner names a component's script as we expect", async () => {
  const { promise, resolve } = deferred<string>();
  const spy = {
    name: "spy",
    resolveId: (name: string, importer?: string) => {
      if (name === "./a.js") resolve(importer!);
    },
  };
  const esbuildSpy = {
    name: "spy",
    setup: (build: any) =>
      build.onResolve({ filter: /./ }, ({ path, importer }: any) => spy.resolveId(path, importer)),
  };
  const optimizeDeps = USES_ROLLDOWN
    ? { rolldownOptions: { plugins: [spy] } }
    : { esbuildOptions: { plugins: [esbuildSpy] } };
  const { project, server } = await plainVite(
    { "index.html": page("/App.vue"), "App.vue": `<script>import "./a.js";</script>`, "a.js": "" },
    { optimizeDeps },
  );
  expect(internals.withoutScannerPrefix(await promise).split("?")[0]).toBe(project.path("App.vue"));
  await server.environments.client.depsOptimizer!.scanProcessing;
});

test("isTemporaryConfig: Vite loads its config from a file whose name we know", async () => {
  const { project, server } = await plainVite({
    "vite.config.js": "export default { define: { STACK: new Error().stack } };",
  });
  const { loadConfigFromFile } = await import("vite");
  const loaded = await loadConfigFromFile(
    { command: "serve", mode: server.config.mode },
    undefined,
    project.root,
  );
  const [file] = /\S+\.mjs/.exec(loaded!.config.define!.STACK)!;
  expect(internals.isTemporaryConfig(file), file).toBe(true);
});

test("reportToWatcher: Vite acts on an event that we emit on its watcher", async () => {
  const { promise, resolve } = deferred<string>();
  const spy: Plugin = { name: "spy", hotUpdate: ({ file }) => resolve(file) };
  const { project, server } = await plainVite({ "a.js": "" }, { plugins: [spy] });
  internals.reportToWatcher(server, "change", project.path("a.js"));
  expect(await promise).toBe(project.path("a.js"));
});

test("finishCompiling: Vite keeps its running compilations in _pendingRequests, by the module's URL", async () => {
  const [started, released] = [deferred<void>(), deferred<void>()];
  const slow: Plugin = { name: "slow", transform: () => (started.resolve(), released.promise) };
  const { client } = await plainVite({ "a.js": "export {}" }, { plugins: [slow] });
  const compiling = client.transformRequest("/a.js");
  await started.promise;
  const module = (await client.moduleGraph.getModuleByUrl("/a.js"))!;
  setImmediate(released.resolve);
  await internals.finishCompiling(client, [module]);
  expect(module.transformResult, "it did not wait for the compilation").not.toBeNull();
  await compiling;
});

test("updateTogether: reloading a made-up module sends its importers in one update", async () => {
  const accepting = "import.meta.hot.accept();";
  const { client, sent, load } = await plainVite({ "a.js": accepting, "b.js": accepting });
  await internals.updateTogether(client, [await load("/a.js"), await load("/b.js")], "both");
  expect(sent).toMatchObject([{ type: "update", updates: [{ path: "/a.js" }, { path: "/b.js" }] }]);
});

test("renewAddress: an import's ?t= comes from the module's lastHMRTimestamp", async () => {
  const { client, load } = await plainVite({ "a.js": "export {}", "b.js": 'import "./a.js";' });
  internals.renewAddress(client, await load("/a.js"));
  expect((await load("/b.js")).transformResult!.code).toMatch(/import "\/a\.js\?t=\d+"/);
});

test("loadServerModules: a module's node holds its exports or its error, until it is invalidated", async () => {
  const { project, server } = await plainVite({
    "a.js": "export const id = Math.random();",
    "bad.js": "throw 1;",
  });
  const { moduleGraph } = server.environments.ssr;
  const [exports] = await internals.loadServerModules(server, [project.path("a.js")]);
  const module = moduleGraph.getModuleById(project.path("a.js"))!;
  expect(module.transformResult && module.ssrModule, "ssrModule").toBe(exports);
  moduleGraph.invalidateModule(module, new Set(), 5);
  expect(module).toMatchObject({ ssrModule: null, lastInvalidationTimestamp: 5 });
  await server.ssrLoadModule("/bad.js").catch(() => {});
  expect(moduleGraph.getModuleById(project.path("bad.js"))!.ssrError, "ssrError").toBe(1);
});

test.each([
  ["an import of a missing name", "/missing.js", '/empty.js has no export named "gone"'],
  ["an export that a cycle reads too early", "/first.js", "Cannot access 'late' before initialization"],
])("throwOnMissingImports: we recognise the code that Vite writes for %s", async (_, url, message) => {
  const { server } = await plainVite({
    "empty.js": "export {}",
    "missing.js": 'import { gone } from "./empty.js"; export default gone;',
    "first.js": 'import "./second.js"; export const late = 1;',
    "second.js": 'import { late } from "./first.js"; export default late;',
  });
  internals.throwOnMissingImports(server.environments.ssr, async () => true);
  await expect(server.ssrLoadModule(url)).rejects.toThrow(message);
});

function deferred<Value>() {
  let resolve!: (value: Value) => void;
  return { promise: new Promise<Value>((each) => (resolve = each)), resolve };
}

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { closeContext, openPage } from "../support/browser.ts";
import { ask, callJson, page, vite, viteConfig } from "../support/dev.ts";
import { createProject, REPO, run, start } from "../support/project.ts";

const TOOLS = join(REPO, "test/full/frameworks");

const app = {
  "index.html": page("/src/client.ts", "<main><!--app--></main>"),
  "pu-239.config.ts": `export default { handler: { json: true } };`,
  "src/log.ts": `export const log: string[] = [];`,
  "src/client.ts": `import * as app from "./app"; import * as client from "pu-239/client"; Object.assign(window, app, client);`,
  "src/app.ts": `
    import { RpcError, server } from "pu-239";
    import { log } from "./log";
    const cache = new Map<string, string>();
    export const put = server(async (key: string, value: string) => void (cache.set(key, value), log.push(key)));
    export const get = server(async (key: string) => cache.get(key) ?? "SECRET_NOTHING");
    export const echo = server(async (value: { text: string }) => value);
    export const guarded = server(async () => 1, { use: [() => { throw new RpcError("forbidden", "no entry"); }] });`,
};

describe("server-side rendering", () => {
  const project = createProject(
    {
      ...app,
      "vite.config.js": `import vue from "@vitejs/plugin-vue"; import { svelte } from "@sveltejs/vite-plugin-svelte";
        ${viteConfig().replace("pu239()", "vue(), svelte(), pu239()")}`,
      "src/client.ts": `${app["src/client.ts"]} import "./View.vue"; import "./View.svelte";`,
      "src/View.vue": `<script setup lang="ts">
        import { server } from "pu-239";
        import { log } from "./log";
        const inVue = server(async () => "vue " + log.length);
        const text = await inVue();
        </script>
        <template>{{ text }}</template>`,
      "src/View.svelte": `<script module lang="ts">
        import { server } from "pu-239";
        import { log } from "./log";
        export const inSvelte = server(async () => "svelte " + log.length);
        </script>
        <script lang="ts">const { text }: { text: string } = $props();</script>
        {text}`,
      "src/render.ts": `
        import { render as renderSvelte } from "svelte/server";
        import { createSSRApp } from "vue";
        import { renderToString } from "vue/server-renderer";
        import { echo, get, guarded, put } from "./app";
        import { log } from "./log";
        import SvelteView, { inSvelte } from "./View.svelte";
        import VueView from "./View.vue";
        export async function render() {
          await put("rendered", "by the page");
          const value = { text: "" };
          return [
            await get("called"),
            log.join("+"),
            (await echo(value)) === value ? "direct" : "encoded",
            await guarded().catch((error) => error.code),
            await renderToString(createSSRApp(VueView)),
            renderSvelte(SvelteView, { props: { text: await inSvelte() } }).body.replace(/<!--.*?-->/g, ""),
          ].join();
        }`,
      "dev.js": `
        import { readFileSync } from "node:fs";
        import { createServer as createHttpServer } from "node:http";
        import { createServer } from "vite";
        const server = createHttpServer();
        const vite = await createServer({ appType: "custom", server: { middlewareMode: { server }, hmr: { server } } });
        server.on("request", (request, response) => vite.middlewares(request, response, async () => {
          const { render } = await vite.ssrLoadModule("/src/render.ts");
          const html = await vite.transformIndexHtml(request.url, readFileSync("index.html", "utf8"));
          response.setHeader("content-type", "text/html").end(html.replace("<!--app-->", await render()));
        }));
        server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port + "/"));`,
      "built.js": `
        import { createServer } from "node:http";
        import { createNodeHandler } from "pu-239/node";
        import api from "./dist/server/api.js";
        import { render } from "./dist/server/render.js";
        const handler = createNodeHandler(api);
        const server = createServer(async (request, response) =>
          request.url.startsWith("/api") ? handler(request, response) : response.end(await render()));
        server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port + "/"));`,
    },
    ["vite"],
  ).link(["vue", "@vitejs/plugin-vue", "svelte", "@sveltejs/vite-plugin-svelte"], TOOLS);

  async function expectOneCache(url: string): Promise<void> {
    await callJson(`${url}/api`, "put", "called", "over HTTP");
    expect((await ask(url)).text).toContain("over HTTP,called+rendered,direct,forbidden,vue 2,svelte 2");
    expect(await callJson(`${url}/api`, "get", "rendered")).toBe("by the page");
    expect(await callJson(`${url}/api`, "inVue")).toBe("vue 2");
  }

  test("in dev, calls are direct, and functions and rendering share their modules", async () => {
    const dev = await start(process.execPath, ["dev.js"], project.root);
    await expectOneCache(dev.url);
    const tab = await openPage(dev.url);
    await tab.page.waitForFunction("window.get");
    expect(await tab.page.evaluate(`configure({ transport: websocket() }), get("called")`)).toBe("over HTTP");
    await closeContext(tab.context);
    project.edit("src/app.ts", "SECRET_NOTHING", "SECRET_EDITED");
    expect(await callJson(`${dev.url}/api`, "get", "called")).toBe("SECRET_EDITED");
    expect((await ask(dev.url)).text).toContain("<main>SECRET_EDITED,");
    await dev.stop();
  });

  test("and so in a build", async () => {
    await vite(project, "build", "--sourcemap");
    await vite(project, "build", "--ssr", "src/render.ts");
    expect(project.textUnder("dist/client")).not.toContain("SECRET_");
    await expectOneCache((await start(process.execPath, ["built.js"], project.root)).url);
  });
});

test.each(["node", "happy-dom"])(
  "under Vitest's %s environment, calls are direct, or go through pu-239/testing",
  async (environment) => {
    const project = createProject({
      ...app,
      "vite.config.js": viteConfig(`test: { environment: "${environment}" }`),
      ".env.test": "TOKEN=from the file",
      "src/unreached.ts": `
      import { server } from "pu-239";
      import { rows } from "./db.server";
      export const read = server(async () => [...rows, process.env.TOKEN]);`,
      "src/db.server.ts": `export const rows = ["real"];`,
      "src/app.test.ts": `
      import api from "pu-239/api";
      import { createTestClient } from "pu-239/testing";
      import { expect, test, vi } from "vitest";
      import { echo, get, guarded, put } from "./app";
      import { read } from "./unreached";
      vi.mock("./db.server", () => ({ rows: ["mocked"] }));
      test("the environment", () => expect(typeof document).toBe("${environment === "node" ? "undefined" : "object"}"));
      test("direct", async () => {
        const value = { text: "a" };
        expect(await echo(value)).toBe(value);
        await expect(guarded()).rejects.toMatchObject({ code: "forbidden" });
      });
      test("mocks and .env", async () => expect(await read()).toEqual(["mocked", "from the file"]));
      test("through the codec", async () => {
        const client = createTestClient(api);
        await put("a", "b");
        expect(await client.call(get)("a")).toBe("b");
        expect(await client.call("echo")({ text: "a", more: 1 })).toEqual({ text: "a" });
        await expect(client.call(guarded)()).rejects.toMatchObject({ code: "forbidden" });
      });`,
    })
      .link(["@types/node"])
      .link(["vite", "vitest", "happy-dom"], TOOLS);
    const { code, stdout, stderr } = await run(
      process.execPath,
      ["node_modules/vitest/vitest.mjs", "run"],
      project.root,
    );
    expect(stdout + stderr).toContain("Tests  4 passed (4)");
    expect([code, stderr]).toEqual([0, ""]);
  },
);

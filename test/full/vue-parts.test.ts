/** Vue's plugin forgets a component when it is edited, and would then read the file itself, server code and all. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin } from "vite";
import { expect, test } from "vitest";
import { serve } from "../plugins/serve.ts";
import { REPO } from "../support/project.ts";

const TOOLS = join(REPO, "test/full/frameworks");
const { default: vue } = await import(
  pathToFileURL(join(TOOLS, "node_modules/@vitejs/plugin-vue/dist/index.mjs")).href
);
const compiler = await import(pathToFileURL(join(TOOLS, "node_modules/vue/compiler-sfc/index.mjs")).href);

test.each([
  ["vue&type=style&index=0&lang.css", "color: red"],
  ["vue&type=script&setup=true&lang.tsx", "pu$codecStub"],
  ["vue&type=template&lang.js", "Hello"],
])("the part %s holds no server text, though an edit comes as it is loaded", async (part, content) => {
  const editLate: Plugin = {
    name: "edit-late",
    enforce: "pre",
    async load(id) {
      if (!id.includes("?vue")) return;
      app.project.edit("View.vue", "Hello", "Hello again");
      await app.report("change", "View.vue");
    },
  };
  const app = await serve(
    {
      "main.ts": `import "./View.vue";`,
      "View.vue": `<script lang="tsx">
        import { server } from "pu-239";
        export const read = server(async () => "SECRET_BODY".length);
        </script>
        <script setup lang="tsx">const name: string = "Ada";</script>
        <template><p>Hello {{ name }}</p></template>
        <style>p { color: red }</style>`,
    },
    {
      plugins: [
        editLate,
        vue({ compiler }),
        { name: "maps", config: () => ({ css: { devSourcemap: true } }) },
      ],
    },
  );
  app.project.link(["vue"], TOOLS);
  expect((await app.get("View.vue")).status).toBe(200);
  const { text } = await app.get(`View.vue?${part}`);
  expect(text).toContain(content);
  expect(text).not.toContain("SECRET");
});

// If this fails after an upgrade, src/bundlers/vite/internals/vue-updates.ts must be adapted.
test("Vue's plugin marks an edit to the template alone in the words that we look for", async () => {
  const app = await serve(
    {
      "main.ts": `import "./View.vue";`,
      "View.vue": `<script setup>import { server } from "pu-239"; const a = server(async () => 1, { id: 777n });</script>
        <template>Hello</template>`,
    },
    { plugins: [vue({ compiler })] },
  );
  app.project.link(["vue"], TOOLS);
  await app.get("View.vue");
  app.project.edit("View.vue", "Hello", "Hello again");
  await app.report("change", "View.vue");
  expect((await app.get("View.vue")).text).toMatch(
    /export const _rerender_only = import.meta.hot.data.pu239Ids === "[^"]*\b777n/,
  );
});

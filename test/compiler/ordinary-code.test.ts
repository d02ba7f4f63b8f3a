/** Top-level code as apps write it, beside a server function. Only the analysis runs, so that any import can be named. */
import { expect, test } from "vitest";
import { withMarker } from "../support/halves.ts";
import { createProject, type Files } from "../support/project.ts";
import { openCompiler } from "./open.ts";

const FUNCTION = "const load = server(async () => 1);";

const packageOf = (name: string, files: Record<string, string>, json = {}): Files =>
  Object.fromEntries(
    Object.entries({ ...files, "package.json": JSON.stringify({ name, ...json }) }).map(([file, text]) => [
      `node_modules/${name}/${file}`,
      text,
    ]),
  );

/** The warnings and errors, and the text of each statement or function that a side has. */
async function split(files: Files) {
  const project = createProject(withMarker(files as Record<string, string>));
  project.link(["svelte", "vue"]);
  const { split: sides, warnings, errors } = await openCompiler(project).analyze();
  const textOn = (side: "client" | "server") =>
    [...sides.mixed].flatMap((file) =>
      [...sides[side].slices.get(file)!.keys()]
        .filter(({ kind }) => kind === "effect" || kind === "declaration")
        .map(({ node }) => file.module.text.slice(node.start, node.end)),
    );
  const messages = [...errors, ...warnings].map(({ message }) => message);
  return { messages, client: textOn("client"), server: textOn("server") };
}

test("components, stores and the set-up of libraries stay in the browser, and draw no warning", async () => {
  const { messages, server } = await split({
    ...packageOf("kit", { "index.js": "export const Chart = {}, configure = () => {};", "server.js": "" }),
    "src/main.ts": 'import "./A.svelte"; import "./B.vue"; import "./setup";',
    "src/log.ts": "export const log = new (class { info(text: string) { console.log(text); } })();",
    "src/A.svelte": `<script>$server
      import { onMount, setContext } from "svelte"; import { render } from "svelte/server"; import { log } from "./log";
      const TITLE = "Shop", mail = server(async () => { log.info(TITLE); return typeof render; });
      let count = 0;
      onMount(() => log.info("mounted"));
      setContext("title", TITLE);
      $: label = TITLE + count;
      </script><button on:click={mail}>{label}</button>`,
    "src/B.vue": `<script setup>$server
      import { ref, watch, onMounted } from "vue"; import { useHead } from "kit"; import { log } from "./log";
      const TITLE = "Shop", save = server(async () => { log.info(TITLE); });
      const count = ref(0), spare = ref("none");
      definePageMeta({ title: TITLE });
      useHead({ title: TITLE });
      watch(count, () => log.info("changed"));
      onMounted(() => count.value++);
      </script><template><button @click="save">{{ count }}</button></template>`,
    "src/setup.ts": `$server import { Chart, configure, createContext, defineStore } from "kit"; import { track } from "kit/server";
      export const visit = server(async () => { track(); });
      Chart.register();
      configure({ strict: "always" });
      export const Theme = createContext("light"), useCart = defineStore("cart", {});`,
  });
  expect({ messages, server }).toEqual({ messages: [], server: [] });
});

test("a call of a package draws a warning only if the package needs Node", async () => {
  const scripts = { "index.js": 'export * from "./socket";', "socket.js": 'import net from "node:net";' };
  const { messages } = await split({
    ...packageOf("driver", scripts),
    ...packageOf("portable", scripts, { browser: { "./socket.js": false } }),
    "src/main.ts": `$server import { connect } from "driver"; import { open } from "portable"; ${FUNCTION} connect(); open();`,
  });
  expect(messages).toEqual(['this runs only in the browser, but "driver" seems to be made for Node.']);
});

test("what uses a framework's server module stays out of the browser", async () => {
  const modules =
    "./guarded next/headers $app/server $app/env/private $env/static/private $env/dynamic/private astro:env/server cloudflare:workers";
  const uses = modules.split(" ").map(
    (name, i) => `import { use as use${i} } from "${name}"; use${i}();
      export function helper${i}() { return use${i}(); }`,
  );
  const { messages, client, server } = await split({
    "src/main.ts": 'import { run } from "./app"; run();',
    "src/guarded.ts": 'import "server-only"; export const use = () => 1;',
    "src/app.ts": `$server import "server-only"; export const run = server(async () => 1);\n${uses.join("\n")}`,
  });
  expect({ messages, client }).toEqual({ messages: [], client: [] });
  expect(server).toEqual(['import "server-only";', ...uses.map((_, i) => `use${i}();`)]);
});

test("a test for a missing feature is no test for the server", async () => {
  const fallback = 'if (typeof EventSource === "undefined") console.warn("polling");';
  const { messages, client, server } = await split({ "src/main.ts": `$server ${FUNCTION}\n${fallback}` });
  expect({ messages, client, server }).toEqual({ messages: [], client: [fallback], server: [] });
});

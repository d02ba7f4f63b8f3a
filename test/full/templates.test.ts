import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import type { Compiler } from "../../dist/compiler/compiler.js";
import { currentIds, openCompiler } from "../compiler/open.ts";
import { closeContext, openPage, type Tab } from "../support/browser.ts";
import { ask, eventually, startVite, unpacked, vite } from "../support/dev.ts";
import { Project, REPO, run, tempFolder, type Running } from "../support/project.ts";

const TOOLS = join(REPO, "test/full/frameworks");

const IMPORTS = `import { server } from "pu-239";
import { decorate } from "./db.server";
import type { Greeting } from "./types";`;
const GREET = `const greet = server(async (greeting: Greeting) => /* SECRET_COMMENT */ decorate(greeting.name + " SECRET_BODY"));`;
// The answer is kept outside the component too, where no hot update can reset it.
const ASK = `(document.body.dataset.answer = String(await greet({ name: "Ada" }).catch(String)))`;

/** Writes the ids of a component's stubs over its `STUB_IDS`, so that the page shows which stubs it has mounted. */
const SHOW_IDS = String.raw`{
  name: "show-ids",
  enforce: "post",
  transform: (code) => ({
    code: code.replaceAll("STUB_IDS", String(code.match(/(?<=\$idBytes\()\d+/g)).replace(/\s/g, "")),
    map: null,
  }),
}`;

const hooks = (from: string) => `import { useState } from "${from}";
${IMPORTS}

export default function Demo() {
  const [count, setCount] = useState(0);
  const [answer, setAnswer] = useState("");
  ${GREET}
  const ids = "STUB_IDS";
  return <p>
    <button id="count" onClick={() => setCount(count + 1)}>{count}</button>
    <button id="ask" data-ids={ids} onClick={async () => setAnswer(${ASK})}>Ask</button>
    <output>{answer}</output>
  </p>;
}`;
const jsx = (app: string, demo: string) => ({ file: "Demo.tsx", app, demo, place: '<section id="center">' });

/** For each template: a component with a server function, and where the template's own app takes it in. */
const FRAMEWORKS = {
  react: jsx("App.tsx", hooks("react")),
  preact: jsx("app.tsx", hooks("preact/hooks")),
  solid: jsx(
    "App.tsx",
    hooks("solid-js")
      .replaceAll("useState", "createSignal")
      .replace(/(count|answer)(?=}| \+)/g, "$1()"),
  ),
  vue: {
    file: "Demo.vue",
    app: "App.vue",
    place: "<HelloWorld />",
    demo: `<script lang="ts">
${IMPORTS}
export const inModule = server(async () => "SECRET_MODULE".length);
</script>

<script setup lang="ts">
import { ref } from "vue";
const count = ref(0);
const answer = ref("");
const ids = ref("STUB_IDS");
${GREET}
const ask = async () => (answer.value = (await inModule()) ? ${ASK} : "");
</script>

<template>
  <button id="count" @click="count++">{{ count }}</button>
  <button id="ask" :data-ids="ids" @click="ask">Ask</button>
  <output>{{ answer }}</output>
</template>

<style scoped>
output { color: rgb(1, 2, 3); }
</style>`,
  },
  svelte: {
    file: "Demo.svelte",
    app: "App.svelte",
    place: '<section id="center">',
    demo: `<script module lang="ts">
${IMPORTS}
export const inModule = server(async () => "SECRET_MODULE".length);
</script>

<script lang="ts">
let count = $state(0);
let answer = $state("");
const ids = "STUB_IDS";
${GREET}
const ask = async () => (answer = (await inModule()) ? ${ASK} : "");
</script>

<button id="count" onclick={() => count++}>{count}</button>
<button id="ask" data-ids={ids} onclick={ask}>Ask</button>
<output>{answer}</output>

<style>
output { color: rgb(1, 2, 3); }
</style>`,
  },
};

describe.each(Object.entries(FRAMEWORKS))("the %s template", (name, { file, app, demo, place }) => {
  const component = `src/${file}`;
  let project: Project;
  let compiler: Compiler;

  beforeAll(() => {
    project = new Project(tempFolder());
    cpSync(join(TOOLS, `node_modules/create-vite/template-${name}-ts`), project.root, { recursive: true });
    const { dependencies, devDependencies } = JSON.parse(project.read("package.json"));
    // TypeScript 7 and Vite are this package's own; Vue's and Svelte's checkers still need TypeScript 6.
    const own = ["@types/node", "oxlint", ...(file.endsWith(".tsx") ? ["typescript"] : [])];
    const names = Object.keys({ ...dependencies, ...devDependencies });
    project.link(["pu-239", ...names.filter((each) => own.includes(each))]);
    project.link(
      names.filter((each) => !own.includes(each)),
      TOOLS,
    );
    project.edit("vite.config.ts", "import ", 'import pu239 from "pu-239/vite"\nimport ');
    project.edit("vite.config.ts", "import ", 'import showIds from "./show-ids.js"\nimport ');
    project.edit(
      "vite.config.ts",
      "()],",
      "(), pu239(), showIds],\n  dev: { sourcemap: { js: true, css: true } },",
    );
    project.edit(`src/${app}`, "import ", `import Demo from "./${file}"\nimport `);
    project.edit(`src/${app}`, place, `${place}<Demo />`);
    project.write({
      [component]: demo,
      "show-ids.js": `export default ${SHOW_IDS};`,
      "show-ids.d.ts": 'declare const plugin: import("vite").Plugin; export default plugin;',
      "src/types.ts": "export interface Greeting { name: string }",
      "src/db.server.ts": 'export const decorate = (text: string): string => text + " SECRET_DB";',
    });
    compiler = openCompiler(project, { roots: [component] });
  });

  /** Runs the template's own type check, as its package.json has it. */
  function typeCheck() {
    const { scripts } = JSON.parse(project.read("package.json"));
    const folders = [...(file.endsWith(".tsx") ? [REPO] : []), TOOLS].map((folder) =>
      join(folder, "node_modules/.bin"),
    );
    const PATH = [...folders, process.env.PATH].join(":");
    return run("sh", ["-c", scripts.check ?? scripts.build.replace(" && vite build", "")], project.root, {
      PATH,
    });
  }

  /** A new stub reaches the page some time after an edit. So this waits until it is mounted, and then clicks once. */
  async function expectAnswer({ page }: Tab, text: string): Promise<void> {
    const id = (await currentIds(compiler)).greet!;
    await page.waitForFunction((wanted) => {
      const button = document.querySelector<HTMLElement>(`#ask[data-ids*="${wanted}"]`);
      delete document.body.dataset.answer;
      button?.click();
      return button;
    }, id);
    expect(await page.locator("body[data-answer]").getAttribute("data-answer")).toBe(text);
  }

  test("its own type check passes, and sees a function's types", async () => {
    expect(await typeCheck()).toMatchObject({ code: 0 });
    project.edit(component, '"Ada"', "5");
    const { stdout } = await typeCheck();
    project.write({ [component]: demo });
    expect(stdout).toContain("Type 'number' is not assignable to type 'string'");
  });

  test("a build answers in the browser, and holds no server text", async () => {
    const { stdout, stderr } = await vite(project, "build", "--sourcemap");
    expect(stdout + stderr).not.toMatch(/:\d+:\d+ warning: /);
    expect(readdirSync(project.path("dist/client/assets")).join()).toContain(".js.map");
    expect(unpacked(project.textUnder("dist/client")).match(/SECRET_\w+/g)).toBeNull();
    const preview = await startVite(project, "preview");
    const tab = await openPage(preview.url);
    await expectAnswer(tab, "Ada SECRET_BODY SECRET_DB");
    expect(tab.errors).toEqual([]);
    await closeContext(tab.context);
    await preview.stop();
  });

  describe("in dev", () => {
    let dev: Running;
    let tab: Tab;
    const given: Promise<string>[] = [];
    const count = () => tab.page.textContent("#count");

    beforeAll(async () => {
      dev = await startVite(project);
      tab = await openPage();
      tab.page.on("response", (response) => {
        if (response.url().includes("/src/"))
          given.push(
            response.text().then(
              (text) => `${response.url()}\n${unpacked(text)}`,
              () => "",
            ),
          );
      });
      await tab.page.goto(dev.url);
      return async () => (await closeContext(tab.context), await dev.stop());
    });

    test("a call answers", async () => {
      await expectAnswer(tab, "Ada SECRET_BODY SECRET_DB");
      expect(tab.errors).toEqual([]);
    });

    test("an edit to the body or a helper keeps the component's state", async () => {
      await tab.page.click("#count");
      project.edit(component, " SECRET_BODY", " SECRET_EDITED");
      await expectAnswer(tab, "Ada SECRET_EDITED SECRET_DB");
      project.edit("src/db.server.ts", "text + ", "text.trim() + ");
      // Updates come in order, so once this one shows, any for the body has been applied.
      const sheet = readdirSync(project.path("src")).find((each) => each.endsWith(".css"))!;
      project.write({ [`src/${sheet}`]: `${project.read(`src/${sheet}`)}\n#ask { order: 7 }` });
      await tab.page.waitForFunction(() => getComputedStyle(document.querySelector("#ask")!).order === "7");
      expect(await count()).toBe("1");
    });

    if (demo.includes("<style")) {
      test("an edit to the style keeps it too", async () => {
        project.edit(component, "rgb(1, 2, 3)", "rgb(4, 5, 6)");
        await tab.page.waitForFunction(
          () => getComputedStyle(document.querySelector("output")!).color === "rgb(4, 5, 6)",
        );
        expect(await count()).toBe("1");
      });
    }

    test("a syntax error in the body shows in the overlay, which goes when it is mended", async () => {
      project.edit(component, "decorate(greeting", "decorate((greeting");
      await tab.page.waitForSelector("vite-error-overlay", { state: "attached" });
      project.edit(component, "decorate((greeting", "decorate(greeting");
      await tab.page.waitForSelector("vite-error-overlay", { state: "detached" });
      await expectAnswer(tab, "Ada SECRET_EDITED SECRET_DB");
      expect(await count()).toBe("1");
    });

    test("edits to the markup and to an imported type reach the page", async () => {
      project.edit(component, ">Ask<", ">Ask again<");
      await tab.page.getByText("Ask again").waitFor();
      if (name === "vue") expect(await count()).toBe("1");
      project.edit("src/types.ts", "name: string", "name: string; polite?: boolean");
      // The old stub's id is gone, so only a new stub can get this answer.
      project.edit("src/db.server.ts", "SECRET_DB", "SECRET_LATER");
      await expectAnswer(tab, "Ada SECRET_EDITED SECRET_LATER");
    });

    test("a server file that changes a function's type gives the page its new stub", async () => {
      project.write({ "src/db.server.ts": "export const decorate = (text: string): number => text.length;" });
      await expectAnswer(tab, String("Ada SECRET_EDITED".length));
      project.write({ "src/db.server.ts": "export const decorate = (text: string): string => text;" });
      await expectAnswer(tab, "Ada SECRET_EDITED");
    });

    test("the page catches up with edits to several files that come close together", async () => {
      for (const pause of [0, 10, 40, 80, 160]) {
        const edits = [
          () => project.edit(component, "</button>", `</button><i>after ${pause}</i>`),
          () => project.edit("src/types.ts", "name: string", `name: string; after${pause}?: number`),
          () => project.write({ "src/db.server.ts": `export const decorate = (_: string) => "${pause}";` }),
        ];
        for (const edit of pause % 20 === 0 ? edits : edits.toReversed()) {
          edit();
          await sleep(pause);
        }
        await tab.page.getByText(`after ${pause}`, { exact: true }).waitFor();
        await expectAnswer(tab, String(pause));
      }
    });

    if (name === "vue") {
      test("an edit to the template alone also brings the stubs that a page has missed", async () => {
        const other = await openPage();
        let [connected, deaf] = [false, false];
        await other.page.routeWebSocket(/token=/, (socket) =>
          socket.connectToServer().onMessage((message) => {
            connected = true;
            if (!deaf) socket.send(message);
          }),
        );
        await other.page.goto(dev.url);
        await eventually(() => expect(connected).toBe(true));
        await other.page.waitForSelector("#ask");
        deaf = true;
        project.write({ "src/db.server.ts": "export const decorate = (_: string): number => 239;" });
        await expectAnswer(tab, "239");
        deaf = false;
        project.edit(component, "</button>", "</button><i>later</i>");
        await expectAnswer(other, "239");
        await closeContext(other.context);
      });
    }

    if (demo.includes("<style")) {
      test("an edit that is made while another file is broken arrives when that is mended", async () => {
        project.write({ "src/db.server.ts": "export const decorate = = 1;" });
        await tab.page.waitForSelector("vite-error-overlay", { state: "attached" });
        const errors = () => dev.output().split("syntax error").length;
        const before = errors();
        project.edit(component, "rgb(4, 5, 6)", "rgb(7, 8, 9)");
        await eventually(() => expect(errors()).toBeGreaterThan(before));
        project.write({ "src/db.server.ts": "export const decorate = (_: string) => true;" });
        await tab.page.waitForFunction(
          () => getComputedStyle(document.querySelector("output")!).color === "rgb(7, 8, 9)",
        );
        await expectAnswer(tab, "true");
      });
    }

    test("none of this has given the browser server text", async () => {
      const texts = await Promise.all(given);
      expect(texts.join()).toContain("Ask again");
      expect(texts.filter((text) => /SECRET_/.test(text)).map((text) => text.split("\n", 1)[0])).toEqual([]);
    });

    if (!demo.includes("<style")) return;
    test("nor does a part of the component that is asked for first", async () => {
      const parts = [
        "vue&type=script&lang.ts",
        "vue&type=script&setup=true&lang.ts",
        "vue&type=template&lang.js",
        "vue&type=style&index=0&lang.css",
        "svelte&type=style&lang.css",
        "raw&svelte&type=all",
        "direct&svelte&type=script&lang.js",
        "raw",
      ];
      for (const [i, part] of parts.entries()) {
        project.edit(component, "Ask ", `Ask ${i} `);
        expect((await ask(`${dev.url}/${component}?${part}`)).text, part).not.toMatch(/SECRET_\w+/);
        // This one the page has never loaded.
        const unseen = `src/Unseen${i}${file}`;
        project.write({ [unseen]: demo });
        expect((await ask(`${dev.url}/${unseen}?${part}`)).text, part).not.toMatch(/SECRET_\w+/);
      }
    });
  });
});

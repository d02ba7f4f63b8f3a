/** Components, as each framework's real parser reads them. */
import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readMarkup } from "../../dist/compiler/syntax/markup.js";
import { parseModule } from "../../dist/compiler/syntax/module.js";
import { createProject, REPO, type Files } from "../support/project.ts";
import { currentIds, openCompiler } from "./open.ts";

const read = (kind: string, text: string) => readMarkup(`/App.${kind}`, text, REPO)!;

function scriptsOf(kind: string, text: string): string[] {
  const { blocks, code } = read(kind, text);
  expect(code).toHaveLength(text.length);
  return blocks.map(({ start, end, instance }) => `${instance ? "instance " : ""}${code.slice(start, end)}`);
}

test.each([
  [
    "vue",
    `<script>a</script><script setup lang="ts" generic="T extends Set<U>">b</script>`,
    ["a", "instance b"],
  ],
  ["vue", `<script setup>b</script>\r\n<!-- é😀 --><script>a</script>`, ["instance b", "a"]],
  ["vue", `<!-- <script>no</script> --><script>"<!--"</script><!-- -->`, [`"<!--"`]],
  [
    "vue",
    `<template><template v-if="a > b"></template><script>no</script></template><script>a</script>`,
    ["a"],
  ],
  [
    "vue",
    `<template src="./view.html" /><script>"<template>"</script><script setup>b</script>`,
    [`"<template>"`, "instance b"],
  ],
  ["vue", `<docs>Write <script>no</script></docs><script>a</script>`, ["a"]],
  ["vue", `<template><p title="</template>" /></template><script>a</script>`, ["a"]],
  ["svelte", `<script module>a</script><script>b</script><Script>no</Script>`, ["a", "instance b"]],
  ["svelte", `<script context="module">a</script><svelte:head><script>no</script></svelte:head>`, ["a"]],
  ["svelte", "{@html `<script>${no}</script>`}<p>it's {a}</p><script>b</script>", ["instance b"]],
  ["svelte", `<div><script type="application/ld+json">{ "a": 1 }</script><script>no</script></div>`, []],
  ["svelte", `<style>a { background: url(//x/y) }</style><script>b</script>`, ["instance b"]],
  ["svelte", `{(/[{]/).test(a) ? 1 : 2}{b / 2} {c / 3}<script>b</script>`, ["instance b"]],
  ["svelte", `<script lang="ts">@sealed class A {}</script>`, ["instance @sealed class A {}"]],
  ["svelte", `<script>let let</script>`, ["instance let let"]],
  ["svelte", `<script>b</script>\n{#unknown to Svelte}`, ["instance b"]],
  [
    "astro",
    `---\n// é😀\nconst a = "---";\n---\n<p>--- no</p><script>no</script>`,
    [`instance // é😀\nconst a = "---";\n`],
  ],
  ["astro", `\r\n---\r\na\r\n---`, ["instance a\r\n"]],
  ["astro", `<p>no</p>`, []],
  ["html", `<SCRIPT type=module>a</SCRIPT><script>no</script><script type="importmap">{}</script>`, ["a"]],
])("the scripts of a .%s file: %s", (kind, text, scripts) => expect(scriptsOf(kind, text)).toEqual(scripts));

const inTemplate = (html: string) => ["vue", `<template>${html}</template>`];

// Each `yes` must be kept for the template, and no `no` may be: it could be the name of a server value.
test.each([
  inTemplate(`<p title="no">no {{ yes.no + "no" }}</p><!-- {{ no }} -->`),
  inTemplate(`<p :class="{ no: yes, 'no': 1 }" />`),
  inTemplate("<p :title=\"`no it's ${yes} isn't`\" />"),
  inTemplate(`<p @click=yes>no</p>`),
  inTemplate(`<p @click="a(); if (b) return yes()" />`),
  inTemplate(`<p :yes />`),
  inTemplate(`<p :[yes]="1" />`),
  inTemplate(`<p :a="b ? yes : c /* no */" />`),
  inTemplate(`<p :a="b &amp;&amp; (yes as string)!" />`),
  inTemplate(`<p v-bind="{ ...yes }" />`),
  inTemplate(`<p v-for="({ no: a = 1 }, i) of yes" />`),
  inTemplate(`<p v-for="{ a = yes } in b" />`),
  inTemplate(`<List #row="{ no: a = yes }" />`),
  inTemplate(`<p ref="yes" /><p v-pre>{{ no }}</p>`),
  inTemplate(`<yes.Item />`),
  inTemplate(`<yes /><tr is="no" />`),
  inTemplate(`<tr is="vue:yes" />`),
  ["vue", `<template /><style>p { color: v-bind("yes.no") } .no {}</style><docs>{{ no }}</docs>`],
  ["vue", `<template lang="pug">\n  p(:a="yes") no\n</template>`],
  ["svelte", `<p title="no {yes}">it's no</p>`],
  ["svelte", "{`no it's ${yes} isn't`}"],
  ["svelte", `{#if a}no{:else if $yes}no{/if} no {b / 2}`],
  ["svelte", `{#each a as b (yes(b.no))}no{/each}`],
  ["svelte", `<p onclick={() => { // it's no }\n yes("}") }}>no</p>`],
  ["svelte", `<p use:yes class:no={a} style:no="1"></p>\n<style>p { no: no }</style>`],
  ["svelte", `<p bind:yes></p>`],
  ["svelte", `<p style:yes></p>`],
  ["svelte", `<p in:yes.no|global></p>`],
  ["svelte", `<p {@attach yes}></p>`],
  ["svelte", `<yes.Item />`],
  ["svelte", `<svelte:head><title>{yes} no</title></svelte:head>`],
  ["svelte", "{@html `<script>${yes}</script>`}<style lang=scss>// it's\n$no: 1; p { a: #{no} }</style>"],
  ["svelte", `<p>{yes}</p><style>$no: 1; // it's PostCSS</style>`],
  ["astro", `---\nno\n---\n<p no="no" {yes}>no</p><script>no</script>`],
  ["astro", `{a.no.map((b) => <p title=\`no \${yes}\` />)}`],
])("the names that a .%s template uses: %s", (kind, text) => {
  const { names, errors } = read(kind!, text!);
  expect([names.has("yes"), names.has("no"), errors]).toEqual([true, false, []]);
});

test.each([
  [
    ...inTemplate(
      `<div><user-card /><LazyChart v-auto-focus /><Menu.Item /><component :is="a" /><slot /></div>`,
    ),
    ["UserCard", "LazyChart", "Menu"],
  ],
  ["svelte", `<div><Card /><menu.Item /><svelte:self /><my-element></my-element></div>`, ["Card", "menu"]],
  ["astro", `<div><Card />{a && <Menu.Item />}<my-element /></div>`, ["Card", "Menu"]],
] as [string, string, string[]][])("the components that a .%s template uses", (kind, text, tags) => {
  expect([...read(kind, text).tags]).toEqual(tags);
});

test("a Vue template uses a directive of the component's own by its variable's name", () => {
  expect([...read("vue", `<template><p v-auto-focus v-if="a" /></template>`).names]).toEqual([
    "vAutoFocus",
    "a",
  ]);
});

describe("an Astro component", () => {
  const text = `---
import Counter from "./Counter.tsx";
import * as Charts from "./charts";
import { Clock as Time, Static } from "./parts";
import Later from "./Later.astro";
if (!Astro.locals.user) return Astro.redirect("/é😀");
const count = Astro.props.count as number;
---
<Counter client:load /><Static /><Later server:defer />
{count > 0 && <Charts.Bar client:only="react" />}<Time client:visible />
<script is:inline>import "./inline";</script>
<script>import { save } from "./stubs"; save(1 as number);</script>
<script src="./widget.ts"></script>
<script define:vars={{ count }}>import "./inline";</script>
<template><script>import "./inline";</script></template>
<p><script>import("./lazy"); import.meta.glob("./all/*.ts");</script></p>`;
  const module = parseModule("/Page.astro", text, REPO);
  const markup = module.markup!;

  test("has front matter that runs only on the server, and may return", () => {
    expect([markup.serverOnly, module.errors, markup.errors]).toEqual([true, [], []]);
    expect(read("vue", "<script>a</script>").serverOnly).toBe(false);
    expect([...module.bindings.keys()]).toEqual(["Counter", "Charts", "Time", "Static", "Later", "count"]);
  });

  test("gives the browser its islands and script files", () => {
    expect(
      markup.sources.map(({ specifier, names, start }) => [specifier, names, text.slice(start, start + 14)]),
    ).toEqual([
      ["./widget.ts", [], '<script src=".'],
      ["./Counter.tsx", ["default"], "import Counter"],
      ["./parts", ["Clock"], "import { Clock"],
      ["./charts", ["Bar"], "import * as Ch"],
    ]);
  });

  test("has processed scripts that are modules of their own", () => {
    expect(module.browserModules.map(({ path, specifiers }) => [path, specifiers])).toEqual([
      ["/Page.astro.script0.ts", ["./stubs"]],
      ["/Page.astro.script1.ts", ["./lazy"]],
    ]);
    expect(module.browserModules[0]!.text.trim()).toBe('import { save } from "./stubs"; save(1 as number);');
    expect(module.specifiers).toContain("./widget.ts");
    expect(module.specifiers).not.toContain("./inline");
    expect(module.browserModules[1]!.globs.map(({ specifier }) => specifier)).toEqual([["./all/*.ts"]]);
  });

  test("has its errors placed by characters, not bytes", () => {
    expect(read("astro", "é😀<p>{a +}</p>").errors[0]).toMatchObject({ start: 10, end: 11 });
  });
});

describe("in a project", () => {
  const SCRIPT = `<script lang="ts">import { server } from "pu-239"; export const one = server(async () => 1);</script>`;
  const open = (files: Files, packages: string[]) => {
    const main = Object.keys(files).map((name) => `import "../${name}";`);
    const project = createProject({ "src/main.ts": main.join("\n"), ...files }, packages);
    return { project, compiler: openCompiler(project) };
  };

  test.each([
    ["vue", 'Install "vue", version 2 or later, which brings "vue/compiler-sfc".'],
    ["svelte", 'Install "svelte", version 3 or later, which brings "svelte/compiler".'],
    ["astro", 'Install "astro", version 7 or later, which brings "@astrojs/compiler-rs".'],
  ])("a .%s file without its parser is an error that says what to install", async (kind, hint) => {
    const { compiler } = open({ [`src/App.${kind}`]: SCRIPT }, []);
    const { message } = await currentIds(compiler).catch((error) => error);
    expect(message).toContain(`src/App.${kind}:1:1 error: the parser for .${kind} files is not installed`);
    expect(message).toContain(hint);
  });

  test("a parser that is installed later is found", async () => {
    const { project, compiler } = open({ "src/App.vue": SCRIPT }, []);
    await expect(currentIds(compiler)).rejects.toThrow("not installed");
    project.link(["vue"]);
    compiler.refresh(true);
    expect(Object.keys(await currentIds(compiler))).toEqual(["one"]);
  });

  test.each([
    ["svelte", `<template lang="pug">\n+if('a') {#}\nUserCard(use:focus) {shown} hidden</template>`],
    ["vue", `<template><user-card v-focus :a="shown">hidden</user-card></template>`],
  ])("a .%s template that no parser can read goes by spelling, with a warning", async (kind, template) => {
    const { project, compiler } = open({ [`src/App.${kind}`]: `${SCRIPT}\n${template}` }, ["svelte"]);
    symlinkSync(`${REPO}/node_modules/vue2`, project.path("node_modules/vue"));
    expect(Object.keys(await currentIds(compiler))).toEqual(["one"]);
    const { split, warnings } = await compiler.analyze();
    const { names } = split.files.get(project.path(`src/App.${kind}`))!.module.markup!;
    expect(["UserCard", "focus", "shown", "hidden"].map((name) => names.has(name))).toEqual([
      true,
      true,
      true,
      false,
    ]);
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("cannot be parsed")]);
  });

  test("faulty markup is an error only in a component that may have functions", async () => {
    const { compiler } = open(
      {
        "src/Mixed.svelte": `${SCRIPT}\n<p>{a +}</p>`,
        "src/Plain.svelte": `<p>{a +}</p>`,
        "src/Mixed.vue": `${SCRIPT}\n<template>{{ a + }}</template>`,
        "src/Plain.vue": `<template>{{ a + }}</template>`,
        "src/Unclosed.vue": `<template><p>\n${SCRIPT}`,
      },
      ["vue", "svelte"],
    );
    const { message } = await currentIds(compiler).catch((error) => error);
    expect(message.match(/^\S+:\d+(?=:\d+ error: syntax error)/gm)).toEqual([
      "src/Mixed.vue:2",
      "src/Unclosed.vue:1",
    ]);
  });
});

import { expect, test } from "vitest";
import { readMarkup } from "../../dist/compiler/syntax/markup.js";

function scriptsOf(kind: string, text: string): string[] {
  const { blocks, code } = readMarkup(`/App.${kind}`, text)!;
  expect(code).toHaveLength(text.length);
  return blocks.map(({ start, end, instance }) => `${instance ? "instance " : ""}${code.slice(start, end)}`);
}

test.each([
  [
    "vue",
    `<script>a</script><script setup lang="ts" generic="T extends Set<U>">b</script>`,
    ["a", "instance b"],
  ],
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
  ["svelte", `<script module>a</script><script>b</script><Script>no</Script>`, ["a", "instance b"]],
  ["svelte", `<script context="module">a</script><svelte:head><script>no</script></svelte:head>`, ["a"]],
  ["svelte", "{@html `<script>${no}</script>`}<p>it's {a}</p><script>b</script>", ["instance b"]],
  ["svelte", `<div><script type="application/ld+json">{ "a": 1 }</script></div>`, []],
  ["svelte", `<style>a { background: url(//x/y) }</style><script>b</script>`, ["instance b"]],
  ["svelte", `{/[{]/.test(a) ? 1 : 2}{b / 2} {c / 3}<script>b</script>`, ["instance b"]],
  ["html", `<SCRIPT type=module>a</SCRIPT><script>no</script><script type="importmap">{}</script>`, ["a"]],
])("the scripts of a .%s file: %s", (kind, text, scripts) => expect(scriptsOf(kind, text)).toEqual(scripts));

// Each `yes` must be kept for the template, and no `no` may be: it could be the name of a server value.
test.each([
  ["vue", `<p title="no">no {{ yes.no + "no" }}</p><!-- {{ no }} -->`],
  ["vue", `<p :class="{ no: yes, 'no': 1 }" />`],
  ["vue", "<p :title=\"`no it's ${yes} isn't`\" />"],
  ["vue", `<p @click=yes>no</p>`],
  ["vue", `<p :yes />`],
  ["vue", `<p :[yes]="1" />`],
  ["vue", `<p :a="b ? yes : c /* no */" />`],
  ["vue", `<p v-bind="{ ...yes }" />`],
  ["vue", `<yes.Item />`],
  ["vue", `<style>p { color: v-bind("yes.no") } .no {}</style>`],
  ["vue", `<template lang="pug">\np(:a="yes") no\n</template>`],
  ["svelte", `<p title="no {yes}">it's no</p>`],
  ["svelte", "{`no it's ${yes} isn't`}"],
  ["svelte", `{#if a}no{:else if $yes}no{/if} no {b / 2}`],
  ["svelte", `<p onclick={() => { // it's no }\n yes("}") }}>no</p>`],
  ["svelte", `<p use:yes class:no={a} />\n<style>p { no: no }</style>`],
  ["svelte", `<p bind:yes />`],
  ["svelte", `<svelte:head><title>{yes} no</title></svelte:head>`],
])("the names that a .%s template uses: %s", (kind, text) => {
  const { names } = readMarkup(`/App.${kind}`, text)!;
  expect([names.has("yes"), names.has("no")]).toEqual([true, false]);
});

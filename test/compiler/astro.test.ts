/** What the compiler makes of Astro's components. The framework itself runs in `test/full/astro.test.ts`. */
import { expect, test } from "vitest";
import { Compiler } from "../../dist/compiler/compiler.js";
import { settingsOf, type Config } from "../../dist/compiler/project/config.js";
import { AstroApp } from "../../dist/frameworks/astro/app.js";
import { addressOf } from "../../dist/frameworks/astro/mount.js";
import { createProject, onCleanup, type Files } from "../support/project.ts";
import { currentIds } from "./open.ts";

const MARKER = 'import { server } from "pu-239";';
const script = (name: string) =>
  `<script>${MARKER} const ${name} = server(async () => "SECRET"); ${name}();</script>`;

function open(files: Files, config: Config = {}) {
  const project = createProject(files, ["@astrojs/compiler-rs"]);
  const settings = settingsOf(project.root, config);
  const site = { srcDir: project.path("src"), injectedRoutes: [] };
  const compiler = new Compiler(settings, undefined, new AstroApp(site, settings, async () => undefined));
  onCleanup(() => compiler.close());
  return { project, compiler };
}

test("a script's functions are endpoints if a page or a root leads to its component", async () => {
  const { project, compiler } = open(
    {
      "src/pages/index.astro": `---
import Used from "../Used.astro";
import type { Props } from "../Typed.astro";
const parts = import.meta.glob("../parts/*.astro");
---
<Used />`,
      "src/pages/post.md": "---\nlayout: '../Layout.astro' # wide\n---\n",
      "src/pages/_draft.astro": script("draft"),
      "src/Used.astro": script("used"),
      "src/Typed.astro": script("typed"),
      "src/Layout.astro": script("layout"),
      "src/Unused.astro": script("unused"),
      "src/Root.astro": `---\nimport "./direct";\n---\n${script("root")}`,
      "src/direct.ts": `${MARKER} export const direct = server(async () => 1);`,
      "src/parts/Part.astro": script("part"),
    },
    { roots: ["src/Root.astro"] },
  );
  await compiler.transform(project.path("src/Unused.astro"), "render");
  expect(Object.keys(await currentIds(compiler)).toSorted()).toEqual(["layout", "part", "root", "used"]);
  await expect(compiler.transform(project.path("src/Unused.astro.script0.ts"), "client")).rejects.toThrow(
    'Add roots: ["src/Unused.astro"]',
  );
});

test("no server text of a script is left for Astro or the browser, and its ids do not depend on its place", async () => {
  const page = "src/pages/index.astro";
  const { project, compiler } = open({ [page]: `---\nconst key = "SECRET";\n---\n${script("save")}` });
  const browsers = [
    await compiler.transform(project.path(page), "client"),
    await compiler.transform(project.path(`${page}.script0.ts`), "client"),
  ];
  expect(JSON.stringify(browsers.map((half) => [half!.code, half!.map("")]))).not.toContain("SECRET");
  expect((await compiler.transform(project.path(page), "render"))!.code).toContain(
    '<script>import "./index.astro.script0.ts";</script>',
  );
  const before = await currentIds(compiler);
  project.edit(page, "<script>", "<script>console.log(1);</script><script>");
  expect(await currentIds(compiler)).toEqual(before);
});

test("front matter is not cut, even if it passes on another file's functions", async () => {
  const { project, compiler } = open({
    "src/paths.ts": `${MARKER} export const getStaticPaths = server(async () => [{ params: { id: "1" } }]);`,
    "src/pages/[id].astro": `---
${MARKER}
export { getStaticPaths } from "../paths";
let seen = Astro.props.seen;
const see = server(async () => ++seen);
---
{await see()} {seen}`,
  });
  const { code } = (await compiler.transform(project.path("src/pages/[id].astro"), "render"))!;
  expect(code.split("\n")[4]).toMatch(/^const see = pu\$define\(.*\[async \(\) => \+\+seen\]\);$/);
  expect(await currentIds(compiler)).toEqual({});
});

test.each([
  [
    `<p></p>\n<script>\n${MARKER}\nserver(async (f: () => void) => {})(() => {});\n</script>`,
    /^src\/pages\/index\.astro:4:\d+ error/,
  ],
  [
    `<script>\n${MARKER}\nconst = server();\n</script>`,
    /^src\/pages\/index\.astro:3:\d+ error: syntax error/,
  ],
  [`---\n${MARKER}\nserver.setup(() => {});\n---`, /index\.astro:3:1 error: server\.setup\(\) runs once/],
  [
    `<script is:inline type="module">\n${MARKER}\n</script>`,
    /index\.astro:2:24 error: Astro does not process this script/,
  ],
  [`<script define:vars={{ a: 1 }}>\n${MARKER}\n</script>`, /:2:24 error: Astro does not process/],
])("an error names its place in the component: %j", async (text, message) => {
  const { project, compiler } = open({ "src/pages/index.astro": text });
  await expect(compiler.transform(project.path("src/pages/index.astro"), "render")).rejects.toThrow(message);
});

test.each([
  ["/api", "/", "ignore", "/api"],
  ["/api/", "/shop/", "never", "/shop/api"],
  ["/api", "shop", "always", "/shop/api/"],
  ["/rpc.bin", "/", "always", "/rpc.bin"],
])("%s under the base %s with trailingSlash %s is at %s", (route, base, trailingSlash, address) => {
  expect(addressOf(route, { base, trailingSlash })).toBe(address);
});

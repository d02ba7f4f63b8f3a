import { expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { ask, eventually, unpacked } from "../support/dev.ts";
import type { Project } from "../support/project.ts";
import { STARTER } from "./astro/starter.ts";
import { hidingPlugin } from "./framework-suite/hidden-import.ts";
import { addressesOf, MARKER, recordFetches } from "./framework-suite/leaks.ts";
import { openApp } from "./framework-suite/running.ts";
import { frameworkSuite } from "./framework-suite/suite.ts";

const RENDERERS = ["react", "svelte", "vue", "mdx"];

function ownTests(mode: "dev" | "production", url: () => string, app: () => Project): void {
  test("islands in MDX, in a collection and in a server island call their functions", async () => {
    const { page, context, errors } = await openPage();
    const fetched = recordFetches(page);
    await context.addCookies([{ name: "user", value: "ada", url: url() }]);
    await page.goto(`${url()}/article`);
    for (const text of ["vue", "svelte", "ada", "deferred"])
      await page.locator("output").getByText(text, { exact: true }).waitFor();
    expect(errors).toEqual([]);
    expect((await fetched()).match(MARKER)).toBeNull();
    await page.context().close();
  });

  test("a function in front matter has the page's variables, and passes the handler's middleware", async () => {
    const address = `${url()}/front-matter?name=Ada`;
    expect((await ask(address)).text).toContain(">unauthenticated</p>");
    expect((await ask(address, { cookie: "user=ada" })).text).toContain(">Ada pro</p>");
  });

  test("a prerendered page's calls have no visitor, and pass the handler's middleware", async () => {
    const { text } = await ask(`${url()}/prerendered`, { cookie: "user=ada" });
    expect(text).toContain(">nobody unauthenticated</p>");
  });

  test("a function sets a cookie with Astro's own API", async () => {
    const { page, context, call } = await openApp(url());
    await call("setTheme", "dark");
    expect(await context.cookies()).toMatchObject([{ name: "theme", value: "dark" }]);
    await page.context().close();
  });

  if (mode === "production") return;

  test("only what an island or a script reaches is an endpoint", async () => {
    const { text } = await ask(`${url()}/__pu-239/functions`);
    expect(text).toContain('"src/pages/index.astro:inPage"');
    expect(text).not.toMatch(/notHydrated|inFrontMatter/);
  });

  test("no address gives the text of a page's server code", async () => {
    const page = "src/pages/index.astro";
    const scripts = ["astro&type=script&index=1&lang.ts", "type=script&index=1&astro"];
    const paths = [
      ...[page, `${page}.script1.ts`].flatMap((file) => addressesOf(app().root, file)),
      ...scripts.map((query) => `/${page}?${query}`),
    ];
    for (const path of paths) {
      for (const kind of ["script", "document"]) {
        const { text } = await ask(url() + path, { "sec-fetch-dest": kind });
        expect(unpacked(text).match(MARKER), `${path} as a ${kind}`).toBeNull();
      }
    }
    // Vite keeps the last error for the next page that connects, unless one is connected as it happens.
    await (await openPage(url())).page.context().close();
  });

  test("an edit of a function in a script needs no restart", async () => {
    const { page, call } = await openApp(url());
    app().edit("src/pages/index.astro", '_PAGE/page")', '_PAGE/page").length');
    await eventually(async () => expect(await call("inPage")).toBe(4));
    await page.context().close();
  });
}

frameworkSuite({
  heading: "Astro",
  folder: "astro",
  starter: (project) => void project.write(STARTER),
  configure(project) {
    const imports = RENDERERS.map((name) => `import ${name} from "@astrojs/${name}";\n`).join("");
    project.edit("astro.config.mjs", "import { defineConfig", `${imports}import { defineConfig, envField`);
    project.edit(
      "astro.config.mjs",
      "integrations: [",
      `env: { schema: { SHOP_NAME: envField.string({ context: "server", access: "public" }) } },
  vite: { build: { sourcemap: true } },
  integrations: [${RENDERERS.map((name) => `${name}(), `).join("")}`,
    );
  },
  lib: "src/lib",
  commands: {
    dev: "astro dev --ignore-lock --host $HOST --port $PORT",
    build: "astro build",
    start: "node dist/server/entry.mjs",
    typeCheck: "astro check --minimumFailingSeverity warning",
  },
  publicFolder: "dist/client",
  ownApi: "pro corner 14 Opening",
  renders: true,
  prerenders: true,
  pagesSetCookies: true,
  keepsPageState: true,
  addPage: (project) => project.write({ "src/pages/added.astro": '<script src="../lib/added.ts"></script>' }),
  hideImport(project) {
    project.edit(
      "astro.config.mjs",
      "vite: {",
      `vite: { plugins: [${hidingPlugin(project.path("src/lib/hidden.ts")).replaceAll(": string", "")}],`,
    );
    project.write({ "src/pages/added.astro": '<script>import "virtual:hidden";</script>' });
  },
  ownTests,
});

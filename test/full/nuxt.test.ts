import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { ask, callJson, eventually } from "../support/dev.ts";
import { sh } from "./framework-suite/app.ts";
import { hidingPlugin } from "./framework-suite/hidden-import.ts";
import { openApp } from "./framework-suite/running.ts";
import { frameworkSuite } from "./framework-suite/suite.ts";

const references = ["app", "server", "shared", "node"].map((name) => ({
  path: `./.nuxt/tsconfig.${name}.json`,
}));

frameworkSuite({
  heading: "Nuxt",
  folder: "nuxt",
  // Nuxt's own starter is in no package: its command downloads it. These are the files of its minimal one.
  starter: (project) =>
    void project.write({
      "app/app.vue": "<template><div><NuxtRouteAnnouncer /><NuxtWelcome /></div></template>",
      "tsconfig.json": JSON.stringify({ files: [], references }),
    }),
  configure: (project) =>
    project.edit(
      "nuxt.config.ts",
      "modules:",
      'devtools: { enabled: false }, sourcemap: { client: true }, runtimeConfig: { shopName: "corner" }, modules:',
    ),
  lib: "app/lib",
  commands: {
    dev: "nuxt dev --no-fork --host $HOST --port $PORT",
    build: "nuxt build",
    start: "node .output/server/index.mjs",
    typeCheck: "nuxt typecheck",
    ready: /Listening on|Ready in/,
  },
  publicFolder: ".output/public",
  ownApi: "pro corner 14",
  renders: true,
  pagesSetCookies: true,
  keepsPageState: true,
  addPage: (project) =>
    project.write({
      "app/pages/added.vue": '<script setup>import "~/lib/added";</script><template>New</template>',
    }),
  hideImport(project) {
    const plugin = hidingPlugin(project.path("app/lib/hidden.ts"));
    project.edit("nuxt.config.ts", "modules:", `vite: { plugins: [${plugin}] }, modules:`);
    project.write({
      "app/pages/added.vue": '<script setup>import "virtual:hidden";</script><template>New</template>',
    });
  },

  ownTests(mode, url, app) {
    test("a body has the auto-imports of the server and of the app, and shares their state with routes", async () => {
      const { call, page } = await openApp(url());
      expect(await call("restock", { count: 2 })).toBe("24 in stock");
      expect((await ask(`${url()}/api/stock`)).text).toBe("24");
      expect(await page.evaluate("app.stockNow()")).toEqual({ count: 24, since: new Date(0) });
      expect(await call("whichRegion")).toEqual({ code: 13 });
      await page.setExtraHTTPHeaders({ "x-read-body": "yes" });
      expect(await call("restock", { count: 1 })).toBe("36 in stock");
      await page.context().close();
    });

    test("functions in a layer, a plugin, shared/ and a component that is only named are called", async () => {
      const { page, errors } = await openPage(`${url()}/offers`);
      await page.getByText("plugin 13").waitFor();
      await page.getByText("component 12").waitFor();
      const refreshed = page.waitForResponse((response) => new URL(response.url()).pathname === "/api");
      await page.click("#refresh");
      expect((await refreshed).status()).toBe(200);
      expect(await page.locator("li").allTextContents()).toEqual([
        "layer 17 EUR",
        "RpcError true",
        "shared 13",
        "plugin 13",
        "component 12",
      ]);
      expect(errors).toEqual([]);
      await page.context().close();
    });

    test("a server page shares a plain module with its own function, and a server component has its styles", async () => {
      const { page, errors } = await openPage(`${url()}/ledger`);
      expect(await page.textContent("h1")).toBe("inServerPage 13, counted 1");
      await page.goto(`${url()}/rendered`);
      expect(await page.evaluate('getComputedStyle(document.querySelector("#report")).color')).toBe(
        "rgb(0, 0, 200)",
      );
      expect(errors).toEqual([]);
      await page.context().close();
    });

    if (mode === "production") {
      test("a name that a side does not have is refused, with its place", async () => {
        const file = "app/composables/nuxt-api.ts";
        const original = app().read(file);
        app().write({
          [file]: `${original}export const theme = server(async () => useCookie("theme").value ?? "");\nconsole.log(document.title, useEvent());\n`,
          "app/utils/rpc.ts": 'export { server as rpc } from "pu-239";\n',
          "app/plugins/unmarked.ts": "export default defineNuxtPlugin(() => void rpc(async () => 1));\n",
        });
        const { code, output } = await sh(app(), "pu-239 list");
        app().write({ [file]: original });
        for (const added of ["app/utils/rpc.ts", "app/plugins/unmarked.ts"]) rmSync(app().path(added));
        expect(output).toContain('unmarked.ts:1:44 error: "rpc" is auto-imported here');
        expect(output).toMatch(
          /nuxt-api\.ts:\d+:41 error: server code uses "useCookie", which only the Vue app has/,
        );
        expect(output).toMatch(/nuxt-api\.ts:\d+:29 error: the browser would get code that uses "useEvent"/);
        expect(code).toBe(1);
      });
      return;
    }

    const api = (name: string) => callJson(`${url()}/api`, name);

    test("a file that nothing names has no endpoints, until a page names it", async () => {
      for (const name of ["inUnnamedComposable", "inUnnamedComponent", "inServerPage"])
        expect(await api(name)).toMatchObject({ code: "unknown_function" });
      app().write({
        "server/utils/motto.ts": "export const motto = () => ({ words: 2 });\n",
        "app/composables/motto.ts": `import { server } from "pu-239";\nexport const getMotto = server(async () => motto());\n`,
      });
      app().edit("app/pages/welcome.vue", "<p>Hello</p>", '<p @click="getMotto()">Hello</p><UnusedBanner />');
      await eventually(async () => expect(await api("getMotto")).toEqual({ words: 2 }));
      expect(await api("inUnnamedComponent")).toBe("SECRET_BANNER");
    });

    test("an edit of a template leaves the server's state alone", async () => {
      const before = await callJson(`${url()}/api`, "restock", { count: 1 });
      app().edit("app/pages/index.vue", "<h1>Shop</h1>", "<h1>\n    Corner shop\n  </h1>");
      await eventually(async () =>
        expect((await ask(url(), { accept: "text/html" })).text).toContain("Corner shop"),
      );
      expect(await callJson(`${url()}/api`, "restock", { count: 0 })).toBe(before);
    });
  },
});

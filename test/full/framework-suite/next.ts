/** Next.js for the shared suite, under either of its bundlers. */
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ask, callJson, eventually } from "../../support/dev.ts";
import { REPO, type Project } from "../../support/project.ts";
import type { Framework } from "./framework.ts";
import { MARKER } from "./leaks.ts";
import { openApp } from "./running.ts";

const TEMPLATES = join(REPO, "test/full/next/node_modules/create-next-app/dist/templates");

/** What `create-next-app --src-dir` writes. The layout is the empty template's, since the other's fonts need the network. */
export function nextStarter(project: Project): void {
  const copy = (from: string, to: string) =>
    cpSync(join(TEMPLATES, from), project.path(to), { recursive: true });
  for (const name of ["public", "tsconfig.json", "next.config.ts"]) copy(`app/ts/${name}`, name);
  copy("app/ts/app", "src/app");
  copy("app-empty/ts/app/layout.tsx", "src/app/layout.tsx");
  project.edit("tsconfig.json", '["./*"]', '["./src/*"]');
}

/** The content of the page's `#text`, as the server rendered it. */
export async function textOf(url: string, cookie = ""): Promise<string | undefined> {
  return /id="text">([^<]*)</.exec((await ask(url, { cookie })).text)?.[1];
}

const ownTests: Framework["ownTests"] = (mode, url, app) => {
  test("a Server Component that imports a module sees what the functions see", async () => {
    const { page, call } = await openApp(url());
    await textOf(`${url()}/store`);
    const [, inStore] = (await call("visit")).split("/");
    expect(await textOf(`${url()}/store`)).toBe(inStore);
    await page.context().close();
  });

  test("a Client Component calls a function as it renders on the server", async () => {
    expect(await textOf(`${url()}/suspended`, "user=ada")).toBe("ada");
    expect(await textOf(`${url()}/suspended`)).toBe("nobody");
  });

  test('a Server Component calls a function of a "use client" file', async () => {
    expect(await textOf(`${url()}/static`)).toBe("Hello, all! component");
  });

  test("a Server Action's calls can set a cookie", async () => {
    const { page, call } = await openApp(url());
    expect(await call("rename", "grace")).toBe("grace 13");
    expect(await call("whoAmI")).toBe("grace");
    await page.context().close();
  });

  test("our redirect in getServerSideProps redirects the page", async () => {
    const left = await fetch(`${url()}/legacy`, { redirect: "manual", headers: { "x-leave": "ours" } });
    expect([left.status, left.headers.get("location")]).toEqual([307, "/?from=ours"]);
  });

  test("a page of the Pages Router calls functions in getServerSideProps and from the browser", async () => {
    const tab = await openApp(`${url()}/legacy`);
    const { page, call, errors } = tab;
    // The dev server loads the endpoint afresh after it has compiled a new page.
    await call("whoAmI");
    await page.context().clearCookies();
    await page.reload();
    await page.waitForFunction("window.app");
    const [, visits] = /^nobody (\d+)\/\d+ legacy!$/.exec((await page.textContent("#text"))!)!;
    expect(await call("visit")).toMatch(`${Number(visits) + 1}/`);
    expect(await call("inLegacyPage")).toBe("legacy");
    // The router asks the server for the next page's data only if it saw getServerSideProps in the browser's half.
    await page.evaluate("next.router.push('/legacy?again')");
    expect(await page.textContent("#text")).toMatch(/^guest /);
    expect(errors).toEqual([]);
    expect((await tab.fetched()).match(MARKER)).toBeNull();
    await page.context().close();
  });

  if (mode === "dev") {
    test("the inspector is closed under another site's host name", async () => {
      expect((await ask(`${url()}/__pu-239/functions`, { host: "shop.example" })).status).toBe(403);
    });

    test("an edit of a module that the proxy shares reaches the functions", async () => {
      for (const plan of ["basic", "pro"]) {
        app().write({ "src/lib/plan.ts": `export const PLAN = "${plan}";` });
        await eventually(async () => expect(await callJson(`${url()}/api`, "plans")).toBe(`${plan} ${plan}`));
      }
    });
  } else {
    test("a page is prerendered unless one of its calls reads the request", () => {
      const routes = Object.keys(JSON.parse(app().read(".next/prerender-manifest.json")).routes);
      expect(routes).toEqual(expect.arrayContaining(["/", "/static"]));
      expect(routes.filter((route) => ["/rendered", "/suspended"].includes(route))).toEqual([]);
    });
  }
};

const addedPage = (code: string) => ({
  "src/app/added/page.tsx": `"use client";\n${code}\nexport default function Added() { return <h1>Added</h1>; }`,
});

export function nextFramework(bundler: "turbopack" | "webpack"): Framework {
  return {
    heading: "Next.js",
    folder: "next",
    starter: nextStarter,
    withoutFunctions: (files) => ({ "next.config.ts": files["next.config.ts"] }),
    configure(project) {
      rmSync(project.path("src/app/page.tsx"));
      // Webpack's dev server drops idle pages, and each compilation that follows resets the state of all modules.
      const options = "productionBrowserSourceMaps: true, onDemandEntries: { maxInactiveAge: 3_600_000 },";
      project.edit("next.config.ts", "NextConfig = {", `NextConfig = { ${options}`);
    },
    lib: "src/lib",
    commands: {
      dev: `next dev --${bundler} --hostname $HOST`,
      build: `next build --${bundler}`,
      start: "next start --hostname $HOST",
      typeCheck: "next typegen && tsc",
    },
    publicFolder: ".next/static",
    ownApi: "pro false 14",
    renders: true,
    prerenders: true,
    pagesSetCookies: false,
    keepsPageState: true,
    addPage: (project) => project.write(addedPage('import "@/lib/added";')),
    hideImport: (project) =>
      project.write(addedPage('import("../../lib/hid" + String(globalThis.name) + ".ts");')),
    addNamedCalls: (project) =>
      project.write({ "src/app/api/fn/[name]/route.ts": 'export * from "../../route";' }),
    removeEndpoint: {
      edit: (project) => rmSync(project.path("src/app/api"), { recursive: true }),
      hint: "Add src/app/api/route.ts",
    },
    ownTests,
  };
}

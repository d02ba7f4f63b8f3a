/** Redirects and subscriptions as a browser meets them. */
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openPage, type Tab, type TabOptions } from "../support/browser.ts";
import { eventually, page as html, startVite, vite, viteConfig } from "../support/dev.ts";
import { createProject, REPO, type Running } from "../support/project.ts";

async function openTab(url: string, options?: TabOptions): Promise<Tab> {
  const tab = await openPage(url, options);
  onTestFinished(() => tab.context.close());
  await tab.page.waitForFunction("window.app");
  return tab;
}

describe("a redirect, under React's actions and TanStack Query", () => {
  let url: string;

  beforeAll(async () => {
    const project = createProject(
      {
        "vite.config.js": viteConfig(),
        "index.html": html("/main.ts", "<main></main>"),
        "main.ts": `
          import { QueryClient, QueryObserver } from "@tanstack/query-core";
          import { redirect, server } from "pu-239";
          import { configure } from "pu-239/client";
          import { context } from "pu-239/server";
          import { Component, createElement as h, startTransition, useActionState, useState } from "react";
          import { createRoot } from "react-dom/client";

          const go = server(async (to: string): Promise<string> => {
            context().cookies.set("left", "yes", { httpOnly: false });
            throw redirect(to);
          });
          const note = (text: string) => (sessionStorage.notes = (sessionStorage.notes ?? "") + text + ";");

          class Boundary extends Component {
            static getDerivedStateFromError = () => (note("error shown"), { failed: true });
            render() { return this.state?.failed ? "Failed" : this.props.children; }
          }
          function Editor() {
            const [, action] = useActionState(() => go("/saved"), "");
            return h("form", { action }, h("button", null, "Save"));
          }
          function Router() {
            const [path, setPath] = useState(location.pathname);
            const onRedirect = (to: string) => (history.pushState(null, "", to), startTransition(() => setPath(to)));
            window.app = { go, query, useRouter: () => configure({ onRedirect }) };
            return h(Boundary, null, h("h1", null, path), path === "/" && h(Editor));
          }
          function query() {
            const observer = new QueryObserver(new QueryClient(), { queryKey: ["a"], queryFn: () => go("/sign-in") });
            observer.subscribe(({ failureCount }) => failureCount && note("query failed"));
          }
          note("loaded");
          createRoot(document.querySelector("main")).render(h(Router));`,
      },
      ["vite", "@tanstack/query-core"],
    ).link(["react", "react-dom"], `${REPO}/test/full/frameworks`);
    await vite(project, "build");
    ({ url } = await project.serve());
  });

  const notes = (page: Page) => page.evaluate("sessionStorage.notes");

  test("loads the page with its cookie, and shows no error on the way", async () => {
    const { page, errors } = await openTab(url);
    await page.click("button");
    await page.getByText("/saved").waitFor();
    await page.evaluate("app.query()");
    await page.getByText("/sign-in").waitFor();
    expect([await notes(page), await page.evaluate("document.cookie"), errors]).toEqual([
      "loaded;".repeat(3),
      "left=yes",
      [],
    ]);
  });

  test("loads it anew even if only the fragment differs, so that no call stays pending", async () => {
    const { page } = await openTab(url);
    const loaded = page.waitForEvent("load");
    await page.evaluate("void app.go('/#done')");
    await loaded;
    expect([await notes(page), page.url()]).toEqual(["loaded;loaded;", `${url}/#done`]);
  });

  test("goes through onRedirect with no load, no error and no unhandled rejection", async () => {
    const { page, errors } = await openTab(url);
    await page.evaluate("app.useRouter()");
    await page.click("button");
    await page.getByText("/saved").waitFor();
    await page.evaluate("void app.go('/uncaught')");
    await page.getByText("/uncaught").waitFor();
    expect(await page.evaluate("app.go('/caught').catch((error) => error.code)")).toBe("redirect");
    expect([await notes(page), errors]).toEqual(["loaded;", []]);
  });
});

describe("streams in dev", () => {
  const project = createProject(
    {
      "vite.config.js": viteConfig(),
      "index.html": html("/main.ts"),
      "bus.server.ts": `import { EventEmitter } from "node:events";
        export const bus = new EventEmitter();
        export const version = "v1";`,
      "other.ts": `import { server } from "pu-239";
        export const other = server(async () => "before");`,
      "main.ts": `
        import { on } from "node:events";
        import { server } from "pu-239";
        import { configure, subscribe, websocket } from "pu-239/client";
        import { context } from "pu-239/server";
        import { bus, version } from "./bus.server";
        import { other } from "./other";
        const post = server(async (text: string) => void bus.emit("text", text));
        const texts = server(async function* () {
          for await (const [text] of on(bus, "text", { signal: context().signal })) yield version + " says " + text;
        });
        const events: string[] = [];
        const follow = () => void subscribe(() => texts(), {
          onOpen: () => (events.push("open"), window.greeting && post(window.greeting)),
          onData: (text) => events.push(text),
          onError: (error) => events.push(error.message),
        });
        const loop = async () => { for await (const _ of texts()) events.push("item"); };
        if (location.search === "?socket") configure({ transport: websocket() });
        Object.assign(window, { app: { post, other, follow, loop, events } });`,
    },
    ["vite", "@types/node"],
  );
  let dev: Running;
  beforeAll(async () => void (dev = await startVite(project)));

  const sees = (page: Page, ...events: string[]) =>
    eventually(async () => expect(await page.evaluate("app.events")).toEqual(events));

  // It comes first, so that no stream of an earlier test's tab can still be open.
  test("dev warns before one browser's streams take all of its HTTP/1.1 connections", async () => {
    const first = await openTab(dev.url);
    const second = await openTab(dev.url, { context: first.context });
    await first.page.evaluate("app.follow(), app.follow(), app.follow()");
    await sees(first.page, "open", "open", "open");
    expect(dev.output()).not.toContain("HTTP/1.1");
    await second.page.evaluate("app.follow()");
    await eventually(() =>
      expect(dev.output()).toMatch(/4 streams open over HTTP\/1.1 \(texts\).*websocket\(\)/),
    );
  });

  test.each([
    ["", "v1", "v2"],
    ["?socket", "v2", "v3"],
  ])(
    "a subscription comes back after an edit of its emitter, and not of another file (%s)",
    async (query, old, next) => {
      const { page } = await openTab(dev.url + query);
      await page.evaluate("app.follow()");
      await sees(page, "open");
      project.edit("other.ts", /"[^"]*"\);$/.exec(project.read("other.ts"))![0], `"${next}");`);
      expect(await page.evaluate("app.other()")).toBe(next);
      await page.evaluate("app.post('a')");
      await sees(page, "open", `${old} says a`);
      await page.evaluate("app.events.length = 0, window.greeting = 'b'");
      project.edit("bus.server.ts", old, next);
      // A watcher may report one save twice, so the stream may open more than once.
      await eventually(async () => expect(await page.evaluate("app.events.at(-1)")).toBe(`${next} says b`));
      expect(await page.evaluate("[...new Set(app.events)]")).toEqual(["open", `${next} says b`]);
    },
  );

  test("an edit of a stream's own file fails a plain loop, which says why", async () => {
    const { page } = await openTab(dev.url);
    await page.evaluate("void (window.ended = app.loop().catch((error) => error.message))");
    await eventually(async () =>
      expect(await page.evaluate("app.post('a').then(() => app.events)")).toContain("item"),
    );
    project.edit("main.ts", " says ", " tells ");
    expect(await page.evaluate("ended")).toBe("texts was ended, since the server's code has changed");
  });
});

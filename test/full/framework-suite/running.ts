/** What must hold of a running app, in dev and in production alike. */
import { expect, test } from "vitest";
import { openPage, type Tab, type TabOptions } from "../../support/browser.ts";
import { ask } from "../../support/dev.ts";
import type { Framework } from "./framework.ts";
import { MARKER, recordFetches } from "./leaks.ts";

const isCall = (request: { url(): string }) => new URL(request.url()).pathname === "/api";

export interface AppTab extends Tab {
  /** Calls one of the functions that the page has exposed. A failure gives its code and message. */
  call: (name: string, ...args: unknown[]) => Promise<any>;
  fetched(): Promise<string>;
}

export async function openApp(url: string, options?: TabOptions): Promise<AppTab> {
  const tab = await openPage(undefined, options);
  const fetched = recordFetches(tab.page);
  const response = (await tab.page.goto(url))!;
  if (!response.ok()) throw new Error(`${url} answered ${response.status()}:\n${await response.text()}`);
  await tab.page.waitForFunction("window.app").catch((cause) => {
    throw new Error(`the page did not start:\n${tab.errors.join("\n")}`, { cause });
  });
  const call: AppTab["call"] = (name, ...args) =>
    tab.page.evaluate(
      `Promise.resolve(app.${name}(...${JSON.stringify(args)})).catch(({ code, message }) => ({ code, message }))`,
    );
  return { ...tab, call, fetched };
}

export function runningApp(framework: Framework, mode: "dev" | "production", url: () => string): void {
  /** Each test is another visitor, whose tab is closed before files are edited under it. */
  const inTab = (name: string, check: (tab: AppTab) => Promise<void>) =>
    test(name, async () => {
      const tab = await openApp(url());
      await check(tab).finally(() => tab.page.context().close());
    });

  // It comes first, so that nothing else has started the set-up.
  test("server.setup runs once, before the first rendering or call", async () => {
    if (framework.renders) expect(await (await fetch(`${url()}/rendered`)).text()).toContain("user: nobody");
    const { call, page } = await openApp(url());
    expect([await call("whoAmI"), await call("setUps")]).toEqual(["nobody", 1]);
    await page.context().close();
  });

  inTab(
    "functions in a page, a component and a shared module are called, and no server text is sent",
    async (tab) => {
      expect(await tab.call("inPage")).toBe("page");
      expect(await tab.call("inComponent")).toBe("component");
      expect(await tab.call("greet", { name: "Ada" })).toBe("Hello, Ada!");
      expect(await tab.call("usesFramework")).toBe(framework.ownApi);
      expect(tab.errors).toEqual([]);
      const fetched = await tab.fetched();
      expect(fetched).toContain("twoSteps");
      expect(fetched).toContain("sourcesContent");
      expect(fetched.match(MARKER)).toBeNull();
    },
  );

  inTab("cookies, streams, uploads, cached calls and batches work", async ({ call, page }) => {
    expect(await call("privateNote")).toMatchObject({ code: "unauthenticated" });
    expect(await call("noteLength")).toBe(16);
    await call("signIn", "ada");
    expect(await call("whoAmI")).toBe("ada");
    const steps = `(async () => {
      const items = [];
      for await (const item of app.twoSteps()) if (items.push(item) === 1) await app.release();
      return items;
    })()`;
    expect(await page.evaluate(steps)).toEqual(["first", "second"]);
    expect(await page.evaluate(`app.measure(new File([new Uint8Array(300_000)], "a.bin"))`)).toBe(
      "a.bin 300000",
    );

    const cached = page.waitForResponse(isCall);
    expect(await call("square", 7)).toBe(49);
    expect((await cached).headers()["cache-control"]).toContain("max-age=60");

    let requests = 0;
    page.on("request", (request) => (requests += Number(isCall(request))));
    await call("useBatches");
    expect(await page.evaluate("Promise.all([app.whoAmI(), app.privateNote(), app.inPage()])")).toEqual([
      "ada",
      "the private note",
      "page",
    ]);
    expect(requests).toBe(1);
  });

  inTab("a call passes the framework's own middleware", async ({ call, page }) => {
    await page.setExtraHTTPHeaders({ "x-refuse": "yes" });
    const response = page.waitForResponse(isCall);
    expect(await call("whoAmI")).toHaveProperty("code");
    expect((await response).status()).toBe(403);
  });

  inTab(`an unexpected error's message ${mode === "dev" ? "is shown" : "is masked"}`, async ({ call }) => {
    const { code, message } = await call("fail");
    expect([code, message.includes("DOWN")]).toEqual(["internal", mode === "dev"]);
  });

  inTab(
    "a redirect in a call from the browser, ours or the framework's, loads its target",
    async ({ page }) => {
      const calls = { ours: "leaveIfAsked", ...(framework.renders && { theirs: "usesFramework" }) };
      for (const [kind, name] of Object.entries(calls)) {
        await page.waitForFunction("window.app");
        await page.route(
          "**/api?*",
          (route) => route.continue({ headers: { ...route.request().headers(), "x-leave": kind } }),
          { times: 1 },
        );
        await page.evaluate(`void app.${name}()`);
        await page.waitForURL(`${url()}/?from=${kind}`);
      }
    },
  );

  inTab("a form posts by itself, to the address that the server would render", async ({ call, page }) => {
    const props = await call("enrolProps");
    expect(await call("enrolPropsOnServer")).toEqual(props);
    const post = async (age: string) => {
      await page.evaluate(`document.body.innerHTML = '<form><input name=user value=ada><input name=age value=${age}><input name=photo type=file><button>Go</button></form>';
        for (const attribute of Object.entries(${JSON.stringify(props)})) document.forms[0].setAttribute(...attribute)`);
      await page.setInputFiles("[name=photo]", {
        name: "a.png",
        mimeType: "image/png",
        buffer: Buffer.alloc(9000),
      });
      await Promise.all([page.waitForEvent("load"), page.click("button")]);
    };
    await post("36");
    await page.waitForFunction("window.app");
    expect([page.url(), await call("whoAmI")]).toEqual([`${url()}/`, "ada 37 9000"]);
    await post("old");
    expect(await page.textContent("dt")).toBe("age");
  });

  // A dev server may be a proxy itself, which adds to the header.
  const visitors = [
    { headers: {}, ip: framework.hidesAddress ? "undefined" : "127.0.0.1" },
    ...(mode === "dev"
      ? []
      : [{ headers: { "x-forwarded-for": "6.6.6.6, 203.0.113.7" }, ip: "203.0.113.7" }]),
  ];

  inTab("a call and a page's call know their URL and the visitor's address", async ({ page }) => {
    for (const visitor of visitors) {
      const headers = { ...visitor.headers, "x-place": "yes" };
      const called = await page.evaluate(`app.placeIfAsked.with(${JSON.stringify({ headers })})()`);
      expect(called).toBe(`/api null ${visitor.ip}`);
      if (!framework.renders) continue;
      const { text } = await ask(`${url()}/rendered?a=1`, { ...headers, accept: "text/html" });
      expect(/id="rendered"[^>]*>([^<]*)</.exec(text)![1]).toBe(`/rendered 1 ${visitor.ip}`);
    }
  });

  if (!framework.renders) return;

  test("a form function that only server code imports takes a post", async () => {
    const { status, headers } = await fetch(`${url()}/api?form=orderReport`, {
      method: "POST",
      headers: { origin: url(), "sec-fetch-site": "same-origin" },
      body: new URLSearchParams("year=2026"),
      redirect: "manual",
    });
    expect([status, headers.get("location")]).toEqual([303, "/reports/2026"]);
  });

  test("our redirect in a direct call redirects the page", async () => {
    const left = await fetch(`${url()}/rendered`, { redirect: "manual", headers: { "x-leave": "ours" } });
    expect([Math.floor(left.status / 100), left.headers.get("location")]).toEqual([3, "/?from=ours"]);
  });

  inTab(
    "a page's calls have its request, pass the handler's middleware, and share state with the route",
    async (tab) => {
      const rendered = async () => {
        const html = await (await tab.context.request.get(`${url()}/rendered`)).text();
        expect(html).toMatch(/id="report"[^>]*>13</);
        return /id="rendered"[^>]*>([^<]*)</.exec(html)![1];
      };
      expect(await rendered()).toMatch(/^user: nobody, note: unauthenticated, /);
      await tab.call("signIn", "ada");
      const [inFile, inStore] = (await tab.call("visit")).split("/").map(Number);
      expect(await rendered()).toBe(
        `user: ada, note: the private note, visits: ${inFile + 1}/${inStore + 1}`,
      );
      expect(await tab.call("visit")).toBe(`${inFile + 2}/${inStore + 2}`);
    },
  );

  test("the framework's own redirect and 404 pass through a direct call", async () => {
    const moved = await fetch(`${url()}/moved`, { redirect: "manual" });
    expect([Math.floor(moved.status / 100), moved.headers.get("location")]).toEqual([3, "/"]);
    expect((await ask(`${url()}/missing`, { accept: "text/html" })).status).toBe(404);
  });

  if (!framework.pagesSetCookies) return;

  test("a cookie that a page's call sets goes out with the page", async () => {
    const { headers } = await fetch(`${url()}/welcome`);
    expect(headers.getSetCookie()).toEqual([expect.stringMatching(/^user=guest;.* HttpOnly/i)]);
  });
}

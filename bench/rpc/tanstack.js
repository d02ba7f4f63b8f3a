// TanStack Start needs Node 22 or later, and its client needs a page, so it has a run of its own.
import { deepEqual } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { withPage } from "../support/browser.js";
import { BENCH, NODE_24 } from "../support/workspace.js";
import { greet } from "./peers/shared.js";
import { BARE, OURS, TANSTACK, withServers } from "./servers.js";
import { compareRates, recordCall } from "./wrk.js";

const APP = join(BENCH, "tanstack");

/** The request that the app's page makes for a small call, and the reply that it took as correct. */
function recordInPage(url) {
  return withPage(async (page) => {
    await page.route("**/assets/*", (route) =>
      route.fulfill({ path: join(APP, "dist/client", new URL(route.request().url()).pathname) }),
    );
    await page.goto(url);
    await page.waitForFunction("globalThis.greet");
    const [response, result] = await Promise.all([
      page.waitForResponse((each) => each.request().method() === "POST"),
      page.evaluate(`greet("world", 1)`),
    ]);
    deepEqual(result, greet({ name: "world", count: 1 }));
    const request = response.request();
    // Of the headers that a browser adds, only the one that its cross-site check reads: the others send none.
    const own = Object.entries(request.headers()).filter(([name]) =>
      /^(x-|accept$|content-type$)/.test(name),
    );
    return {
      url: request.url(),
      headers: [...own, ["sec-fetch-site", "same-origin"]],
      body: request.postDataBuffer(),
      reply: await response.body(),
    };
  });
}

export async function tanstack() {
  execFileSync(NODE_24, ["node_modules/vite/bin/vite.js", "build", "--logLevel", "error"], {
    cwd: APP,
    stdio: "inherit",
  });
  await withServers([BARE, OURS, TANSTACK], { transport: "http", execPath: NODE_24 }, (servers) =>
    compareRates("Small calls a second over HTTP, on Node 24", servers, ({ url, client }) =>
      client ? recordCall(client) : recordInPage(url),
    ),
  );
}

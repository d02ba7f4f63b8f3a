/** The rules for cookies, held against what Chromium really keeps. */
import { createServer } from "node:http";
import { context, withContext, type Cookies } from "pu-239/server";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { listen } from "../runtime/app.ts";
import { IGNORED_COOKIES } from "../runtime/ignored-cookies.ts";
import { closeContext, openPage } from "../support/browser.ts";

type Step = (cookies: Cookies, headers: Headers) => void;
let step: Step;
let port: string;

beforeAll(async () => {
  const server = createServer((request, response) => {
    const responseHeaders = new Headers();
    // Chromium trusts localhost as it does https, which a proxy would announce like this.
    const headers = { "x-forwarded-proto": "https" };
    if (request.url === "/step")
      step(withContext({ headers, responseHeaders }, context).cookies, responseHeaders);
    response.writeHead(200, { "content-type": "text/html", "set-cookie": responseHeaders.getSetCookie() });
    response.end(request.url === "/embedding" ? `<iframe src="http://localhost:${port}/"></iframe>` : "");
  });
  ({ port } = new URL(await listen(server)));
});

/** The names that Chromium holds after each step, run from a page or from a frame on another site. */
async function keptAfter(steps: Step[], framed = false): Promise<string[][]> {
  const tab = await openPage(framed ? `http://127.0.0.1:${port}/embedding` : `http://localhost:${port}/`);
  onTestFinished(() => closeContext(tab.context));
  const kept: string[][] = [];
  for (step of steps) {
    await tab.page.frames().at(-1)!.evaluate("fetch('/step').then(() => {})");
    kept.push((await tab.context.cookies()).map(({ name }) => name).toSorted());
  }
  return kept;
}

test("Chromium drops each cookie that we refuse", async () => {
  const lines = [...IGNORED_COOKIES.map(([name, , , rest]) => `${name}=${rest}`), "kept=1"];
  const sendAll: Step = (_, headers) => lines.forEach((line) => headers.append("set-cookie", line));
  expect(await keptAfter([sendAll])).toEqual([["kept"]]);
});

test("it keeps those at the edge of the rules, and lets us delete them", async () => {
  const names = ["__Host-Http-a", "__Http-a", "__host-a", "__secure-a", "large", "partitioned"];
  const setAll: Step = (cookies) => {
    for (const name of names)
      cookies.set(name, "x".repeat(name === "large" ? 4091 : 1), { partitioned: name === "partitioned" });
  };
  const deleteAll: Step = (cookies) => names.forEach((name) => cookies.delete(name));
  expect(await keptAfter([setAll, deleteAll])).toEqual([names, []]);
});

test.each([{}, { partitioned: true }])(
  "in a frame on another site, a partitioned cookie is deleted with the options %j",
  async (options) => {
    const set: Step = (cookies) => cookies.set("a", "1", { partitioned: true, sameSite: "none" });
    expect(await keptAfter([set, (cookies) => cookies.delete("a", options)], true)).toEqual([["a"], []]);
  },
);

/** What the dev server does because it is one: it takes JSON for every app, and warns of a form's unknown fields. */
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request, type IncomingMessage } from "node:http";
import { pathToFileURL } from "node:url";
import { readForm } from "pu-239/client";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { serve } from "./serve.ts";

let dev: Awaited<ReturnType<typeof serve>>;
let url: string;

beforeAll(async () => {
  dev = await serve({
    "pu-239.config.ts": `export default { routes: "./routes.ts", handler: "./handler.ts" };`,
    "handler.ts": `export default { json: false };`,
    "routes.ts": `export default async (request: Request) => new Response("route " + (await request.text()));`,
    "main.ts": `import { server } from "pu-239";
      export const greet = server(async () => "hello");
      export const save = server(async (input: { title: string; note?: string }) => {}, { form: true });`,
  });
  url = dev.vite.resolvedUrls!.local[0]!;
});
afterEach(() => void vi.restoreAllMocks());

async function send(path: string, method = "POST", more = {}): Promise<string> {
  const headers = { "content-type": "application/json", ...more };
  const sent = request(url + path, { method, headers }).end(method === "POST" ? "{}" : undefined);
  const [response] = (await once(sent, "response")) as [IncomingMessage];
  return (await response.toArray()).join("").trim();
}

describe("a path under /api/fn/", () => {
  const H2C = { connection: "upgrade", upgrade: "h2c" };

  test.each([{}, H2C])("is the app's unless it names a function, with the headers %j", async (headers) => {
    expect(await send("api/fn/greet", "POST", headers)).toBe('"hello"');
    expect(await send("api/fn/other", "POST", headers)).toBe("route {}");
    expect(await send("api/fn/other", "OPTIONS", headers)).toBe("route");
    expect(await send("webhook", "POST", headers)).toBe("route {}");
  });

  test("is always a call where the app itself turns json on, as in production", async () => {
    dev.project.edit("handler.ts", "false", "true");
    expect(JSON.parse(await send("api/fn/other"))).toMatchObject({ code: "unknown_function" });
  });
});

describe("a form's field that its type does not have gets one warning", () => {
  const warning = (name: string) => [
    expect.stringContaining(`the form of save has a field "${name}", which its type does not have`),
  ];

  test("in the terminal, for a browser's own post", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    for (const fields of ["title=a&noet=b&$ACTION_KEY=k&_charset_=UTF-8", "title=a&note=b&noet=c&tgas[0]="]) {
      const init = { method: "POST", body: new URLSearchParams(fields), redirect: "manual" } as const;
      expect((await fetch(`${url}api?form=save`, init)).status).toBe(303);
    }
    expect(warn.mock.calls).toEqual([warning("noet"), warning("tgas")]);
  });

  test("in the page's console, for a form that script submits", async () => {
    const { code } = (await dev.vite.environments.client.transformRequest("/main.ts"))!;
    const file = dev.project.path("stubs.mjs");
    writeFileSync(file, code.replace(/"[^"]*internal\/v1[^"]*"/, '"pu-239/internal/v1"'));
    const { save } = await import(pathToFileURL(file).href);
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    for (const fields of ["title=a&ntoe=b", "title=a&ntoe=c"])
      expect(readForm(save, new URLSearchParams(fields))).toEqual({ title: "a" });
    expect(warn.mock.calls).toEqual([warning("ntoe")]);
  });
});

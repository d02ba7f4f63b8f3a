import { once } from "node:events";
import { beforeAll, expect, test } from "vitest";
import { WebSocket } from "ws";
import { ask } from "../support/dev.ts";
import { answerOf, appFiles, CASES } from "./cases.ts";
import { HOSTS, startApp, type App } from "./hosts.ts";

let app: App;

beforeAll(async () => {
  app = await startApp(appFiles());
});

test.each(CASES)("$name", async (row) => {
  const hosts = HOSTS.filter((host) => host !== "alone" || !row.needsClient);
  const answers = await Promise.all(hosts.map(async (host) => [host, await answerOf(row, app.urls[host])]));
  expect(Object.fromEntries(answers)).toEqual(Object.fromEntries(hosts.map((host) => [host, row.answer])));
});

test("Vite's proxy gets the paths below the endpoint, and has got nothing else", async () => {
  for (const url of [app.urls.dev, app.urls.preview]) {
    const socket = new WebSocket(`${url.replace("http", "ws")}/api/chat`);
    await once(socket, "open");
    socket.terminate();
  }
  expect(app.proxied).toEqual(["/api/chat", "/api/chat"]);
});

test("neither of Vite's servers opens a socket for a host that it does not allow", async () => {
  for (const url of [app.urls.dev, app.urls.preview]) {
    const socket = new WebSocket(`${url.replace("http", "ws")}/api`, {
      headers: { host: "rebound.example" },
    });
    expect(String((await once(socket, "error"))[0])).toContain("403");
  }
});

test("no host gives out the server's files", async () => {
  expect(app.project.textUnder("site")).not.toContain("SECRET");
  const names = ["mail/welcome.txt", "letters/dé part.txt", "one.sql", "late/text.txt", "jobs/job.txt"];
  for (const host of HOSTS)
    for (const name of names)
      expect((await ask(`${app.urls[host]}/app/${encodeURI(name)}`)).text, name).not.toContain("SECRET");
  expect((await ask(`${app.urls.dev}/app/jobs/child.mjs`)).status).toBe(403);
});

test("the dev server gives out neither the routes' module nor what only that imports", async () => {
  for (const name of ["routes.ts", "routes.ts?raw", "health.ts", "routes", "health?import"]) {
    const { status, text } = await ask(`${app.urls.dev}/app/${name}`, { "sec-fetch-dest": "script" });
    expect([status, text.includes("SECRET")], name).toEqual([403, false]);
  }
  for (const accept of ["text/html", "*/*"])
    expect((await ask(`${app.urls.dev}/app/routes`, { accept })).text).not.toContain("SECRET");
});

test("in dev, the next request runs an edit of the routes or of what they import", async () => {
  const health = async () => (await ask(`${app.urls.dev}/health`)).text;
  app.project.edit("src/health.ts", '"fine"', '"better"');
  expect(await health()).toBe('["better",true]');
  app.project.edit("src/routes.ts", "export default", "export const routes =");
  expect(await health()).toContain("but it has no default export");
  app.project.edit("src/routes.ts", "export const routes =", "export default");
  expect(await health()).toBe('["better",true]');
});

test("each build says what a deploy without the workspace needs, and has no other warning", () => {
  for (const output of app.buildOutput) {
    expect(output).toContain('add "lightningcss" to the dependencies');
    expect(output).not.toContain("will lead elsewhere");
  }
});

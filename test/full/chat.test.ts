import { createHmac, randomUUID } from "node:crypto";
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { openPage, type Tab } from "../support/browser.ts";
import { installExample, startScript } from "../support/examples.ts";
import { startNginx } from "../support/nginx.ts";
import { startPostgres } from "../support/postgres.ts";
import { freePort, mustRun, start, type Project, type Running } from "../support/project.ts";

const WAIT = { timeout: 60_000 };
const WEBHOOK_SECRET = "a secret for the webhook";

let project: Project;
let buildOutput: string;

beforeAll(async () => {
  project = await installExample("chat");
  await mustRun("npm", ["run", "typecheck"], project.root);
  const { stdout, stderr } = await mustRun("npm", ["run", "build", "--", "--sourcemap"], project.root);
  buildOutput = stdout + stderr;
});

const click = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();
const shown = (page: Page) => page.locator(".message p").allTextContents();
const isLive = (page: Page) => page.getByRole("status").getByText("Live").waitFor();

async function signUp({ page }: Tab, url: string, name: string): Promise<void> {
  await page.goto(url);
  await click(page, "I am new here");
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Email").fill(`${name}@example.com`);
  await page.getByLabel("Password").fill("correct horse");
  await click(page, "Create account");
  await isLive(page);
}

async function send(page: Page, text: string): Promise<void> {
  await page.getByLabel("Message", { exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

async function deliver(url: string, delivery: object, channel = "general", secret = WEBHOOK_SECRET) {
  // The spaces would be gone if anything had parsed the body before the route got it.
  const body = JSON.stringify({ id: randomUUID(), author: "Deploys", ...delivery }, null, 3);
  const headers = { "x-signature": createHmac("sha256", secret).update(body).digest("hex") };
  return (await fetch(`${url}/hooks/${channel}`, { method: "POST", body, headers })).status;
}

test("the build draws no warning, and gives the browser no server text", () => {
  expect(buildOutput).not.toMatch(/warning|\[plugin/i);
  const client = project.textUnder("dist/client");
  expect(client).toContain("Show earlier messages");
  expect(client.match(/pg_notify|WEBHOOK_SECRET|DATABASE_URL|drizzle-orm|lower-case letters/)).toBeNull();
});

describe("npm run dev, on PGlite", () => {
  let server: Running;
  let tab: Tab;
  beforeAll(async () => {
    server = await startScript(project, "dev", ["--port", "0"], { WEBHOOK_SECRET });
    tab = await openPage();
    await signUp(tab, server.url, "ada");
  });

  // These go on with one tab, in order.
  test("a message is shown as text, and an empty one is refused", async () => {
    await send(tab.page, "<b>Hello</b>");
    await expect.poll(() => shown(tab.page), WAIT).toEqual(["<b>Hello</b>"]);
    await send(tab.page, "  ");
    await tab.page.getByRole("alert").getByText("Write something first.").waitFor();
  });

  test("the webhook posts a signed delivery once, and refuses the rest", async () => {
    const { url } = server;
    const delivery = { id: randomUUID(), text: "Version 2 is out" };
    expect([await deliver(url, delivery), await deliver(url, delivery)]).toEqual([204, 204]);
    expect(await deliver(url, { text: "forged" }, "general", "another secret")).toBe(401);
    expect(await deliver(url, { text: 7 })).toBe(400);
    expect(await deliver(url, { text: "lost" }, "nowhere")).toBe(404);
    await deliver(url, { text: "last" });
    await expect.poll(() => shown(tab.page), WAIT).toEqual(["<b>Hello</b>", "Version 2 is out", "last"]);
  });

  test("the form names its faulty fields, and then leads to the new channel", async () => {
    const { page } = tab;
    await page.getByRole("link", { name: "New channel" }).click();
    for (const [name, answer] of [
      ["Not Valid", "Use up to 30 lower-case letters"],
      ["general", "There is a channel #general already."],
      ["history", "This is the start of #history."],
    ]) {
      await page.getByLabel("Name").fill(name);
      await click(page, "Create channel");
      await page.getByText(answer).waitFor();
    }
    // The list is also fetched every 30 seconds, which must not be what shows the channel.
    await page.getByRole("link", { name: "history" }).waitFor({ timeout: 15_000 });
  });

  test("history comes in pages", async () => {
    const texts = Array.from({ length: 65 }, (_, i) => `number ${i}`);
    for (const text of texts) await deliver(server.url, { text }, "history");
    await expect.poll(() => shown(tab.page), WAIT).toEqual(texts);
    await tab.page.reload();
    for (const count of [30, 60]) {
      await expect.poll(() => shown(tab.page), WAIT).toEqual(texts.slice(-count));
      await click(tab.page, "Show earlier messages");
    }
    await tab.page.getByText("This is the start of #history.").waitFor();
    expect(await shown(tab.page)).toEqual(texts);
  });

  test("after an edit of the database's file, the open page's stream goes on with the new code", async () => {
    project.edit("src/db.server.ts", "`#${channel}`", "'#' + channel");
    expect(await deliver(server.url, { text: "after the edit" }, "history")).toBe(204);
    await expect
      .poll(async () => (await shown(tab.page)).slice(-2), WAIT)
      .toEqual(["number 64", "after the edit"]);
  });

  test("after signing out, a channel's address leads to the sign-in page", async () => {
    await click(tab.page, "Sign out");
    await tab.page.waitForURL("**/sign-in");
    await tab.page.goto(`${server.url}/c/general`);
    await tab.page.waitForURL("**/sign-in");
    expect(tab.errors.filter((error) => !error.startsWith("Failed to load resource"))).toEqual([]);
    expect(server.output()).not.toMatch(/error/i);
    await tab.context.close();
    await server.stop();
  });
});

describe("two replicas on PostgreSQL, behind nginx", () => {
  let postgres: Awaited<ReturnType<typeof startPostgres>>;
  let url: string;
  let ports: number[];
  let replicas: Running[];
  let tabs: Tab[];
  /** The port of the replica that has each tab's stream. */
  const streamPorts: number[] = [];

  const startReplica = (port: number) =>
    start(process.execPath, ["dist/server/serve.js"], project.root, {
      PORT: String(port),
      DATABASE_URL: postgres.url,
      BETTER_AUTH_URL: url,
      BETTER_AUTH_SECRET: "Zk1c8Qm4vTn7Xb2Lr9Wd5Hy3Gs6Jp0Ea",
      WEBHOOK_SECRET,
    });

  beforeAll(async () => {
    postgres = await startPostgres();
    ports = [await freePort(), await freePort()];
    // A cookie chooses a tab's replica. The other one stands in while that is down.
    const pool = (i: number) =>
      `upstream pool${i} { server 127.0.0.1:${ports[i]} max_fails=0; server 127.0.0.1:${ports[1 - i]} max_fails=0 backup; }`;
    ({ url } = await startNginx(
      (address) => `${pool(0)} ${pool(1)}
        map $cookie_replica $pool { default pool0; 1 pool1; }
        server {
          listen ${address};
          location / {
            proxy_pass http://$pool;
            proxy_http_version 1.1;
            proxy_set_header Host $http_host;
            proxy_set_header X-Forwarded-For $remote_addr;
            add_header X-Replica $upstream_addr;
          }
        }`,
    ));
    // They start together on an empty database, so both want to migrate it.
    replicas = await Promise.all(ports.map(startReplica));
    tabs = [await openPage(), await openPage()];
    for (const [i, tab] of tabs.entries()) {
      await tab.context.addCookies([{ name: "replica", value: String(i), url }]);
      tab.page.on("response", (response) => {
        const headers = response.headers();
        if (/stream|frames/.test(headers["content-type"] ?? "") && headers["x-replica"])
          streamPorts[i] = Number(headers["x-replica"].split(":").at(-1));
      });
      await signUp(tab, url, ["ada", "grace"][i]);
    }
  });

  const sent: string[] = [];
  async function bothSend(count: number): Promise<void> {
    for (let n = 0; n < count; n++)
      for (const [i, { page }] of tabs.entries()) {
        sent.push(`${i}: ${sent.length}`);
        await send(page, sent.at(-1)!);
      }
  }

  async function allArriveOnce(): Promise<void> {
    for (const { page } of tabs)
      await expect.poll(async () => (await shown(page)).toSorted(), WAIT).toEqual(sent.toSorted());
    const stored = (await postgres.query("select text from message order by position")).split("\n");
    for (const [i, { page }] of tabs.entries()) {
      expect(await shown(page)).toEqual(stored);
      const isOwn = (text: string) => text.startsWith(`${i}:`);
      expect(stored.filter(isOwn)).toEqual(sent.filter(isOwn));
    }
  }

  test("two browsers on different replicas see each other's messages", async () => {
    await bothSend(3);
    await allArriveOnce();
    expect(streamPorts).toEqual(ports);
    expect(await (await fetch(`${url}/health`)).text()).toBe("ok");
  });

  test.each([
    ["SIGTERM", 0],
    ["SIGKILL", 1],
  ] as const)("none is lost or doubled while a replica restarts after %s", async (signal, i) => {
    expect(streamPorts[i]).toBe(ports[i]);
    await bothSend(2);
    const restart = replicas[i].stop(signal).then(async (code) => {
      replicas[i] = await startReplica(ports[i]);
      return code;
    });
    await bothSend(15);
    expect(await restart).toBe(signal === "SIGTERM" ? 0 : null);
    await bothSend(2);
    await allArriveOnce();
  });

  test("none is lost when the connections that listen to the database are cut", async () => {
    const cut = "select count(pg_terminate_backend(pid)) from pg_stat_activity where query ilike 'listen%'";
    expect(await postgres.query(cut)).toBe("2");
    await bothSend(1);
    await allArriveOnce();
    for (const { errors } of tabs)
      expect(errors.filter((error) => !error.startsWith("Failed to load resource"))).toEqual([]);
  });
});

import { batch, configure, http, subscribe, websocket } from "pu-239/client";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { buildApp, eventually, failureOf, newKey, TRANSPORTS, visit } from "../runtime/app.ts";
import { contract } from "../runtime/contract.ts";
import { FRAMEWORKS } from "../runtime/frameworks.ts";
import { outcomeOf, request } from "../runtime/wire.ts";
import { buildBoth, buildProject, type Built } from "../support/compile.ts";
import { documentedNginx, startNginx } from "../support/nginx.ts";
import { createProject, type Running } from "../support/project.ts";

let app: Built;
beforeAll(async () => void (app = await buildApp()));

describe("nginx with its defaults", () => {
  async function proxy(location = "") {
    const replica = await app.project.serve();
    const nginx = await startNginx(
      (address) => `server { listen ${address}; location / { proxy_pass ${replica.url}; ${location} } }`,
    );
    return { replica, url: `${nginx.url}/api` };
  }

  test("items arrive as they are sent, leaving reaches the server, and a cut stream is an error", async () => {
    const { replica, url } = await proxy();
    visit("http", url);
    const key = newKey();
    for await (const item of app.client.paced(key)) if (item === "paced 1") break;
    await eventually(() => app.client.seen(key)).toEqual(["finally paced, aborted true"]);

    const stream = app.client.paced(newKey());
    expect((await stream.next()).value).toBe("paced 1");
    await replica.stop("SIGKILL");
    expect((await failureOf(stream.next())).code).toBe("transport");
  });

  test("a quiet subscription opens, and comes back once its killed server has a successor", async () => {
    const { replica, url } = await proxy();
    visit("http", url);
    const events: string[] = [];
    const stop = subscribe(() => app.client.quiet(newKey()), {
      onData: () => events.push("item"),
      onOpen: () => events.push("open"),
      onError: ({ code }) => events.at(-1) === code || events.push(code),
    });
    onTestFinished(stop);
    await eventually(() => events).toEqual(["open"]);
    await replica.stop("SIGKILL");
    await app.project.serve("--port", new URL(replica.url).port);
    await eventually(() => events).toEqual(["open", "transport", "open"]);
  });

  test("its own 413 and 502 are transport errors with the status", async () => {
    const { replica, url } = await proxy();
    visit("http", url);
    expect(await failureOf(app.client.size(new Uint8Array(2 ** 20 + 1)))).toMatchObject({
      code: "transport",
      data: { status: 413 },
    });
    await replica.stop();
    expect(await failureOf(app.client.add(1, 2))).toMatchObject({ code: "transport", data: { status: 502 } });
  });

  test.each(["serve", ...Object.keys(FRAMEWORKS)])(
    "a refusal arrives from %s that is made before an 8 MB request has been read",
    async (host) => {
      const upstream = host === "serve" ? (await app.project.serve()).url : await FRAMEWORKS[host](app.api);
      const nginx = await startNginx(
        (address) =>
          `server { listen ${address}; client_max_body_size 16m; location / { proxy_pass ${new URL(upstream).origin}; } }`,
      );
      const url = `${nginx.url}/api`;
      visit("http", url);
      const content = new Uint8Array(8e6);
      const post = (target: string, headers = {}) =>
        fetch(target, { method: "POST", body: content, headers });
      for (let round = 0; round < 12; round++) {
        expect((await failureOf(app.client.small("x".repeat(8e6)))).code).toBe("too_large");
        expect((await failureOf(app.client.memberUpload(new File([content], "a")))).code).toBe(
          "unauthenticated",
        );
        expect(await outcomeOf(post(url, { origin: "https://other.example" }))).toBe("403 forbidden");
        if (host === "serve") expect(await (await post(`${url}-not`)).text()).toBe("Not found\n");
      }
    },
  );

  test("a same-origin call passes when the port is dropped from Host", async () => {
    const { url } = await proxy("proxy_set_header Host $host;");
    const from = (origin: string) =>
      outcomeOf(fetch(url, { method: "POST", body: request("add", 1, 2), headers: { origin } }));
    expect([await from(new URL(url).origin), await from("https://other.example")]).toEqual([
      "200",
      "403 forbidden",
    ]);
  });
});

describe("nginx as the docs set it up", () => {
  let url: string;
  beforeAll(async () => void (url = `${(await documentedNginx([await app.project.serve()])).url}/api`));
  for (const name of TRANSPORTS) contract(name, () => ({ app, url }));
});

test("two replicas are rolled to a build with edited bodies, under load, with no failed or doubled call", async () => {
  const project = createProject({
    "src/main.ts": `
      import { appendFileSync } from "node:fs";
      import { server } from "pu-239";
      export const work = server(async (call: number) => {
        appendFileSync("ran.log", call + "\\n");
        await new Promise((resolve) => setTimeout(resolve, 20));
        return { call, build: "old", pid: Number(process.pid) };
      });`,
  });
  const { client } = await buildBoth(project);
  const replicas = [await project.serve(), await project.serve()];
  const url = `${(await documentedNginx(replicas)).url}/api`;
  project.edit("src/main.ts", '"old"', '"new"');
  await buildProject(project, { plugin: { outDir: "next" } });

  const socket = websocket({ url, WebSocket });
  onTestFinished(() => socket.close());
  const transports = { http: http({ url }), batch: batch({ url }), socket };
  const answers: { via: string; build: string; pid: number }[] = [];
  const failures: unknown[] = [];
  let calls = 0;
  let rolled = false;
  const load = Object.entries(transports).flatMap(([via, transport]) =>
    Array.from({ length: 4 }, async () => {
      while (!rolled && calls < 50_000) {
        const call = calls++;
        // A stub takes the transport as it is called.
        configure({ transport });
        try {
          const answer = await client.work(call);
          expect(answer.call).toBe(call);
          answers.push({ via, ...answer });
        } catch (error) {
          failures.push([via, error]);
        }
      }
    }),
  );
  const serving = ({ pid }: Running) =>
    eventually(() => answers.filter((answer) => answer.pid === pid).length).toBeGreaterThan(50);

  try {
    for (const replica of replicas) await serving(replica);
    for (const replica of replicas) {
      expect(await replica.stop()).toBe(0);
      await serving(await project.serve("next", "--port", new URL(replica.url).port));
    }
  } finally {
    rolled = true;
    await Promise.all(load);
  }

  expect(failures).toEqual([]);
  const ran = project.read("ran.log").trim().split("\n").map(Number);
  expect(ran.toSorted((a, b) => a - b)).toEqual(Array.from({ length: calls }, (_, i) => i));
  expect(new Set(answers.map(({ via, build }) => `${via} ${build}`)).size).toBe(6);
});

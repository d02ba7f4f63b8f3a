/** Builds with different types, rolled behind nginx and swapped under an open tab. */
import { build } from "vite";
import pu239 from "pu-239/vite";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { inBuild } from "../deploys/app.ts";
import { collect, eventually, TRANSPORTS } from "../runtime/app.ts";
import { openPage } from "../support/browser.ts";
import { documentedNginx, startNginx } from "../support/nginx.ts";
import { createProject, type Project, type Running } from "../support/project.ts";

const WORK = {
  "src/main.ts": `
    import { appendFileSync } from "node:fs";
    import { server, type Upload } from "pu-239";
    export * from "pu-239/client";
    interface Row { «¦archivedAt?: Date;» call: number; pid: number; «legacy?: string;¦» }
    async function run(call: number): Promise<Row> {
      appendFileSync("ran.log", call + "\\n");
      await new Promise((resolve) => setTimeout(resolve, 10));
      return { «legacy: "old"¦archivedAt: new Date(1)», call, pid: process.pid };
    }
    export const plain = server(async («call: number, note: string¦note: string, call: number, urgent?: boolean») => run(call));
    export const stream = server(async function* (call: number) { yield await run(call); });
    export const upload = server(async (call: number, file: Upload) => (await new Response(file.stream()).text(), run(call)));
    export const cached = server(async (call: number) => run(call), { cache: { maxAge: 60, public: true } });`,
};

/** The client has a runtime of its own, as a tab does. */
async function buildInto(project: Project, outDir: string): Promise<void> {
  const output = { entryFileNames: "main.js", codeSplitting: false };
  await build({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    plugins: [pu239({ outDir })],
    build: {
      outDir: `${outDir}/client`,
      modulePreload: false,
      rolldownOptions: { input: project.path("src/main.ts"), preserveEntrySignatures: "strict", output },
    },
  });
}

test("two replicas are rolled to other types, under old and new clients, with no failed or doubled call", async () => {
  const project = createProject({});
  for (const name of ["old", "new"] as const) await buildInto(project.write(inBuild(name, WORK)), name);
  const replicas = [await project.serve("old"), await project.serve("old")];
  const nginx = await documentedNginx(replicas);

  const answers: { tab: string; pid: number }[] = [];
  const failures: unknown[] = [];
  let calls = 0;
  let rolled = false;
  async function openTab(name: string, via: string): Promise<void> {
    const app = await project.import(`${name}/client/main.js`);
    const transport = app[via]({ url: `${nginx.url}/api`, WebSocket });
    onTestFinished(() => transport.close?.());
    app.configure({ transport });
    const ways = [
      (call: number) => (name === "old" ? app.plain(call, "hi") : app.plain("hi", call)),
      async (call: number) => (await collect(app.stream(call)))[0],
      (call: number) => app.upload(call, new File(["content"], "a.txt")),
      (call: number) => app.cached(call),
    ];
    const work = async (way: (typeof ways)[number]) => {
      while (!rolled && calls < 50_000) {
        const call = calls++;
        try {
          const { pid, [name === "old" ? "legacy" : "archivedAt"]: own, ...rest } = await way(call);
          expect(rest).toEqual({ call });
          answers.push({ tab: `${name} ${via} ${ways.indexOf(way)} ${own ? "plain" : "adapted"}`, pid });
        } catch (error) {
          failures.push([name, via, error]);
        }
      }
    };
    await Promise.all(ways.map(work));
  }
  const load = ["old", "new"].flatMap((name) => TRANSPORTS.map((via) => openTab(name, via)));
  const serving = ({ pid }: Running) =>
    eventually(() => answers.filter((answer) => answer.pid === pid).length).toBeGreaterThan(150);

  try {
    for (const replica of replicas) await serving(replica);
    for (const replica of replicas) {
      expect(await replica.stop()).toBe(0);
      await serving(await project.serve("new", "--port", new URL(replica.url).port));
    }
  } finally {
    rolled = true;
    await Promise.all(load);
  }

  expect(failures).toEqual([]);
  const ran = project.read("ran.log").trim().split("\n").map(Number);
  expect(ran.toSorted((a, b) => a - b)).toEqual(Array.from({ length: calls }, (_, i) => i));
  // Each of two builds, on three transports, has made four kinds of call, both plain and adapted.
  expect(new Set(answers.map(({ tab }) => tab)).size).toBe(2 * 3 * 4 * 2);
});

test("a shared cache gives each build its own bytes", async () => {
  const project = createProject({});
  for (const name of ["old", "new"] as const) await buildInto(project.write(inBuild(name, WORK)), name);
  const replica = await project.serve("new");
  const nginx = await startNginx(
    (address) => `proxy_cache_path cache keys_zone=calls:1m;
      server { listen ${address}; location / { proxy_pass ${replica.url}; proxy_cache calls; } }`,
  );
  for (const name of ["old", "new", "old", "new"]) {
    const app = await project.import(`${name}/client/main.js`);
    app.configure({ transport: app.http({ url: `${nginx.url}/api` }) });
    const row = { call: 1, pid: replica.pid, ...(name === "new" && { archivedAt: new Date(1) }) };
    expect(await app.cached(1)).toStrictEqual(row);
  }
  expect(project.read("ran.log")).toBe("1\n1\n");
});

const CHAT = {
  "index.html": `<!doctype html><title>Chat</title><p id="banner" hidden>A new version is ready.</p>
    <ul></ul><input id="draft"><button id="send">Send</button><button id="attach">Attach</button>
    <script type="module" src="/src/main.ts"></script>`,
  "src/main.ts": `
    import { server, type Upload } from "pu-239";
    import { configure } from "pu-239/client";
    interface Message { text: string; sentAt: Date; «¦editedAt: Date | null» }
    const message = (text: string): Message => ({ text, sentAt: new Date(), «¦editedAt: null» });
    const send = server(async (text: string«¦, replyTo?: number») => message("«old¦new» server: " + text));
    const attach = server(
      async (file: Upload) => message((await new Response(file.stream()).arrayBuffer()).byteLength + " bytes"),
      { maxBodyBytes: 2 ** 26 },
    );
    const $ = (selector: string) => document.querySelector<HTMLInputElement>(selector)!;
    const show = (sent: Message) =>
      $("ul").append(Object.assign(document.createElement("li"), { textContent: sent.text + " " + Object.keys(sent) }));
    configure({ onOutdated: () => ($("#banner").hidden = false) });
    $("#send").onclick = async () => show(await send($("#draft").value));
    $("#attach").onclick = async () => show(await attach(new File([new Uint8Array(30e6)], "film.mp4")));`,
};

test("open tabs in Chromium keep their drafts and their calls across a deploy that adds a column", async () => {
  const project = createProject({});
  const deploy = async (name: "old" | "new", ...args: string[]) => {
    project.write(inBuild(name, CHAT));
    await build({ root: project.root, configFile: false, logLevel: "silent", plugins: [pu239()] });
    return project.serve(...args);
  };
  const first = await deploy("old");
  const [{ page }, { page: uploader }] = [await openPage(first.url), await openPage(first.url)];
  await page.fill("#draft", "hello");
  await page.click("#send");
  await page.getByText("old server: hello").waitFor();
  await page.fill("#draft", "a long draft");
  expect(await page.isVisible("#banner")).toBe(false);

  await first.stop();
  await deploy("new", "--port", new URL(first.url).port);
  await page.click("#send");
  expect(await page.locator("li").nth(1).textContent()).toBe("new server: a long draft text,sentAt");
  expect(await page.isVisible("#banner")).toBe(true);
  // This tab's first refusal comes while it is still sending.
  await uploader.click("#attach");
  expect(await uploader.locator("li").textContent()).toBe("30000000 bytes text,sentAt");
});

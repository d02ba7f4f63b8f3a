// The examples of docs/protocol.md are the golden wire bytes. Deployed clients depend on them.
import { once } from "node:events";
import { createServer } from "node:http";
import { configure, http } from "pu-239/client";
import { createNodeHandler } from "pu-239/node";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { decodeFrames, encodeFrames } from "../../dist/protocol/frames.js";
import { idBytes } from "../../dist/protocol/wire.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { hexOf } from "../support/hex.ts";
import { createProject, onCleanup } from "../support/project.ts";
import { blocks, bytesIn, messageOf, rows, turnsOf } from "./examples.ts";

const [serverSource, formatSource] = blocks("ts");
const exchanges = blocks("wire").map(turnsOf);
const layoutRows = rows("Type", "Value", "Bytes");
const jsonRows = rows("Type", "Value", "JSON");
const valueRows = [...layoutRows, ...jsonRows];

let built: Built;
let origin: string;
let received: unknown;

beforeAll(async () => {
  const project = createProject({ "src/main.ts": serverSource, "msgpack.ts": formatSource }, ["msgpackr"]);
  const msgpack = createNodeHandler((await buildBoth(project, { plugin: { format: "msgpack.ts" } })).api);
  built = await buildBoth({
    "src/example.ts": serverSource,
    "src/main.ts": `
      import { RpcError, server, type char, type ErrorCode, type f32, type i8, type i16, type u8, type u32, type u64 } from "pu-239";
      export * from "./example.ts";
      export const fail = server(async (code: string) => { throw new RpcError(code as ErrorCode, ""); });
      export const values = [${valueRows.map(([, value]) => value).join()}];
      ${valueRows.map(([type], i) => `export const row${i} = server(async (value: ${type}): Promise<${type}> => value);`).join("\n")}`,
  });
  const plain = createNodeHandler(built.api, {
    json: true,
    onCall: ({ context }) => (received = context.args[0]),
  });
  const server = createServer((request, response) =>
    (request.url!.startsWith("/msgpack/") ? msgpack : plain)(request, response),
  );
  await once(server.on("upgrade", plain.upgrade).listen(0, "127.0.0.1"), "listening");
  onCleanup(() => server.close().closeAllConnections());
  origin = `http://127.0.0.1:${(server.address() as any).port}`;
});

test("the page has examples of each kind", () => {
  expect(exchanges.length).toBeGreaterThanOrEqual(17);
  expect(layoutRows.length).toBeGreaterThanOrEqual(47);
  expect(jsonRows.length).toBeGreaterThanOrEqual(13);
});

/** Calls in a batch finish in any order. */
function inCallOrder(body: Uint8Array): Uint8Array {
  return encodeFrames([...decodeFrames(body)].sort((a, b) => a.call - b.call));
}

const overHttp = exchanges
  .filter(([first]) => !first.lines[0].startsWith("WEBSOCKET"))
  .map((turns) => turns.map(messageOf));

test.each(overHttp.map(([request, reply]) => [request.start, request.body, request, reply] as const))(
  "%s %s",
  async (_start, _body, { start, headers, body }, expected) => {
    const [method, path] = start.split(" ");
    const isJson = headers["content-type"] === "application/json";
    const sent = method === "GET" ? undefined : isJson ? body : bytesIn(body);
    const response = await fetch(origin + path, { method, headers, body: sent as BodyInit });
    expect(String(response.status)).toBe(expected.start);
    expect(Object.fromEntries(response.headers)).toMatchObject(expected.headers);

    let bytes: Uint8Array = new Uint8Array(await response.arrayBuffer());
    if (response.headers.get("content-type") === "application/x-pu239-frames") bytes = inCallOrder(bytes);
    const actual = isJson ? new TextDecoder().decode(bytes).trimEnd() : hexOf(bytes);
    const known = expected.body.replace(/ \.\.\.$/, "");
    const wanted = isJson ? known : hexOf(bytesIn(known));
    expect(known === expected.body ? actual : actual.slice(0, wanted.length)).toBe(wanted);
  },
);

test("the conversation on a socket", async () => {
  const [opening, ...turns] = exchanges.find(([first]) => first.lines[0].startsWith("WEBSOCKET"))!;
  const socket = new WebSocket(origin.replace("http", "ws") + opening.lines[0].split(" ")[1]);
  onCleanup(() => socket.terminate());
  const unread: Buffer[] = [];
  socket.on("message", (message: Buffer) => unread.push(message));
  for (const { sender, lines } of turns) {
    const bytes = bytesIn(lines.join(" "));
    if (sender === "client") socket.send(bytes);
    else {
      await vi.waitFor(() => expect(hexOf(Buffer.concat(unread))).toBe(hexOf(bytes)), { timeout: 20_000 });
      unread.length = 0;
    }
  }
});

test.each(rows("Code", "Status"))("the code %s has the status %s", async (code, status) => {
  const init = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify([code]),
  };
  const response = await fetch(`${origin}/api?fn=fail`, init);
  expect([String(response.status), (await response.json()).code]).toEqual([status, code]);
});

/** Equality does not look inside a file. */
async function comparable(value: unknown): Promise<unknown> {
  if (!(value instanceof Blob)) return value;
  const { name, lastModified, type } = value as File;
  return { name, lastModified, type, text: await value.text() };
}

describe("values", () => {
  test.each(layoutRows.map(([type, value, bytes], i) => [type, value, bytes, i] as const))(
    "%s: %s is %s",
    async (_type, _value, notation, i) => {
      const send = http({ url: `${origin}/api` });
      const seen: string[] = [];
      configure({
        async transport(request, call) {
          const reply = await send(request, call);
          seen.push(hexOf(request), hexOf(reply));
          return reply;
        },
      });
      const result = await built.client[`row${i}`](built.client.values[i]);
      const id = idBytes(BigInt(built.manifest.functions.find(({ name }) => name === `row${i}`).id));
      const bytes = bytesIn(notation);
      expect(seen).toEqual([hexOf(Uint8Array.of(...id, ...bytes)), hexOf(bytes)]);
      expect(await comparable(result)).toStrictEqual(await comparable(built.client.values[i]));
    },
  );

  test.each(jsonRows.map(([type, value, json], i) => [type, value, json, layoutRows.length + i] as const))(
    "in JSON, %s: %s is %s",
    async (_type, _value, json, i) => {
      const init = { method: "POST", headers: { "content-type": "application/json" }, body: `[${json}]` };
      expect(await (await fetch(`${origin}/api?fn=row${i}`, init)).text()).toBe(`${json}\n`);
      expect(await comparable(received)).toStrictEqual(await comparable(built.client.values[i]));
    },
  );
});

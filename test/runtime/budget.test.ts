/** Small forms of the inputs that `npm run bench:memory -- decoding` sends at full size. */
import { readFileSync } from "node:fs";
import { RpcError } from "pu-239";
import { batch, configure, http } from "pu-239/client";
import { createHandler, type HandlerOptions } from "pu-239/server";
import { beforeAll, describe, expect, test } from "vitest";
import { callFrames, HEAVY_INPUTS, requestOf, ROWS, varint } from "../../bench/memory/heavy-inputs.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";
import { collect, eventually, failureOf, serveApi } from "./app.ts";
import { bytesIn, decodeError, decodeFrames, ERROR, rawSocket, RESULT } from "./wire.ts";

const MIB = 2 ** 20;
/** The lowest default of `maxDecodedBytes`, which `LOW` gives. */
const LOW_BUDGET = 4 * MIB;
const LOW = { maxBodyBytes: 16_384 };

let app: Built;

beforeAll(async () => {
  const source = (name: string) => readFileSync(new URL(`../../bench/app/heavy/${name}`, import.meta.url));
  const files = { "src/main.ts": source("main.ts"), "src/wire.ts": source("wire.ts") };
  app = await buildBoth(createProject(files, ["decimal.js"]), { plugin: { types: "src/wire.ts" } });
});

const call = (fn: string, args: ArrayLike<number>): Uint8Array<ArrayBuffer> =>
  requestOf(app.manifest.functions.find(({ name }) => name === fn).id, args);
const empties = (count: number) => Array.from({ length: count }, () => ({}));
const overBudget = (limit: number) => ({
  code: "too_large",
  message: expect.stringContaining("maxDecodedBytes"),
  data: { limit },
});

function post(options: HandlerOptions, body: BodyInit, jsonFn?: string): Promise<Response> {
  const headers: HeadersInit = jsonFn ? { "content-type": "application/json" } : {};
  const request = new Request(`http://app/api?fn=${jsonFn}`, { method: "POST", body, headers });
  return createHandler(app.api, { json: true, ...options })(request);
}

/** The error of a call, or "ok". */
async function send(input: any, format: string, count: number, options: HandlerOptions = {}) {
  const response = await (format === "json"
    ? post(options, `[${input.json(count)}]`, input.fn)
    : post(options, call(input.fn, input.postcard(count))));
  if (response.ok) return "ok";
  return format === "json" ? response.json() : decodeError(await bytesIn(response));
}

/** Points the stubs at a handler with these options. */
function connect(options: HandlerOptions, transport = http) {
  const handler = createHandler(app.api, options);
  const fetch = (url: any, init: any) => handler(new Request(url, init));
  configure({ transport: transport({ url: "http://app/api", fetch }) });
}

describe.each(["postcard", "json"])("in %s", (format) => {
  const inputs = Object.entries<any>(HEAVY_INPUTS).filter(([, input]) => input[format]);

  test.each(inputs)("%s is refused when it is large, and not when it is small", async (title, input) => {
    // One long key weighs half a MiB.
    const [bytes, limit] = /long (keys|strings)/.test(title) ? [400_000, 2 * MIB] : [30_000, 100_000];
    const limits = { maxDecodedBytes: limit };
    const count = Math.ceil((100 * bytes) / input[format](100).length);
    expect(await send(input, format, count, limits)).toMatchObject(overBudget(limit));
    const small = await send(input, format, 2, limits);
    expect(small.code ?? small).toBe(input.isMalformed ? "invalid_argument" : "ok");
  });

  test("keys that collide are refused where as many others pass", async () => {
    const limits = { maxDecodedBytes: MIB };
    expect(await send(HEAVY_INPUTS["a Set of many integers"], format, 3000, limits)).toBe("ok");
    for (const title of [
      "a Set of colliding integers",
      "a Set of colliding floats",
      "a Map of colliding bigints",
    ]) {
      expect(await send(HEAVY_INPUTS[title], format, 300, limits)).toBe("ok");
      expect(await send(HEAVY_INPUTS[title], format, 1000, limits)).toMatchObject(overBudget(MIB));
    }
  });

  test("200,000 rows of four fields pass", async () => {
    expect(await send(ROWS, format, 200_000)).toBe("ok");
  });
});

test("15 MiB of bytes or text pass", async () => {
  connect({});
  expect(await app.client.bytes(new Uint8Array(15 * MIB))).toBe(15 * MIB);
  expect(await app.client.text("a".repeat(15 * MIB))).toBe(15 * MIB);
});

test("with the default limits, 16 MiB of small objects and 2 MiB of empty files are refused", async () => {
  for (const [title, format, count] of [
    ["{ a?: string }[]", "postcard", 16 * MIB - 20],
    ["{ a?: string }[]", "json", 5 * MIB],
    ["Set<number>[]", "postcard", 16 * MIB - 20],
    ["unknown: objects", "postcard", 8 * MIB - 20],
    ["File[]", "postcard", MIB / 2],
    ["[[[[", "json", 16 * MIB - 2],
  ] as const)
    expect(await send(HEAVY_INPUTS[title], format, count)).toMatchObject(overBudget(128 * MIB));
});

test("JSON that nests too deeply is refused before it is parsed, in UTF-16 too", async () => {
  // The parser would say that the brackets are not closed.
  const text = "[".repeat(5000);
  for (const body of [text, Buffer.from(`\ufeff${text}`, "utf16le")]) {
    const { code, message } = await (await post({}, body, "anything")).json();
    expect([code, message]).toEqual(["invalid_argument", expect.stringContaining("maxDepth")]);
  }
  expect((await post({}, JSON.stringify([`\\"${text}`]), "anything")).status).toBe(200);
});

test("malformed bytes are reported with their path, also when they are weighed first", async () => {
  const response = await post({}, call("sets", [2, 0, 1, 0]));
  expect(decodeError(await bytesIn(response)).message).toContain("at _value[1] expected a length that fits");
});

test("a refusal does not repeat a long input", async () => {
  const input = { fn: "decimals", json: (count: number) => `["${"x".repeat(count)}"]` };
  const { code, message } = await send(input, "json", 100_000);
  expect([code, message.length < 5000]).toEqual(["invalid_argument", true]);
});

describe("calls that travel together share one budget", () => {
  /** Each weighs 1.4 MiB, so two fit in the lowest budget. The last call is a light one. */
  const calls = () => [...Array(255).fill(call("empties", varint(20_000))), call("empties", [1])];
  const expected = ["ok", "ok", ...Array(253).fill("too_large"), "ok"];
  const outcomes = (frames: Iterable<{ call: number; kind: number; payload: Uint8Array }>) =>
    [...frames]
      .filter(({ kind }) => kind === RESULT || kind === ERROR)
      .sort((a, b) => a.call - b.call)
      .map(({ kind, payload }) => (kind === RESULT ? "ok" : decodeError(payload).code));
  const batchOf = (requests: Uint8Array[]) => Buffer.concat([Buffer.of(1), callFrames(requests)]);

  test("in a batch", async () => {
    expect(outcomes(decodeFrames(await bytesIn(await post(LOW, batchOf(calls())))))).toEqual(expected);
  });

  test("in a socket message, and the next message has a new one", async () => {
    const socket = await rawSocket(await serveApi(app.api, LOW));
    for (let round = 0; round < 2; round++) {
      socket.received.length = 0;
      socket.send(callFrames(calls()));
      await eventually(() => outcomes(socket.received)).toEqual(expected);
    }
  });

  test("through api.dispatch, with the default limits", async () => {
    const answer = await app.api.dispatch(batchOf(Array(256).fill(call("empties", varint(65_536)))));
    expect(outcomes(decodeFrames(answer))).toEqual([
      ...Array(28).fill("ok"),
      ...Array(228).fill("too_large"),
    ]);
  });

  test("a low maxBodyBytes stops a 2 MiB batch of files before sign-in", async () => {
    const use = () => Promise.reject(new RpcError("unauthenticated", "Sign in first"));
    const files = call("files", HEAVY_INPUTS["File[]"].postcard(2000));
    const response = await post({ ...LOW, use }, batchOf(Array(256).fill(files)));
    expect(outcomes(decodeFrames(await bytesIn(response)))).toEqual(Array(256).fill("too_large"));
  });

  test("calls that are too short to need weighing are weighed once the budget runs short", async () => {
    // Going by its length, each could weigh about 1 MiB. The rows weigh 640 kB, and the text 24 kB.
    const text = call("structs", [1, 1, ...varint(12_000), ...Buffer.alloc(12_000, "a")]);
    const rows = call("structs", HEAVY_INPUTS["{ a?: string }[]"].postcard(8000));
    const response = await post(LOW, batchOf([...Array(20).fill(text), ...Array(10).fill(rows)]));
    expect(outcomes(decodeFrames(await bytesIn(response)))).toEqual([
      ...Array(25).fill("ok"),
      ...Array(5).fill("too_large"),
    ]);
  });

  test("a function's own limit holds in a batch, upwards and downwards", async () => {
    connect(LOW, batch);
    const { roomy, tight } = app.client;
    const [few, tooMany, many] = await Promise.all([
      tight(empties(2)),
      failureOf(tight(empties(50))),
      roomy(empties(65_000)),
    ]);
    expect([few, many]).toEqual([2, 65_000]);
    expect(tooMany).toMatchObject(overBudget(1000));
  });
});

test("a socket message with a flood of frames closes the connection", async () => {
  const socket = await rawSocket(await serveApi(app.api));
  socket.send(Buffer.alloc(3 * 10_000, Buffer.of(0, 17, 0)));
  expect(await socket.closed).toBe(1009);
});

test("a GET, a stream and an upload's arguments are charged", async () => {
  connect(LOW);
  const { cached, stream, upload } = app.client;
  const list = empties(65_000);
  for (const start of [
    () => cached(list),
    () => collect(stream(list)),
    () => upload(list, new File([], "a")),
  ])
    expect(await failureOf(start())).toMatchObject(overBudget(LOW_BUDGET));
});

test.each<[HandlerOptions, string, number]>([
  [{ maxBodyBytes: 100 }, "empties", 4 * MIB],
  [{ maxBodyBytes: MIB }, "empties", 64 * MIB],
  [{}, "empties", 128 * MIB],
  [{ maxBodyBytes: 64 * MIB }, "empties", 512 * MIB],
  [{ maxBodyBytes: 100 }, "large", 64 * MIB],
  [{ maxDecodedBytes: 5000 }, "large", 5000],
  [{ maxDecodedBytes: 5000 }, "roomy", 16 * MIB],
])("with %j, the budget of %s is %d", async (options, fn, limit) => {
  const response = await post({ ...options, maxEmptyElements: Infinity }, call(fn, varint(2 ** 30)));
  expect(decodeError(await bytesIn(response))).toMatchObject(overBudget(limit));
});

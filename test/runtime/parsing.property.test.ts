/** Whatever bytes arrive, the outcome is an answer or a defined error: never a fault, a hang or a crash. */
import fc from "fast-check";
import { RpcError } from "pu-239";
import { configure, http } from "pu-239/client";
import { createHandler, type Handler } from "pu-239/server";
import { afterEach, beforeAll, expect, test } from "vitest";
import { frameSplitter } from "../../dist/protocol/frames.js";
import type { Built } from "../support/compile.ts";
import { forAll, forAllAsync } from "../support/property.ts";
import { buildApp, collect } from "./app.ts";
import {
  batchOf,
  bytesIn,
  CALL,
  CANCEL,
  CREDIT,
  decodeError,
  decodeFrames,
  END,
  ERROR,
  frames,
  IDS,
  request,
  RESULT,
} from "./wire.ts";

const DEFINED = { invalid_argument: 400, unknown_function: 404, too_large: 413 };
const PAGE = "http://app.example/api";

let app: Built;
let handler: Handler;
const faults: unknown[] = [];

beforeAll(async () => {
  app = await buildApp();
  handler = createHandler(app.api, {
    maxCalls: 6,
    onError: (error) => faults.push(error),
    // A changed byte can name any function. Those that wait or make much are decoded, but not run.
    use({ name, args }, next) {
      const isQuick = ["nothing", "total", "echo", "size", "small", "lookUp", "upload"].includes(name);
      if (isQuick || (["add", "count"].includes(name) && args.every((arg: any) => arg < 100))) return next();
      throw new RpcError("invalid_argument", "not run");
    },
  });
});
afterEach(() => expect(faults).toEqual([]));

const noise = fc.uint8Array({ maxLength: 24 });

/** Valid bytes, with up to three of them changed, dropped or added. */
function damaged(valid: fc.Arbitrary<Uint8Array>) {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 127, 128, 255));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.array(byte, { maxLength: 2 })), { maxLength: 3 });
  return fc.tuple(valid, edits).map(([bytes, list]) => {
    const result = [...bytes];
    for (const [at, dropped, added] of list) result.splice(at % (result.length + 1), dropped, ...added);
    return Uint8Array.from(result);
  });
}

const uploadArguments = request("upload", "key", "a.txt", 3, "text/plain");
const plain = fc.oneof(
  fc.constantFrom(
    request("add", 1, 2),
    request("nothing"),
    request("size", "abc"),
    request("count", 3),
    request("lookUp", "é"),
    uploadArguments,
  ),
  fc
    .tuple(fc.constantFrom(...(Object.keys(IDS) as (keyof typeof IDS)[])), noise)
    .map(([name, rest]) => Uint8Array.of(...request(name), ...rest)),
);
const requests = fc.oneof(
  noise,
  damaged(plain),
  damaged(fc.array(damaged(plain), { maxLength: 8 }).map(batchOf)),
  damaged(fc.constant(Uint8Array.of(2, uploadArguments.length, ...uploadArguments, 1, 2, 3))),
  damaged(plain.map((bytes) => Uint8Array.of(3, ...bytes))),
);
const cuts = fc.array(fc.integer({ min: 1, max: 20 }));

function cut(bytes: Uint8Array, sizes: number[]): Uint8Array[] {
  let at = 0;
  return [...sizes.map((size) => bytes.slice(at, (at += size))), bytes.slice(at)];
}

function checkFrames(bytes: Uint8Array, codes = Object.keys(DEFINED)): void {
  for (const { kind, payload } of decodeFrames(bytes))
    if (kind === ERROR) expect(codes).toContain(decodeError(payload).code);
}

test("any POST, in any chunks", async () => {
  const statuses = new Set<number>();
  await forAllAsync(
    fc.tuple(requests, cuts),
    async ([bytes, sizes]) => {
      const body = (ReadableStream as any).from(cut(bytes, sizes));
      const response = await handler(
        new Request(PAGE, { method: "POST", body, duplex: "half" } as RequestInit),
      );
      const answer = await bytesIn(response);
      statuses.add(response.status);
      if (response.status !== 200) expect(DEFINED[decodeError(answer).code]).toBe(response.status);
      else if (response.headers.get("content-type")!.endsWith("frames")) checkFrames(answer);
    },
    600,
  );
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 404]));
});

test("any GET, with any origin", async () => {
  const text = fc.oneof(
    fc.string(),
    requests.map((bytes) => Buffer.from(bytes).toString("base64url")),
  );
  await forAllAsync(
    fc.tuple(text, fc.option(fc.oneof(fc.string(), fc.webUrl()), { freq: 2 })),
    async ([q, origin]) => {
      const { status } = await handler(
        new Request(`${PAGE}?q=${q}`, { headers: origin === null ? {} : { origin } }),
      );
      expect([200, 400, 403, 404, 405, 413]).toContain(status);
    },
  );
});

test("any messages on a socket: each call is answered once, or the socket is closed", async () => {
  const frame = fc.tuple(fc.nat(40), fc.constantFrom(CALL, CALL, CALL, CANCEL, CREDIT), damaged(plain));
  const message = fc.array(frame, { maxLength: 4 }).map((list) => frames(...list));
  await forAllAsync(
    fc.array(fc.oneof(message, message, damaged(message)), { maxLength: 3 }),
    async (messages) => {
      const sent: Uint8Array[] = [];
      let code: number | undefined;
      const socket = Object.assign(new EventTarget(), {
        readyState: 1,
        send: (bytes) => sent.push(bytes),
        close: (given) => (code ??= given),
      });
      (handler.upgrade(new Request(PAGE)) as any)(socket);
      for (const data of messages) socket.dispatchEvent(new MessageEvent("message", { data }));
      const count = (list: Uint8Array[], ...kinds: number[]) =>
        [...decodeFrames(Buffer.concat(list))].filter(({ kind }) => kinds.includes(kind)).length;
      if (code === undefined) {
        while (count(sent, RESULT, ERROR, END) < count(messages, CALL)) await new Promise(setImmediate);
        expect(count(sent, RESULT, ERROR, END)).toBe(count(messages, CALL));
      } else expect(code).toBe(4002);
      socket.dispatchEvent(new Event("close"));
      checkFrames(Buffer.concat(sent), [...Object.keys(DEFINED), "cancelled", "rate_limited"]);
    },
    300,
  );
});

const frameLists = fc.array(
  fc.tuple(fc.oneof(fc.nat(1), fc.nat(2 ** 32 - 1)), fc.nat(5), fc.uint8Array({ maxLength: 200 })),
  { maxLength: 6 },
);

test("frames are read the same however they are cut", () => {
  forAll(fc.tuple(frameLists, cuts), ([list, sizes]) => {
    const split = frameSplitter();
    const read = cut(frames(...list), sizes).flatMap((chunk) => split(chunk));
    expect(read.map(({ call, kind, payload }) => [call, kind, payload])).toEqual(list);
  });
});

test("any response makes a client's call or stream end, or fail with an RpcError", async () => {
  const bodies = fc.oneof(noise, damaged(frameLists.map((list) => frames(...list))));
  const types = fc.constantFrom("application/x-postcard", "application/x-pu239-frames");
  await forAllAsync(fc.tuple(bodies, types, fc.constantFrom(200, 200, 500)), async ([body, type, status]) => {
    const fetch = () => new Response(body as BodyInit, { status, headers: { "content-type": type } });
    configure({ transport: http({ url: PAGE, fetch }) });
    for (const outcome of await Promise.allSettled([app.client.echo(1), collect(app.client.count(1))]))
      if (outcome.status === "rejected") expect(outcome.reason).toBeInstanceOf(RpcError);
  });
});

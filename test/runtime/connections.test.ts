/** What peers and hosts can do to a connection of the Node handler. */
import { once } from "node:events";
import { createServer } from "node:http";
import { connect, createServer as createHttp2Server } from "node:http2";
import { connect as connectTcp } from "node:net";
import { createNodeHandler } from "pu-239/node";
import { createHandler, type CallEvent } from "pu-239/server";
import { beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Built } from "../support/compile.ts";
import { buildApp, eventually, listen, newKey, serveApi, settled, visit } from "./app.ts";
import {
  CALL,
  CANCEL,
  CREDIT,
  decodeError,
  ERROR,
  frames,
  HEARTBEAT,
  ITEM,
  rawConnection,
  rawPost,
  rawSocket,
  request,
  RESULT,
  varint,
} from "./wire.ts";

let app: Built;
let url: string;
let fn: any;

beforeAll(async () => {
  app = await buildApp();
  fn = app.client;
  url = await serveApi(app.api);
});
beforeEach(() => void visit("http", url));

describe("HTTP", () => {
  test("a disconnect aborts every call that was pipelined on the connection", async () => {
    const keys = Array.from({ length: 12 }, newKey);
    const connection = await rawConnection(url);
    for (const key of keys) connection.write(rawPost(request("paced", key)));
    await eventually(connection.text).toContain("paced 1");
    connection.destroy();
    for (const key of keys) await eventually(() => fn.seen(key)).toEqual(["finally paced, aborted true"]);
  });

  test("a body that is cut is reported as cancelled, not as a fault", async () => {
    const [events, onError] = [[] as CallEvent[], vi.fn()];
    const connection = await rawConnection(
      await serveApi(app.api, { onCall: (event) => events.push(event), onError }),
    );
    connection.end(rawPost(request("add", 1, 2), 100));
    await eventually(() => events.map(({ outcome }) => outcome)).toEqual(["cancelled"]);
    expect(onError).not.toHaveBeenCalled();
  });

  test("a connection serves its next call after a body that was refused unread", async () => {
    const connection = await rawConnection(url);
    connection.write(
      Buffer.concat([rawPost(request("small", "x".repeat(300_000))), rawPost(request("add", 1, 2))]),
    );
    await eventually(() => connection.text().match(/HTTP\/1.1 \d+/g)).toEqual([
      "HTTP/1.1 413",
      "HTTP/1.1 200",
    ]);
  });

  test("a connection that is not kept stays open for the rest of a body that was refused unread", async () => {
    const server = createServer(createNodeHandler(app.api));
    const port = Number(new URL(await listen(server)).port);
    const accepted = once(server, "connection");
    const socket = connectTcp({ port, host: "127.0.0.1", allowHalfOpen: true });
    onTestFinished(() => void socket.destroy());
    const [served] = await accepted;
    const whole = rawPost(request("small", "x".repeat(300_000)));
    whole.write("HTTP/1.0", whole.indexOf("HTTP/1.1"));
    socket.write(whole.subarray(0, 1000));
    expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 413/);
    await once(socket, "end");
    expect(served.destroyed).toBe(false);
    socket.write(whole.subarray(1000));
    await once(served, "close");
    expect(served.bytesRead).toBe(whole.length);
  });

  test.each(["destroy", "end"])(
    "a stream stops if the host calls %s on its response just before it begins",
    async (how) => {
      const outcomes: string[] = [];
      const handler = createNodeHandler(app.api, {
        use: (call: any, next) => (call.signal.throwIfAborted(), call.values.response[how](), next()),
        onCall: ({ outcome }) => outcomes.push(outcome),
      });
      const server = createServer((incoming, response) =>
        handler(incoming, response, { values: { response } }),
      );
      (await rawConnection(await listen(server))).write(rawPost(request("count", 2 ** 32 - 1)));
      await eventually(() => outcomes).toEqual(["cancelled"]);
    },
  );

  test("calls and cancelling work on HTTP/2", async () => {
    const session = connect(
      new URL(await listen(createHttp2Server(createNodeHandler(app.api) as any) as any)).origin,
    );
    onTestFinished(() => session.destroy());
    const post = (body: Uint8Array) => session.request({ ":method": "POST", ":path": "/api" }).end(body);
    expect(await post(request("add", 1, 2)).toArray()).toEqual([Buffer.of(3)]);
    const key = newKey();
    const stream = post(request("paced", key));
    await once(stream, "data");
    stream.destroy();
    await eventually(() => fn.seen(key)).toEqual(["finally paced, aborted true"]);
  });
});

describe("WebSocket", () => {
  const answers = ({ received }) => received.filter(({ kind }) => kind !== HEARTBEAT);

  test("a cross-site upgrade is refused, and a listed origin's is not", async () => {
    await expect(rawSocket(url, { origin: "https://other.example" })).rejects.toThrow("403");
    await expect(rawSocket(url, { "sec-fetch-site": "same-site" })).rejects.toThrow("403");
    for (const origin of ["https://friend.example", new URL(url).origin])
      expect((await rawSocket(url, { origin })).readyState).toBe(1);
  });

  test.each([
    ["text", "hello", 1003],
    ["a cut frame", Uint8Array.of(1, CALL, 9, 0), 1002],
    ["an unknown kind", frames([2, 99]), 1002],
    ["a call number in use", frames([1, CALL, request("nothing")]), 1002],
    ["a credit that is no number", frames([1, CREDIT, [255]]), 1002],
    ["a message over the limit", new Uint8Array(2 ** 24 + 1), 1009],
  ])("%s closes that connection alone, and aborts its calls", async (_, message, code) => {
    const [socket, other, key] = [await rawSocket(url), await rawSocket(url), newKey()];
    socket.send(frames([1, CALL, request("wait", key)]));
    socket.send(message);
    expect(await socket.closed).toBe(code);
    await eventually(() => fn.seen(key)).toEqual(["started", "aborted"]);
    other.send(frames([7, CALL, request("add", 1, 2)]));
    await eventually(() => answers(other)).toEqual([{ call: 7, kind: RESULT, payload: Buffer.of(3) }]);
  });

  test("bytes that are not WebSocket framing close the connection", async () => {
    const connection = await rawConnection(url);
    connection.write(
      "GET /api HTTP/1.1\r\nhost: app\r\nconnection: upgrade\r\nupgrade: websocket\r\nsec-websocket-version: 13\r\n",
    );
    connection.write(`sec-websocket-key: ${"A".repeat(22)}==\r\n\r\nnot a frame`);
    await once(connection, "close");
    expect([connection.text().slice(0, 12), await fn.add(1, 2)]).toEqual(["HTTP/1.1 101", 3]);
  });

  test("calls over the limit are refused, and a cancelled call keeps its place while it runs", async () => {
    const socket = await rawSocket(await serveApi(app.api, { maxCalls: 1 }));
    socket.send(frames([1, CALL, request("wait", newKey())], [1, CANCEL], [2, CALL, request("nothing")]));
    await eventually(() => answers(socket).map(({ call, kind }) => [call, kind])).toEqual([
      [2, ERROR],
      [1, RESULT],
    ]);
    expect(decodeError(answers(socket)[0].payload).code).toBe("rate_limited");
  });

  test("a stream sends 256 items, and then as many as it is asked for", async () => {
    const socket = await rawSocket(url);
    const items = () => socket.received.filter(({ kind }) => kind === ITEM).length;
    socket.send(frames([1, CALL, request("count", 1000)]));
    await eventually(items).toBe(256);
    socket.send(frames([1, CREDIT, [10]]));
    await eventually(items).toBe(266);
    expect(await settled(items, 266)).toBe(266);
  });

  test("of a burst of pings, not all are answered, but the last is", async () => {
    const socket = await rawSocket(url);
    const pongs: string[] = [];
    socket.on("pong", (data) => pongs.push(String(data)));
    for (let i = 1; i <= 100; i++) socket.ping(String(i));
    await eventually(() => pongs.at(-1)).toBe("100");
    expect(pongs.length).toBeLessThan(100);
  });
});

describe("a standard socket whose peer does not read", () => {
  const turn = () => new Promise((resolve) => setImmediate(resolve));

  function stalledSocket() {
    const socket = Object.assign(new EventTarget(), {
      readyState: 1,
      bufferedAmount: 0,
      send: (message: Uint8Array) => void (socket.bufferedAmount += message.length),
      close: vi.fn(() => void (socket.readyState = 3)),
      receive: (data: Uint8Array) => socket.dispatchEvent(new MessageEvent("message", { data })),
    });
    const accept: any = createHandler(app.api, { maxBodyBytes: 1000 }).upgrade(new Request(url));
    accept(socket);
    onTestFinished(() => void socket.dispatchEvent(new Event("close")));
    return socket;
  }

  test("cannot make a stream run on by granting credit, at once or an item at a time", async () => {
    const [socket, greedy, steady] = [stalledSocket(), newKey(), newKey()];
    socket.receive(frames([1, CALL, request("flood", steady, 1)]));
    await eventually(() => fn.made(steady)).toBe(256);
    socket.receive(frames([2, CALL, request("flood", greedy, 50_000)], [2, CREDIT, varint(1e6)]));
    expect(await settled(() => fn.made(greedy), 100)).toBeLessThan(100);
    for (let i = 0; i < 500; i++, await turn()) socket.receive(frames([1, CREDIT, [1]]));
    expect(await fn.made(steady)).toBeLessThan(256 + 200);
  });

  test("is closed when its answers pile up, even empty ones", async () => {
    const socket = stalledSocket();
    socket.bufferedAmount = Infinity;
    const calls = frames(...Array.from({ length: 200 }, (_, i): any => [i, CALL, request("nothing")]));
    for (let i = 0; i < 100 && socket.readyState === 1; i++, await turn()) socket.receive(calls);
    expect(socket.close).toHaveBeenCalledWith(4008, "the client is not reading its answers");
  });
});

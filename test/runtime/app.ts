/** The fixture app, and the ways to reach it. */
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { RpcError } from "pu-239";
import { batch, configure, http, websocket, type Transport } from "pu-239/client";
import { createNodeHandler } from "pu-239/node";
import type { HandlerOptions } from "pu-239/server";
import { expect, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject, onCleanup, type Files } from "../support/project.ts";

const FIXTURE = new URL("fixtures/app/", import.meta.url);

export function buildApp(more: Files = {}): Promise<Built> {
  const sources = readdirSync(FIXTURE).map((name) => [`src/${name}`, readFileSync(new URL(name, FIXTURE))]);
  const config = 'export default { handler: "./src/handler.server.ts" };';
  return buildBoth(
    createProject({ ...Object.fromEntries(sources), "pu-239.config.ts": config, ...more }, ["zod"]),
  );
}

/** Listens on a free port until the file's last test, and gives the endpoint's URL. */
export async function listen(server: Pick<Server, "listen" | "on" | "close" | "address">): Promise<string> {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onCleanup(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`;
}

export function serveApi(api, options?: HandlerOptions): Promise<string> {
  const handler = createNodeHandler(api, options);
  return listen(createServer(handler).on("upgrade", handler.upgrade));
}

export type TransportName = "http" | "batch" | "websocket";
export const TRANSPORTS: TransportName[] = ["http", "batch", "websocket"];

/** What a browser would keep and see. */
export interface Visit {
  transport: Transport;
  requests: { url: string; method: string; response: Response }[];
  sockets: WebSocket[];
}

/** Points the stubs at `url` for this test, with a cookie jar and the header `x-tag`. */
export function visit(
  name: TransportName,
  url: string,
  { tag = "visitor", send = fetch, ...more }: any = {},
): Visit {
  const requests: Visit["requests"] = [];
  const sockets: WebSocket[] = [];
  let cookie = "";
  const headers = () => ({ "x-tag": tag, cookie });
  const options = {
    url,
    headers,
    async fetch(target: string, init: RequestInit) {
      const response = await send(target, init);
      requests.push({ url: target, method: init.method!, response });
      for (const line of response.headers.getSetCookie())
        cookie = /Max-Age=0/.test(line) ? "" : line.split(";")[0];
      return response;
    },
    WebSocket: class extends WebSocket {
      constructor(target: string) {
        super(target, { headers: headers() });
        sockets.push(this);
      }
    },
    ...more,
  };
  const transport: any = { http, batch, websocket }[name](options);
  onTestFinished(() => transport.close?.());
  configure({ transport });
  return { transport, requests, sockets };
}

let keys = 0;
/** A name for one test's events and gates on the server. */
export const newKey = () => `key ${++keys}`;

/** `expect.poll`, with time for a busy machine. */
export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 20_000, interval: 10 });

/** The `RpcError` with which `work` fails. */
export async function failureOf(work: Promise<unknown>): Promise<RpcError & { data: any }> {
  const outcome = await work.then(
    (value) => ({ succeededWith: value }),
    (error) => error,
  );
  expect(outcome).toBeInstanceOf(RpcError);
  return outcome;
}

export async function collect<T>(stream: AsyncIterable<T>, into: T[] = []): Promise<T[]> {
  for await (const item of stream) into.push(item);
  return into;
}

/** Reads a counter until it has stopped rising, or has passed `most`. */
export async function settled(read: () => number | Promise<number>, most: number): Promise<number> {
  for (let last = -1, same = 0; ;) {
    const now = await read();
    same = now === last && now > 0 ? same + 1 : 0;
    if (same === 3 || now > most) return now;
    last = now;
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
}

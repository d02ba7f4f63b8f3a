/** Requests and frames written by hand, for what the client would never send. */
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { decodeError } from "../../dist/protocol/error-body.js";
import { decodeFrames, encodeFrames, type Frame } from "../../dist/protocol/frames.js";
import { idBytes } from "../../dist/protocol/wire.js";

export { decodeError, decodeFrames };
export { CALL, CANCEL, CREDIT, END, ERROR, HEARTBEAT, ITEM, RESULT } from "../../dist/protocol/frames.js";

/** The fixture's functions that have a fixed id. */
export const IDS = {
  add: 200,
  nothing: 201,
  total: 202,
  echo: 203,
  size: 204,
  zeros: 205,
  wait: 206,
  count: 207,
  paced: 208,
  flood: 209,
  upload: 210,
  small: 211,
  lookUp: 212,
  page: 220,
  bytes: 221,
  release: 222,
};

export const varint = (value: number): number[] => idBytes(BigInt(value));

/** A plain request. Numbers are varints, and strings have their length before them. */
export function request(name: keyof typeof IDS, ...args: (number | string)[]): Uint8Array<ArrayBuffer> {
  const bytes = (arg: number | string) =>
    typeof arg === "number" ? varint(arg) : [...varint(Buffer.byteLength(arg)), ...Buffer.from(arg)];
  return Uint8Array.from([IDS[name], ...args].flatMap(bytes));
}

export function frames(...list: [call: number, kind: number, payload?: ArrayLike<number>][]) {
  return encodeFrames(
    list.map(([call, kind, payload = []]) => ({ call, kind, payload: Uint8Array.from(payload) })),
  );
}

export const batchOf = (requests: Uint8Array[]) =>
  Buffer.concat([Uint8Array.of(1), ...requests.map((bytes, call) => frames([call, 16, bytes]))]);

export const bytesIn = async (response: Response) => new Uint8Array(await response.arrayBuffer());

/** The status, and the code if it is a failure. */
export async function outcomeOf(pending: Response | Promise<Response>): Promise<string> {
  const response = await pending;
  const body = await bytesIn(response);
  return response.status < 400 ? `${response.status}` : `${response.status} ${decodeError(body).code}`;
}

/** A TCP connection to the test's own server, closed when the test ends. */
export async function rawConnection(url: string): Promise<Socket & { text: () => string }> {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  let text = "";
  socket.on("data", (chunk) => (text += chunk.toString("latin1")));
  return Object.assign(socket, { text: () => text });
}

export function rawPost(body: Uint8Array, length = body.length): Buffer {
  return Buffer.concat([
    Buffer.from(`POST /api HTTP/1.1\r\nhost: app\r\ncontent-length: ${length}\r\n\r\n`),
    body,
  ]);
}

/** An open WebSocket, with the frames that it has received and its close code to come. */
export async function rawSocket(url: string, headers: Record<string, string> = {}) {
  const socket = new WebSocket(url.replace("http", "ws"), { headers });
  onTestFinished(() => socket.terminate());
  const received: Frame[] = [];
  socket.on("message", (data: Buffer) => {
    for (const frame of decodeFrames(data)) received.push(frame);
  });
  const closed = new Promise<number>((resolve) => socket.on("close", resolve));
  await once(socket, "open");
  return Object.assign(
    socket.on("error", () => {}),
    { received, closed },
  );
}

import { concat } from "../../postcard/wire/binary.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import { decodeError } from "../../protocol/error-body.ts";
import { afterThisTurn, CALL, encodeFrames, ERROR, RESULT } from "../../protocol/frames.ts";
import { BATCH_ID, MAX_CALLS, SHARED_MESSAGE_BYTES } from "../../protocol/wire.ts";
import { http, type HttpOptions } from "./http.ts";
import { responseFrames } from "./response-frames.ts";
import type { CallInfo, RichTransport, Transport } from "../transport.ts";

export interface BatchOptions extends HttpOptions {
  /** The most calls in one request; more make further requests. Default 256, which is the server's default too. */
  maxCalls?: number | undefined;
}

interface Waiting {
  request: Bytes;
  call: CallInfo;
  resolve: (result: Uint8Array) => void;
  reject: (error: unknown) => void;
}

async function sendBatch(alone: RichTransport, calls: Waiting[]): Promise<void> {
  const open = new Map(calls.entries());
  try {
    const frames = calls.map(({ request }, call) => ({ call, kind: CALL, payload: request }));
    const body = concat([Uint8Array.of(BATCH_ID), encodeFrames(frames)]);
    const name = [...new Set(calls.map(({ call }) => call.name))].join(",").slice(0, 200);
    for await (const arrived of responseFrames(await alone.exchange!(body, { name }))) {
      for (const { call, kind, payload } of arrived) {
        if (kind === RESULT) open.get(call)?.resolve(payload);
        else if (kind === ERROR) open.get(call)?.reject(decodeError(payload));
        else continue;
        open.delete(call);
      }
    }
    if (open.size > 0) throw new Error("the batch's response was cut");
  } catch (error) {
    for (const { reject } of open.values()) reject(error);
  }
}

/**
 * Calls made in one turn of the event loop share an HTTP request. Each settles as it finishes and fails alone.
 * A call with a signal, a timeout or headers of its own, or over 1 MiB, gets a request to itself.
 *
 * @example
 * configure({ transport: batch() });
 */
export function batch(options: BatchOptions = {}): Transport {
  const alone: RichTransport = http(options);
  let waiting: Waiting[] = [];
  let waitingBytes = 0;

  const flush = (): void => {
    if (waiting.length > 0) void sendBatch(alone, waiting);
    waiting = [];
    waitingBytes = 0;
  };

  const transport: RichTransport = (request, call) => {
    // HTTP can cancel only a whole request, so a call that may be cancelled cannot share one.
    if (call.signal || call.headers || request.length > SHARED_MESSAGE_BYTES) return alone(request, call);
    if (
      waiting.length >= (options.maxCalls ?? MAX_CALLS) ||
      waitingBytes + request.length > SHARED_MESSAGE_BYTES
    )
      flush();
    if (waiting.length === 0) afterThisTurn(flush);
    waitingBytes += request.length;
    return new Promise((resolve, reject) => waiting.push({ request, call, resolve, reject }));
  };
  transport.exchange = alone.exchange!;
  return transport;
}

/** Runs decoded calls to their end: a result, or a stream of frames. */
import type { Bytes } from "../../postcard/wire/writer.ts";
import { RpcError } from "../../protocol/errors.ts";
import { END, ERROR, ITEM, NO_PAYLOAD, RESULT } from "../../protocol/frames.ts";
import { decodeCall } from "./decode-call.ts";
import { encodeResult } from "./encode-result.ts";
import { trackStream, type OpenStream } from "./open-streams.ts";
import type { Outbox } from "./outbox.ts";
import type { WireCall } from "./wire-call.ts";

/** Calls that are being answered with frames. If their caller leaves, they outlast the outbox. */
export interface Answering {
  outbox: Outbox;
  done: Promise<unknown>;
}

function succeed(call: WireCall, result: unknown, body: Bytes): Bytes {
  call.responseBytes = body.length;
  call.report("ok", result);
  return body;
}

/** Encodes what a plain call returned, and ends the call. */
export function finish(call: WireCall, result: unknown): Bytes | Promise<Bytes> {
  const body = encodeResult(call, result);
  return body instanceof Promise
    ? body.then((bytes) => succeed(call, result, bytes))
    : succeed(call, result, body);
}

/** Runs a stream's middleware and starts its body. A failure here can still have an HTTP status. */
export async function openStream(call: WireCall): Promise<AsyncIterator<unknown>> {
  return call.iterate(await call.run(call.route!.use));
}

/**
 * Sends a stream's items as frames numbered `number`, and then its end or its error, which is also returned.
 * `allowed` gives a promise while the peer wants no more items.
 */
export async function pumpStream(
  stream: OpenStream,
  iterator: AsyncIterator<unknown>,
  allowed?: () => Promise<void> | undefined,
): Promise<RpcError | undefined> {
  const { call, outbox, number } = stream;
  const { signal } = call;
  const forget = trackStream(stream);
  // Asked for at once: an iterator that waits on events ends only when it is told to.
  let finished: Promise<unknown> | undefined;
  const finishBody = (): void => {
    forget();
    finished ??= iterator.return!();
    finished.catch(() => {});
  };
  signal.addEventListener("abort", finishBody);
  try {
    try {
      // An ended outbox never pauses, so a body that never waits would keep the event loop from every other call.
      while (!signal.aborted && !outbox.ended) {
        const step = await iterator.next();
        if (step.done) break;
        let item = encodeResult(call, step.value);
        if (item instanceof Promise) item = await item;
        call.responseBytes += item.length;
        outbox.push(number, ITEM, item);
        // Both apply: a peer may ask for more items and still not read them.
        const credit = allowed?.();
        if (credit && !signal.aborted) await credit;
        const room = outbox.room();
        if (room && !signal.aborted) await room;
      }
    } finally {
      signal.removeEventListener("abort", finishBody);
      finishBody();
      await finished;
    }
    if (signal.aborted || outbox.ended) throw new RpcError("cancelled", "the caller has gone");
    outbox.push(number, END, NO_PAYLOAD);
    call.report("ok");
    return undefined;
  } catch (thrown) {
    const { error, body } = call.fail(thrown);
    outbox.push(number, ERROR, body);
    return error;
  }
}

/** Answers one call of a batch or a socket with frames. Only a socket has `allowed`. It never rejects. */
export async function answerInFrames(
  call: WireCall,
  request: Uint8Array,
  outbox: Outbox,
  number: number,
  allowed?: () => Promise<void> | undefined,
): Promise<void> {
  try {
    decodeCall(call, request);
    if (call.endpoint!.stream) {
      const carrier = allowed ? "socket" : "batch";
      await pumpStream({ call, outbox, number, carrier }, await openStream(call), allowed);
      return;
    }
    const body = finish(call, await call.run(call.route!.use));
    outbox.push(number, RESULT, body instanceof Promise ? await body : body);
  } catch (thrown) {
    outbox.push(number, ERROR, call.fail(thrown).body);
  }
}

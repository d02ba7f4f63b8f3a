import type { Read } from "../postcard/wire/reader.ts";
import { encodeAfresh, type Bytes, type Write } from "../postcard/wire/writer.ts";
import {
  watchCall,
  withOptions,
  type AnyServerFunction,
  type CallOptions,
  type Upload,
} from "../protocol/calls.ts";
import { decodeError } from "../protocol/error-body.ts";
import { END, ERROR, ITEM } from "../protocol/frames.ts";
import { asksAgain, describeRequest, type Place } from "./outdated.ts";
import { requestStream } from "./stream-request.ts";
import { currentTransport, DECODING, ENCODING, readResult, reject, SENDING } from "./stub.ts";
import type { ArgumentsCodec, ResultCodec } from "./stub.ts";
import { takeSubscriber, type Subscriber } from "./subscriber.ts";
import { settings, type RichTransport } from "./transport.ts";

export interface StreamTraits {
  /** `batch: false`. */
  alone?: boolean;
  /** The position of an `Upload` parameter. */
  upload?: number | undefined;
}

/** The client's side of an `async function*`. The request is made when the first item is asked for. */
export function codecStreamStub(
  id: readonly number[],
  name: string,
  argsCodec: ArgumentsCodec,
  result: ResultCodec,
  place: Place,
  traits: StreamTraits = {},
  own?: RichTransport,
): AnyServerFunction {
  async function* items(
    transport: RichTransport,
    encoded: Promise<Bytes>,
    upload: Upload | undefined,
    options: CallOptions,
    leaving: AbortController,
    subscriber: Subscriber | undefined,
  ): AsyncGenerator {
    const watch = watchCall(name, options);
    const leave = (): void => leaving.abort();
    watch.signal.addEventListener("abort", leave);
    // A transport of the user's own may ignore the signal, and `return()` must not wait for it.
    const staying = watchCall(name, { signal: leaving.signal });
    let step = ENCODING;
    let described = false;
    const call = { name, signal: leaving.signal, headers: options.headers };
    const how = { alone: traits.alone, upload, subscribed: !!subscriber };
    try {
      const plain = await encoded;
      for (let isFirst = true; ; isFirst = false) {
        watch.signal.throwIfAborted();
        described = !!(place && settings.describing);
        const request = described ? describeRequest(plain, 1, place!, name, argsCodec, result) : plain;
        const source = requestStream(transport, request, call, how);
        try {
          for (;;) {
            step = SENDING;
            const arrived = await staying.race(source.next());
            if (arrived.done) throw new Error("the stream was cut before its end");
            step = DECODING;
            for (const { kind, payload } of arrived.value) {
              watch.signal.throwIfAborted();
              if (kind === END) return;
              if (kind === ERROR) throw decodeError(payload);
              if (kind === ITEM) {
                isFirst = false;
                yield readResult(result, payload, described);
              } else subscriber?.heard(kind);
            }
          }
        } catch (error) {
          if (!(asksAgain(error, place, described) && isFirst)) throw error;
        }
      }
    } catch (error) {
      if (watch.signal.aborted) await reject(watch.signal.reason, step, call, argsCodec, place);
      // After `return()`, the aborted request is no failure.
      if (!leaving.signal.aborted) await reject(error, step, call, argsCodec, place, described);
    } finally {
      watch.stop();
      leave();
    }
  }

  return withOptions([name, id], (args, options) => {
    // The arguments are read now, as in a local call. A failure waits for the first `next()`.
    const encoded = (async () => encodeAfresh(argsCodec.write, args, settings, id))();
    encoded.catch(() => {});
    const leaving = new AbortController();
    const upload = traits.upload === undefined ? undefined : (args[traits.upload] as Upload);
    const subscriber = takeSubscriber();
    if (subscriber) {
      subscriber.started(name);
      const { signal } = subscriber;
      options = { ...options, signal: options.signal ? AbortSignal.any([options.signal, signal]) : signal };
    }
    const stream = items(own ?? currentTransport(), encoded, upload, options, leaving, subscriber);
    // A generator's own `return` would wait behind a pending `next`, which on a quiet stream is for ever.
    const finish = stream.return.bind(stream);
    stream.return = (value) => (leaving.abort(), finish(value));
    return stream;
  });
}

/** `codecStreamStub` for a writer and a reader that have no description, as in the builds of version 0.1. */
export function streamStub(
  id: readonly number[],
  name: string,
  write: Write,
  read: Read,
  traits?: StreamTraits,
  own?: RichTransport,
): AnyServerFunction {
  return codecStreamStub(id, name, { write }, { read }, undefined, traits, own);
}

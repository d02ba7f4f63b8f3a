import { explain, Misfit } from "../postcard/wire/misfit.ts";
import { createReader, type Read } from "../postcard/wire/reader.ts";
import { encodeAfresh, type Bytes, type Write } from "../postcard/wire/writer.ts";
import { watchCall, withOptions, type AnyServerFunction } from "../protocol/calls.ts";
import { isRpcError, RpcError } from "../protocol/errors.ts";
import type { FormatCodec } from "../protocol/format.ts";
import { issueOf } from "../protocol/issues.ts";
import { readEitherForm } from "../protocol/loose-result.ts";
import { navigate } from "./navigate.ts";
import { asksAgain, describeRequest, type Place } from "./outdated.ts";
import { plainHttp } from "./transports/exchange.ts";
import { settings, type CallInfo, type RichTransport } from "./transport.ts";

/** How a function's request is handed to the transport. */
export type Send = (
  transport: RichTransport,
  request: Bytes,
  call: CallInfo,
  args: unknown[],
) => Promise<Uint8Array>;

/** What a call is doing. */
export const ENCODING = 0;
export const SENDING = 1;
export const DECODING = 2;
const STEP_TEXTS = ["encode the arguments of", "call", "decode the result of"];

export function currentTransport(): RichTransport {
  return settings.transport ?? settings.fallback?.() ?? plainHttp;
}

/** Ends a call with an `RpcError`, once the app's hooks have heard of it and any redirect has been followed. */
export async function reject(
  error: unknown,
  step: number,
  call: CallInfo,
  args: ArgumentsCodec,
  place: Place,
  described?: boolean,
): Promise<never> {
  // The server cannot test a value against a template literal type or a class that only our build has.
  const failure = isRpcError(error)
    ? error
    : new RpcError(
        step === ENCODING
          ? "invalid_argument"
          : described && step === DECODING
            ? "outdated_result"
            : "transport",
        `cannot ${STEP_TEXTS[step]} ${call.name}: ${explain(error)}`,
        step === ENCODING && error instanceof Misfit
          ? { issues: [issueOf(error, args.entry?.[1] as unknown[] | undefined)] }
          : undefined,
        { cause: error },
      );
  await (settings.failed ?? navigate)(failure, place !== undefined, call);
  throw failure;
}

/** The codecs of a stub. Those of a compiled one have an `entry`, from which `describeCodecs` makes its description. */
export type ArgumentsCodec = Pick<FormatCodec, "write"> & Partial<FormatCodec>;
export type ResultCodec = Pick<FormatCodec, "read"> & Partial<FormatCodec>;

export function readResult(result: ResultCodec, bytes: Uint8Array, described: boolean): unknown {
  return readEitherForm((described && result.readPostcard) || result.read, createReader(bytes, 0, settings));
}

/** The client's side of a server function. `id` is the bytes that start its requests. `own` overrides the configured transport. */
export function codecStub(
  id: readonly number[],
  name: string,
  argsCodec: ArgumentsCodec,
  result: ResultCodec,
  place: Place,
  send?: Send,
  own?: RichTransport,
): AnyServerFunction {
  return withOptions([name, id], async (args, options) => {
    // A call that nothing can cancel does without a controller, which is costly on Node.
    const watch = options.signal || options.timeoutMs != null ? watchCall(name, options) : undefined;
    const call = { name, signal: watch?.signal, headers: options.headers };
    let step = ENCODING;
    let described: boolean | undefined;
    try {
      const transport = own ?? currentTransport();
      const plain = await encodeAfresh(argsCodec.write, args, settings, id);
      step = SENDING;
      for (let isFirst = true; ; isFirst = false) {
        if (call.signal?.aborted) throw call.signal.reason;
        described = !!(place && settings.describing);
        const request = described ? describeRequest(plain, 0, place!, name, argsCodec, result) : plain;
        try {
          const sent = send ? send(transport, request, call, args) : transport(request, call);
          const reply = await (watch?.race(sent) ?? sent);
          step = DECODING;
          return readResult(result, reply, described);
        } catch (error) {
          if (!(asksAgain(error, place, described) && isFirst)) throw error;
        }
      }
    } catch (error) {
      return await reject(error, step, call, argsCodec, place, described);
    } finally {
      watch?.stop();
    }
  });
}

/** `codecStub` for a writer and a reader that have no description, as in the builds of version 0.1. */
export function stub(
  id: readonly number[],
  name: string,
  write: Write,
  read: Read,
  send?: Send,
  own?: RichTransport,
): AnyServerFunction {
  return codecStub(id, name, { write }, { read }, undefined, send, own);
}

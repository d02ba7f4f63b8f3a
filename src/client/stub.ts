import type { DescribedCodec } from "../postcard/codegen/interpreter/codec.ts";
import { explain } from "../postcard/wire/misfit.ts";
import { createReader, readToEnd, type Read } from "../postcard/wire/reader.ts";
import { encode, type Bytes, type Write } from "../postcard/wire/writer.ts";
import { watchCall, withOptions, type AnyServerFunction } from "../protocol/calls.ts";
import { isRpcError, RpcError } from "../protocol/errors.ts";
import { http } from "./transports/http.ts";
import { settings, type CallInfo, type RichTransport } from "./transport.ts";

/** How a function's request is handed to the transport. */
export type Send = (
  transport: RichTransport,
  request: Bytes,
  call: CallInfo,
  args: unknown[],
) => Promise<Uint8Array>;

export const ENCODING = "encode the arguments of";
export const SENDING = "call";
export const DECODING = "decode the result of";

export function currentTransport(): RichTransport {
  return settings.transport ?? settings.fallback?.() ?? http();
}

/** Every failure of a call is an `RpcError`. `step` says what was being done. */
export function failure(step: string, name: string, cause: unknown): RpcError {
  if (isRpcError(cause)) return cause;
  const code = step === ENCODING ? "invalid_argument" : "transport";
  return new RpcError(code, `cannot ${step} ${name}: ${explain(cause)}`, undefined, { cause });
}

/** The codecs of a stub. Those of a compiled one have an `entry`, from which `describeCodecs` makes its description. */
export type ArgumentsCodec = Pick<DescribedCodec, "write"> & Partial<DescribedCodec>;
export type ResultCodec = Pick<DescribedCodec, "read"> & Partial<DescribedCodec>;

/** The client's side of a server function. `id` is the bytes that start its requests. `own` overrides the configured transport. */
export function codecStub(
  id: readonly number[],
  name: string,
  { write }: ArgumentsCodec,
  { read }: ResultCodec,
  send?: Send,
  own?: RichTransport,
): AnyServerFunction {
  return withOptions(async (args, options) => {
    // A call that nothing can cancel does without a controller, which is costly on Node.
    const watch = options.signal || options.timeoutMs != null ? watchCall(name, options) : undefined;
    const call = { name, signal: watch?.signal, headers: options.headers };
    let step = ENCODING;
    try {
      const transport = own ?? currentTransport();
      const request = await encode(write, args, settings, id);
      step = SENDING;
      call.signal?.throwIfAborted();
      const sent = send ? send(transport, request, call, args) : transport(request, call);
      const reply = await (watch?.race(sent) ?? sent);
      step = DECODING;
      return readToEnd(read, createReader(reply, 0, settings));
    } catch (error) {
      throw failure(step, name, error);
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
  return codecStub(id, name, { write }, { read }, send, own);
}

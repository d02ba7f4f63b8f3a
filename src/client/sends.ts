/** The calls that need an HTTP request of their own. A stub imports only the one that it uses. */
import { concat } from "../postcard/wire/binary.ts";
import { badValue, within } from "../postcard/wire/misfit.ts";
import type { Bytes, Write } from "../postcard/wire/writer.ts";
import { toBase64Url } from "../protocol/base64.ts";
import type { Upload } from "../protocol/calls.ts";
import { encodeCount } from "../protocol/frames.ts";
import { UPLOAD_ID } from "../protocol/wire.ts";
import { bodyOf, exchangeResult } from "./transports/exchange.ts";
import type { ArgumentsCodec, Send } from "./stub.ts";

/** The largest request sent by GET. As base64 it keeps a URL under the 2,048 characters that every proxy takes. */
const MAX_GET_BYTES = 1280;

/** For `batch: false`: the call may change the session, so later calls must not use the socket of the old one. */
export function renewing(send: Send): Send {
  return (transport, ...rest) => {
    const sent = send(transport, ...rest);
    return transport.renew ? sent.finally(transport.renew) : sent;
  };
}

/** For `batch: false`, on a function with no `cache` and no `Upload`. */
export const sendAlone: Send = /* @__PURE__ */ renewing((transport, request, call) =>
  transport.exchange ? exchangeResult(transport, request, call) : transport(request, call),
);

/** For `cache`. */
export const sendCached: Send = (transport, request, call) => {
  if (!transport.exchange) return transport(request, call);
  if (request.length > MAX_GET_BYTES) return exchangeResult(transport, request, call);
  return exchangeResult(transport, null, call, `&q=${toBase64Url(request)}`);
};

/** Writes the arguments with the `Upload` at `position` as its name, size and type. */
export function writeUploadArguments(write: Write, position: number): Write {
  return (writer, args) => {
    const upload = (args as unknown[])[position] as Partial<Upload> | null | undefined;
    if (typeof upload?.stream !== "function" || !Number.isSafeInteger(upload.size)) {
      try {
        badValue("a File or another Upload", upload);
      } catch (error) {
        throw within(error, position);
      }
    }
    const described = { name: upload.name, size: BigInt(upload.size!), type: upload.type };
    write(writer, (args as unknown[]).with(position, described));
  };
}

/** `writeUploadArguments` for a codec, which keeps its description. */
export function uploadArgumentsCodec(args: ArgumentsCodec, position: number): ArgumentsCodec {
  return Object.create(args, {
    write: { value: writeUploadArguments(args.write, position) },
  }) as ArgumentsCodec;
}

/** An upload's request. Browsers stream a `Blob` from disk on any protocol, but a stream only on HTTP/2. */
export function uploadBody(request: Bytes, upload: Upload): Blob | ReadableStream<Uint8Array> {
  const head = concat([Uint8Array.of(UPLOAD_ID), encodeCount(request.length), request]);
  if (upload instanceof Blob) return new Blob([head, upload]);
  return upload
    .stream()
    .pipeThrough(new TransformStream({ start: (controller) => controller.enqueue(head) }));
}

export function wholeBody(body: BodyInit): Promise<Bytes> {
  return bodyOf(new Response(body));
}

/** For a function whose parameter at `position` is an `Upload`. */
export function sendUpload(position: number): Send {
  return async (transport, request, call, args) => {
    const body = uploadBody(request, args[position] as Upload);
    return transport.exchange
      ? exchangeResult(transport, body, call)
      : transport(await wholeBody(body), call);
  };
}

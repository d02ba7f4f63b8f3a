/** Gets a stream's frames from whatever transport is in use. */
import type { Bytes } from "../postcard/wire/writer.ts";
import type { Upload } from "../protocol/calls.ts";
import { decodeFrames, NO_PAYLOAD, type Frame } from "../protocol/frames.ts";
import { FRAMES_TYPE } from "../protocol/wire.ts";
import { uploadBody, wholeBody } from "./sends.ts";
import type { RichCall, RichTransport } from "./transport.ts";
import { bodyOf, mediaType } from "./transports/exchange.ts";
import { responseFrames } from "./transports/response-frames.ts";

export interface StreamRequest {
  /** `batch: false`. */
  alone: boolean | undefined;
  upload: Upload | undefined;
  /** Asks the server to say when the stream has opened, and when to move on. */
  subscribed: boolean;
}

/** Each element holds the frames that have arrived. */
export async function* requestStream(
  transport: RichTransport,
  request: Bytes,
  call: RichCall,
  { alone, upload, subscribed }: StreamRequest,
): AsyncGenerator<Iterable<Frame>> {
  const shared = (carrier: RichTransport, bytes: Bytes, info: RichCall): AsyncIterable<Frame[]> | undefined =>
    alone || upload ? undefined : carrier.stream?.(bytes, info);
  const exchange = (carrier: RichTransport, body: BodyInit, info: RichCall): Promise<Response> =>
    carrier.exchange!(body, info, subscribed ? "&subscribe" : "").finally(() => alone && carrier.renew?.());

  const body = upload ? uploadBody(request, upload) : request;
  let frames = shared(transport, request, call);
  if (!frames && transport.exchange) frames = responseFrames(await exchange(transport, body, call));
  if (frames) return yield* frames;

  // The app's own transport answers with bytes, which an endless stream never would. If it passes the call on to a
  // built-in transport, that one hands us the stream directly, and answers the app's with nothing.
  const carry: RichCall["carry"] = async (inner, bytes, info) => {
    frames = shared(inner, bytes, info);
    if (frames) return NO_PAYLOAD;
    const response = await exchange(inner, bytes, info);
    if (mediaType(response) !== FRAMES_TYPE) return bodyOf(response);
    frames = responseFrames(response);
    return NO_PAYLOAD;
  };
  const passed: RichCall = { ...call, carry };
  const whole = await transport(upload ? await wholeBody(body) : request, passed);
  yield* frames ?? [decodeFrames(whole)];
}

/** What a stub does when the server is from another build: it describes its own types, and the server adapts. */
import { describeCodecs, type DescribedCodec } from "../postcard/codegen/interpreter/codec.ts";
import { writeString } from "../postcard/wire/strings.ts";
import { encode, type Bytes } from "../postcard/wire/writer.ts";
import type { RpcError } from "../protocol/errors.ts";
import type { FormatCodec } from "../protocol/format.ts";
import { DESCRIBED_ID } from "../protocol/wire.ts";
import { settings } from "./transport.ts";

/** Puts the function's identity and its types in front of a plain request. `stream` is 1 for a stream, and else 0. */
export function describeRequest(
  request: Bytes,
  stream: number,
  place: string,
  name: string,
  args: Partial<FormatCodec>,
  result: Partial<FormatCodec>,
): Bytes {
  const texts = [place, name, describeCodecs([args, result] as DescribedCodec[])];
  const head = encode((writer) => texts.map((text) => writeString(writer, text)), 0, settings, [
    DESCRIBED_ID,
    stream,
  ]) as Bytes;
  request = args.toPostcard?.(request) ?? request;
  const whole = new Uint8Array(head.length + request.length);
  whole.set(head);
  whole.set(request, head.length);
  return whole;
}

/**
 * Learns from a call's failure whether the server takes described calls. True if nothing ran, and the call may
 * fare better in the other form. A function's own `unknown_function` never has either sign that is looked for here.
 */
export function learnFrom(error: unknown, wasDescribed: boolean): boolean {
  const { code, message, data } = Object(error) as RpcError;
  if (code !== "unknown_function") return false;
  if (settings.onOutdated) queueMicrotask(settings.onOutdated);
  settings.onOutdated = undefined;
  const adapts = Boolean((data as { adapts?: true } | undefined)?.adapts);
  // Version 0.1 takes the first byte of a described call for a function's id.
  if (!adapts && !message.startsWith("no server function has the id 4.")) return false;
  return (settings.describing = adapts) !== wasDescribed;
}

/** What a stub does when the server is from another build: it describes its own types, and the server adapts. */
import { describeCodecs, type DescribedCodec } from "../postcard/codegen/interpreter/codec.ts";
import { writeString } from "../postcard/wire/strings.ts";
import { encode, type Bytes } from "../postcard/wire/writer.ts";
import type { RpcError } from "../protocol/errors.ts";
import type { FormatCodec } from "../protocol/format.ts";
import { DESCRIBED_ID } from "../protocol/wire.ts";
import { settings } from "./transport.ts";

/**
 * Where a function is defined, as the hash by which another build knows it. It is empty for a function that answers
 * only to its id, and undefined for a stub that has no description, such as one from `remote()`.
 */
export type Place = string | undefined;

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
 * Learns from a call's failure whether the server is from another build. True if nothing ran, and the call may fare
 * better in its other form. An `unknown_function` that a function throws has neither of the signs looked for here.
 */
export function asksAgain(error: unknown, place: Place, wasDescribed: boolean): unknown {
  const { code, message, data } = Object(error) as RpcError;
  if (code !== "unknown_function" || place === undefined) return false;
  settings.noteOutdated?.();
  const adapts = !!(data as { adapts?: true } | undefined)?.adapts;
  // A server that knows nothing of described calls takes their first byte for a function's id.
  if (adapts || message.startsWith("no server function has the id 4.")) settings.describing = adapts;
  else return false;
  return place && adapts !== wasDescribed;
}

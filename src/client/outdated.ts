/** What a stub does when the server is from another build: it describes its own types, and the server adapts. */
import { describeCodecs, type DescribedCodec } from "../postcard/codegen/interpreter/codec.ts";
import { writeString } from "../postcard/wire/strings.ts";
import { encodeAfresh, writeByte, type Bytes, type Write } from "../postcard/wire/writer.ts";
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
  const write: Write = (writer) => {
    for (const text of [place, name, describeCodecs([args, result] as DescribedCodec[])])
      writeString(writer, text);
    for (const byte of args.toPostcard?.(request) ?? request) writeByte(writer, byte);
  };
  return encodeAfresh(write, 0, settings, [DESCRIBED_ID, stream]) as Bytes;
}

/**
 * Learns from a call's failure whether the server is from another build. True if nothing ran, and the call may fare
 * better in its other form. An `unknown_function` that a function throws has neither of the signs looked for here.
 */
export function asksAgain(error: unknown, place: Place, wasDescribed: boolean): unknown {
  const refusal = error as RpcError | undefined;
  if (refusal?.code !== "unknown_function" || place === undefined) return false;
  settings.outdated?.();
  const adapts = !!(refusal.data as { adapts?: true } | undefined)?.adapts;
  // A server that knows nothing of described calls takes their first byte for a function's id.
  if (!adapts && !refusal.message.startsWith("no server function has the id 4.")) return false;
  settings.describing = adapts;
  return place && adapts !== wasDescribed;
}

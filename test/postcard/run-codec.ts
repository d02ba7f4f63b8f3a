/** Runs a layout's codec with no library around it. A misfit is an outcome; any other exception fails the test. */
import type { Codec } from "../../dist/postcard/codegen/closures.js";
import { Misfit } from "../../dist/postcard/wire/misfit.js";
import { createReader } from "../../dist/postcard/wire/reader.js";
import { encode } from "../../dist/postcard/wire/writer.js";

function refusal(error: unknown) {
  if (!(error instanceof Misfit)) throw error;
  return { message: error.message, path: error.path, offset: error.offset };
}

export function written(
  codec: Codec,
  value: unknown,
): { bytes?: Uint8Array; message?: string; path?: string } {
  try {
    return { bytes: encode(codec.write, value) as Uint8Array };
  } catch (error) {
    return refusal(error);
  }
}

export function read(codec: Codec, bytes: Uint8Array): { value?: unknown; end?: number; message?: string } {
  const reader = createReader(bytes);
  try {
    return { value: codec.read(reader), end: reader.pos };
  } catch (error) {
    return refusal(error);
  }
}

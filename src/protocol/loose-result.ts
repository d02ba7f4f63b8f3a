/**
 * A loose result: the answer of a function with no written result type, which has returned `null` or `undefined`
 * where the inferred type has none. It is eight bytes of 0xff, and then the value as `unknown`. The server makes
 * sure that the result's own layout cannot read it, if need be by adding a byte, so no other answer is taken for one.
 */
import { readAny } from "../postcard/wire/any.ts";
import { readToEnd, type Read, type Reader } from "../postcard/wire/reader.ts";

export const LOOSE_MARK_BYTES = 8;

/**
 * Only a loose result has this member of `unknown`. It holds a value that has no other member, such as a `URL`: the
 * name of its kind and then its usual bytes, or "$" and the name of a registered class and then its plain form.
 */
export const NAMED_TAG = 13;

/** Reads a result, or a stream's item, in either form. */
export function readEitherForm(read: Read, reader: Reader): unknown {
  try {
    return readToEnd(read, reader);
  } catch (error) {
    for (reader.pos = 0; reader.pos < LOOSE_MARK_BYTES;) if (reader.bytes[reader.pos++] !== 255) throw error;
    return readAny(reader);
  }
}

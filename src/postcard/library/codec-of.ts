import { closureCodec, type Codec } from "../codegen/closures.ts";
import { compileCodec } from "../codegen/compile.ts";
import { isScalar } from "../layout/layout.ts";
import { lower } from "./lower.ts";
import type { Schema } from "./schema.ts";

const codecs = /* @__PURE__ */ new WeakMap<Schema, Codec>();
// A program mostly uses one schema many times over, and the look-up costs a tenth of a small message.
let lastSchema: Schema | undefined;
let lastCodec: Codec | undefined;

/** A schema's codec, made on first use and kept as long as the schema. Throws a `TypeError` for a bad schema. */
export function codecOf(schema: Schema): Codec {
  if (schema === lastSchema && lastCodec) return lastCodec;
  let codec = codecs.get(schema);
  if (!codec) {
    const { layout, conversions } = lower(schema);
    // A scalar's codec already exists, and `serialize(u8(), 1)` brings a new schema with every call.
    codec = isScalar(layout) ? closureCodec(layout) : compileCodec(layout, conversions);
    codecs.set(schema, codec);
  }
  lastSchema = schema;
  lastCodec = codec;
  return codec;
}

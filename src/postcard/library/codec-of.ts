import { schemaCodec } from "#schema-codec";
import type { Codec } from "../codegen/closures.ts";
import { schemaCodec as generatedCodec } from "./generate.ts";
import type { Schema } from "./schema.ts";

const codecs = /* @__PURE__ */ new WeakMap<Schema, Codec>();
/** The schemas that have asked for generated code. Only `withGeneratedCode` names the generator, so others do not load it. */
const makers = /* @__PURE__ */ new WeakMap<Schema, typeof generatedCodec>();
// A program mostly uses one schema many times over, and the look-up costs a tenth of a small message.
let lastSchema: Schema | undefined;
let lastCodec: Codec | undefined;

/** A schema's codec, made on first use and kept as long as the schema. Throws a `TypeError` for a bad schema. */
export function codecOf(schema: Schema): Codec {
  if (schema === lastSchema && lastCodec) return lastCodec;
  let codec = codecs.get(schema);
  if (!codec) {
    codec = (makers.get(schema) ?? schemaCodec)(schema);
    codecs.set(schema, codec);
  }
  lastSchema = schema;
  lastCodec = codec;
  return codec;
}

/**
 * The same schema, but with generated code in a browser too, as every schema has on Node. That is faster, and adds
 * the generator to the page. It counts for the schema that you pass to `serialize` or `deserialize`, with all its parts.
 * @example const readings = withGeneratedCode(seq(reading));
 */
export function withGeneratedCode<S extends Schema>(schema: S): S {
  if (typeof schema?.kind !== "string")
    throw new TypeError("withGeneratedCode() takes a schema, such as seq(u8()).");
  const copy = { ...schema };
  makers.set(copy, generatedCodec);
  return copy;
}

/** `pu-239/postcard`: the postcard format from explicit schemas, for exchanging data with Rust services and devices. */
export {
  CobsAccumulator,
  cobsDecoderStream,
  cobsEncoderStream,
  type CobsAccumulatorOptions,
} from "./framing/accumulator.ts";
export { deserializeCrc32, serializeCrc32, tryDeserializeCrc32 } from "./framing/checksum.ts";
export { deserializeCobs, serializeCobs, tryDeserializeCobs, type CobsOptions } from "./framing/cobs.ts";
export { CRC_32_ISCSI, CRC_32_ISO_HDLC, CRC_32_MPEG_2, type Crc32Algorithm } from "./framing/crc32.ts";
export type { Conversion } from "./layout/layout.ts";
export { maxLength, nonZero } from "./library/bounds.ts";
export * from "./library/builders.ts";
export { withGeneratedCode } from "./library/codec-of.ts";
export { deserialize, tryDeserialize, type DeserializeResult } from "./library/deserialize.ts";
export { DeserializeError, SerializeError } from "./library/errors.ts";
export * from "./library/primitive-decoders.ts";
export * from "./library/primitive-encoders.ts";
export { andThen, err, ok, unwrap, type Result } from "./library/result.ts";
export type * from "./library/schema.ts";
export { serialize, serializedSize, serializeInto, trySerialize } from "./library/serialize.ts";
export { uuid } from "./library/uuid.ts";
export * from "./library/zigzag.ts";
export type { CodecLimits } from "./wire/limits.ts";

/** One decoder for each primitive, for bytes that are read by hand. Each row is pure, so bundlers drop the unused. */
import type { Read } from "../wire/reader.ts";
import * as scalars from "../wire/scalars.ts";
import { readMessage, type DeserializeResult } from "./deserialize.ts";
import { DeserializeError } from "./errors.ts";
import { attempt, type Result } from "./result.ts";

export class BoolDecodeError extends DeserializeError {
  override name = "BoolDecodeError";
}
export class NumberDecodeError extends DeserializeError {
  override name = "NumberDecodeError";
}
export class StringDecodeError extends DeserializeError {
  override name = "StringDecodeError";
}
export class BytesDecodeError extends DeserializeError {
  override name = "BytesDecodeError";
}
export class VarintDecodeError extends DeserializeError {
  override name = "VarintDecodeError";
}

export type BoolDecodeResult = DeserializeResult<boolean>;
export type NumberDecodeResult = DeserializeResult<number>;
export type StringDecodeResult = DeserializeResult<string>;
export type BytesDecodeResult = DeserializeResult<Uint8Array>;
export type VarintDecodeResult<T> = DeserializeResult<T>;

type Decoder<T> = (data: Uint8Array, offset?: number) => T;

function decoder<T>(read: Read<T>, Failure: typeof DeserializeError): Decoder<DeserializeResult<T>> {
  return (data, offset) => readMessage(read, data, offset, undefined, Failure);
}

function trying<T>(decode: Decoder<T>): Decoder<Result<T, DeserializeError>> {
  return (data, offset) => attempt(DeserializeError, () => decode(data, offset));
}

export const decodeBool = /* @__PURE__ */ decoder(scalars.readBool, BoolDecodeError);
export const decodeU8 = /* @__PURE__ */ decoder(scalars.readU8, NumberDecodeError);
export const decodeI8 = /* @__PURE__ */ decoder(scalars.readI8, NumberDecodeError);
export const decodeF32 = /* @__PURE__ */ decoder(scalars.readF32, NumberDecodeError);
export const decodeF64 = /* @__PURE__ */ decoder(scalars.readF64, NumberDecodeError);
export const decodeString = /* @__PURE__ */ decoder(scalars.readString, StringDecodeError);
export const decodeChar = /* @__PURE__ */ decoder(scalars.readChar, StringDecodeError);
export const decodeBytes = /* @__PURE__ */ decoder<Uint8Array>(scalars.readBytes, BytesDecodeError);
export const decodeVarintU16 = /* @__PURE__ */ decoder(scalars.readU16, VarintDecodeError);
export const decodeVarintU32 = /* @__PURE__ */ decoder(scalars.readU32, VarintDecodeError);
export const decodeVarintU64 = /* @__PURE__ */ decoder(scalars.readU64, VarintDecodeError);
export const decodeVarintU128 = /* @__PURE__ */ decoder(scalars.readU128, VarintDecodeError);
export const decodeVarintI16 = /* @__PURE__ */ decoder(scalars.readI16, VarintDecodeError);
export const decodeVarintI32 = /* @__PURE__ */ decoder(scalars.readI32, VarintDecodeError);
export const decodeVarintI64 = /* @__PURE__ */ decoder(scalars.readI64, VarintDecodeError);
export const decodeVarintI128 = /* @__PURE__ */ decoder(scalars.readI128, VarintDecodeError);

export const tryDecodeBool = /* @__PURE__ */ trying(decodeBool);
export const tryDecodeU8 = /* @__PURE__ */ trying(decodeU8);
export const tryDecodeI8 = /* @__PURE__ */ trying(decodeI8);
export const tryDecodeF32 = /* @__PURE__ */ trying(decodeF32);
export const tryDecodeF64 = /* @__PURE__ */ trying(decodeF64);
export const tryDecodeString = /* @__PURE__ */ trying(decodeString);
export const tryDecodeChar = /* @__PURE__ */ trying(decodeChar);
export const tryDecodeBytes = /* @__PURE__ */ trying(decodeBytes);
export const tryDecodeVarintU16 = /* @__PURE__ */ trying(decodeVarintU16);
export const tryDecodeVarintU32 = /* @__PURE__ */ trying(decodeVarintU32);
export const tryDecodeVarintU64 = /* @__PURE__ */ trying(decodeVarintU64);
export const tryDecodeVarintU128 = /* @__PURE__ */ trying(decodeVarintU128);
export const tryDecodeVarintI16 = /* @__PURE__ */ trying(decodeVarintI16);
export const tryDecodeVarintI32 = /* @__PURE__ */ trying(decodeVarintI32);
export const tryDecodeVarintI64 = /* @__PURE__ */ trying(decodeVarintI64);
export const tryDecodeVarintI128 = /* @__PURE__ */ trying(decodeVarintI128);

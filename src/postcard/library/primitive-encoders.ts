/** One encoder for each primitive, for bytes that are put together by hand. Each row is pure, so bundlers drop the unused. */
import * as scalars from "../wire/scalars.ts";
import type { Write } from "../wire/writer.ts";
import { SerializeError } from "./errors.ts";
import { attempt, type Result } from "./result.ts";
import { writeMessage } from "./serialize.ts";

interface EncodeResult {
  bytes: Uint8Array;
  bytesWritten: number;
}

export class BoolEncodeError extends SerializeError {
  override name = "BoolEncodeError";
}
export class NumberEncodeError extends SerializeError {
  override name = "NumberEncodeError";
}
export class StringEncodeError extends SerializeError {
  override name = "StringEncodeError";
}
export class BytesEncodeError extends SerializeError {
  override name = "BytesEncodeError";
}
export class VarintEncodeError extends SerializeError {
  override name = "VarintEncodeError";
}

export type BoolEncodeResult = EncodeResult;
export type NumberEncodeResult = EncodeResult;
export type StringEncodeResult = EncodeResult;
export type BytesEncodeResult = EncodeResult;
export type VarintEncodeResult = EncodeResult;

function encoder<T>(write: Write, Failure: typeof SerializeError): (value: T) => EncodeResult {
  return (value) => {
    const bytes = writeMessage(write, value, undefined, Failure);
    return { bytes, bytesWritten: bytes.length };
  };
}

function trying<T>(encode: (value: T) => EncodeResult): (value: T) => Result<EncodeResult, SerializeError> {
  return (value) => attempt(SerializeError, () => encode(value));
}

export const encodeBool = /* @__PURE__ */ encoder<boolean>(scalars.writeBool, BoolEncodeError);
export const encodeU8 = /* @__PURE__ */ encoder<number>(scalars.writeU8, NumberEncodeError);
export const encodeI8 = /* @__PURE__ */ encoder<number>(scalars.writeI8, NumberEncodeError);
export const encodeF32 = /* @__PURE__ */ encoder<number>(scalars.writeF32, NumberEncodeError);
export const encodeF64 = /* @__PURE__ */ encoder<number>(scalars.writeF64, NumberEncodeError);
export const encodeString = /* @__PURE__ */ encoder<string>(scalars.writeString, StringEncodeError);
export const encodeChar = /* @__PURE__ */ encoder<string>(scalars.writeChar, StringEncodeError);
export const encodeBytes = /* @__PURE__ */ encoder<Uint8Array>(scalars.writeBytes, BytesEncodeError);
export const encodeVarintU16 = /* @__PURE__ */ encoder<number>(scalars.writeU16, VarintEncodeError);
export const encodeVarintU32 = /* @__PURE__ */ encoder<number>(scalars.writeU32, VarintEncodeError);
export const encodeVarintU64 = /* @__PURE__ */ encoder<bigint>(scalars.writeU64, VarintEncodeError);
export const encodeVarintU128 = /* @__PURE__ */ encoder<bigint>(scalars.writeU128, VarintEncodeError);
export const encodeVarintI16 = /* @__PURE__ */ encoder<number>(scalars.writeI16, VarintEncodeError);
export const encodeVarintI32 = /* @__PURE__ */ encoder<number>(scalars.writeI32, VarintEncodeError);
export const encodeVarintI64 = /* @__PURE__ */ encoder<bigint>(scalars.writeI64, VarintEncodeError);
export const encodeVarintI128 = /* @__PURE__ */ encoder<bigint>(scalars.writeI128, VarintEncodeError);

export const tryEncodeBool = /* @__PURE__ */ trying(encodeBool);
export const tryEncodeU8 = /* @__PURE__ */ trying(encodeU8);
export const tryEncodeI8 = /* @__PURE__ */ trying(encodeI8);
export const tryEncodeF32 = /* @__PURE__ */ trying(encodeF32);
export const tryEncodeF64 = /* @__PURE__ */ trying(encodeF64);
export const tryEncodeString = /* @__PURE__ */ trying(encodeString);
export const tryEncodeChar = /* @__PURE__ */ trying(encodeChar);
export const tryEncodeBytes = /* @__PURE__ */ trying(encodeBytes);
export const tryEncodeVarintU16 = /* @__PURE__ */ trying(encodeVarintU16);
export const tryEncodeVarintU32 = /* @__PURE__ */ trying(encodeVarintU32);
export const tryEncodeVarintU64 = /* @__PURE__ */ trying(encodeVarintU64);
export const tryEncodeVarintU128 = /* @__PURE__ */ trying(encodeVarintU128);
export const tryEncodeVarintI16 = /* @__PURE__ */ trying(encodeVarintI16);
export const tryEncodeVarintI32 = /* @__PURE__ */ trying(encodeVarintI32);
export const tryEncodeVarintI64 = /* @__PURE__ */ trying(encodeVarintI64);
export const tryEncodeVarintI128 = /* @__PURE__ */ trying(encodeVarintI128);

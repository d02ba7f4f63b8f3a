/** A failure on the wire: the tuple (code, message, data). */
import { readAny, writeAny } from "../postcard/wire/any.ts";
import { createReader, readToEnd } from "../postcard/wire/reader.ts";
import { readString, writeString } from "../postcard/wire/strings.ts";
import { encode, type Bytes } from "../postcard/wire/writer.ts";
import { RpcError, type ErrorCode } from "./errors.ts";

export function encodeError({ code, message, data }: RpcError): Bytes {
  return encode((writer) => {
    writeString(writer, code);
    writeString(writer, message);
    writeAny(writer, data);
  }, undefined) as Bytes;
}

export function decodeError(body: Uint8Array): RpcError {
  return readToEnd(
    (reader) => new RpcError(readString(reader) as ErrorCode, readString(reader), readAny(reader)),
    createReader(body),
  );
}

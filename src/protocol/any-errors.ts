/**
 * An `Error` inside `unknown`: its name, its message, an optional code, and its data. A stack is never sent as such.
 * `writeAny` refuses an error unless its writer has been given a way to write one, so a server cannot send a
 * message that it has not first had the chance to mask.
 */
import type { Layout } from "../postcard/layout/layout.ts";
import { ANY_READERS, readAny, writeAny } from "../postcard/wire/any.ts";
import { enterBytes, enterValue } from "../postcard/wire/nesting.ts";
import { readFlag, type Read, type Reader } from "../postcard/wire/reader.ts";
import { readString, writeString } from "../postcard/wire/strings.ts";
import { writeByte, type Write, type Writer } from "../postcard/wire/writer.ts";
import { isRpcError, RpcError, type ErrorCode } from "./errors.ts";

/** It follows the tags in `wire/any.ts`. */
const ERROR_TAG = 12;

/** The name that this member of `unknown` has in a layout. */
export const ERROR_IN_ANY = "~ErrorValue";

/** What follows the tag, for code that steps through bytes. `any` is that code's own layout of `unknown`. */
export function errorInAny(any: Layout): Layout {
  const text: Layout = { kind: "string" };
  const elements = [text, text, { kind: "option", inner: text, none: "undefined" } as const, any];
  const inner: Layout = { kind: "tuple", elements: elements.map((layout) => ({ layout })) };
  return { kind: "custom", name: ERROR_IN_ANY, inner };
}

/** All of an error that is sent. */
export function errorParts(error: Error): { name: string; message: string; code?: string; data?: unknown } {
  const { name, message, code } = error as Error & { code?: unknown };
  return {
    name: String(name),
    message: String(message),
    ...(typeof code === "string" && { code }),
    ...(isRpcError(error) && { data: error.data }),
  };
}

export function writeError(writer: Writer, error: Error): void {
  const { name, message, code, data } = errorParts(error);
  writeByte(writer, ERROR_TAG);
  writeString(writer, name);
  writeString(writer, message);
  writeByte(writer, +(code !== undefined));
  if (code !== undefined) writeString(writer, code);
  enterValue(writer, error);
  writeAny(writer, data);
  writer.open.pop();
}

function readError(reader: Reader): Error {
  enterBytes(reader);
  const name = readString(reader);
  const message = readString(reader);
  const code = readFlag(reader) ? readString(reader) : undefined;
  const data = readAny(reader);
  reader.depthLeft++;
  if (name === "RpcError" && code) return new RpcError(code as ErrorCode, message, data);
  return Object.assign(new Error(message), name !== "Error" && { name }, code !== undefined && { code });
}

/** `read`, with errors as a member of `unknown`. `more` are the members that follow that one. */
export function readingErrors(read: Read, ...more: Read[]): Read {
  const variants = [...ANY_READERS, readError, ...more];
  return (reader) => {
    reader.variants = variants;
    return read(reader);
  };
}

/** `write`, with `writeOther` for the values that `unknown` has no member for. It returns false to refuse one. */
export function writingOthers(write: Write, writeOther: NonNullable<Writer["writeOther"]>): Write {
  return (writer, value) => {
    writer.writeOther = writeOther;
    write(writer, value);
    // A writer is used again only after it has succeeded.
    writer.writeOther = undefined;
  };
}

/** What the compiler adds to a stub's codecs where its types need more members of `unknown` than plain data has. */
import { fromPlain } from "../postcard/codegen/custom.ts";
import type { Conversion } from "../postcard/layout/layout.ts";
import { readAny } from "../postcard/wire/any.ts";
import { badValue } from "../postcard/wire/misfit.ts";
import type { Read } from "../postcard/wire/reader.ts";
import { readString } from "../postcard/wire/strings.ts";
import { readingErrors, writeError, writingOthers } from "../protocol/any-errors.ts";
import type { ArgumentsCodec, ResultCodec } from "./stub.ts";

// These inherit from the codec. A copy would build the `entry` of a recursive type before its parts exist.

/** For arguments that may hold an `Error`. */
export function withErrorsCodec(codec: ArgumentsCodec): ArgumentsCodec {
  const write = writingOthers(codec.write, (writer, value) => {
    if (value instanceof Error) writeError(writer, value);
    return value instanceof Error;
  });
  return { __proto__: codec, write } as ArgumentsCodec;
}

/** For a result that may hold an `Error`, or whose loose form may hold the `named` values. */
export function withVariantsCodec(codec: ResultCodec, named: Record<string, ResultCodec> = {}): ResultCodec {
  const readNamed: Read = (reader) => {
    const name = readString(reader);
    return Object.hasOwn(named, name) ? named[name]!.read(reader) : badValue("a type of the result", name);
  };
  return { __proto__: codec, read: readingErrors(codec.read, readNamed) } as ResultCodec;
}

/** A registered class in a loose result. */
export function looseCustomCodec(name: string, conversion: () => Conversion): ResultCodec {
  return { read: (reader) => fromPlain(conversion(), name, readAny(reader)) };
}

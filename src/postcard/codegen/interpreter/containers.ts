/**
 * The kinds that hold values of another layout. `itemBytes` and `entryBytes` are the fewest bytes that an item or an
 * entry takes, which the compiler works out so that a browser need not.
 */
import type { Conversion, OptionLayout, TypedArrayLayout } from "../../layout/layout.ts";
import {
  checkLength,
  readCount,
  readItems,
  readMap,
  readSet,
  readTypedArray,
} from "../../wire/collections.ts";
import { writeItems, writeMap, writeSet, writeTypedArray } from "../../wire/collections.ts";
import { badValue } from "../../wire/misfit.ts";
import { takeEmpty } from "../../wire/nesting.ts";
import { readFlag, readLength } from "../../wire/reader.ts";
import { writeByte, writeVarint } from "../../wire/writer.ts";
import { readCustom, toPlain } from "../custom.ts";
import type { DescribedCodec } from "./codec.ts";

export function optionCodec(inner: DescribedCodec, none: OptionLayout["none"] = "null"): DescribedCodec {
  const absent = none === "undefined" ? undefined : null;
  return {
    entry: ["option", inner, none],
    write(writer, value) {
      const present = value !== absent;
      writeByte(writer, +present);
      if (present) inner.write(writer, value);
    },
    read: (reader) => (readFlag(reader) ? inner.read(reader) : absent),
  };
}

/** An option that takes both `null` and `undefined` for its absence, and reads that as `null`. */
export function nullishCodec(inner: DescribedCodec): DescribedCodec {
  const option = optionCodec(inner, "nullish");
  return { ...option, write: (writer, value) => option.write(writer, value ?? null) };
}

/** An array of any length whose items take at least one byte, as nearly all do. */
export function seqCodec(item: DescribedCodec, itemBytes: number): DescribedCodec {
  return {
    entry: ["seq", item],
    write(writer, value) {
      if (!Array.isArray(value)) badValue("an array", value);
      writeVarint(writer, value.length);
      writeItems(writer, value, item.write);
    },
    read: (reader) => readItems(reader, readLength(reader, itemBytes), item.read),
  };
}

/** Any array: its items may take no bytes, and it may have a fixed `length`. */
export function arrayCodec(item: DescribedCodec, itemBytes: number, length?: number): DescribedCodec {
  return {
    entry: length === undefined ? ["seq", item] : ["array", item, length],
    write(writer, value) {
      checkLength(value, length ?? 0, length ?? Infinity);
      if (length === undefined) writeVarint(writer, value.length);
      writeItems(writer, value, item.write);
    },
    read(reader) {
      if (length !== undefined && itemBytes === 0) takeEmpty(reader, length);
      return readItems(reader, length ?? readCount(reader, itemBytes), item.read);
    },
  };
}

export function setCodec(item: DescribedCodec, itemBytes: number): DescribedCodec {
  return {
    entry: ["set", item],
    write: (writer, value) => writeSet(writer, value, item.write),
    read: (reader) => readSet(reader, itemBytes, item.read),
  };
}

export function mapCodec(key: DescribedCodec, item: DescribedCodec, entryBytes: number): DescribedCodec {
  return {
    entry: ["map", key, item],
    write: (writer, value) => writeMap(writer, value, key.write, item.write),
    read: (reader) => readMap(reader, entryBytes, key.read, item.read),
  };
}

export function typedArrayCodec(
  array: TypedArrayLayout["array"],
  item: DescribedCodec,
  itemBytes: number,
): DescribedCodec {
  return {
    entry: ["typedArray", array],
    write: (writer, value) => writeTypedArray(writer, value, globalThis[array], item.write),
    read: (reader) => readTypedArray(reader, globalThis[array], itemBytes, item.read),
  };
}

/** `conversion` is a function because the module that exports the conversion may not have run yet. */
export function customCodec(
  name: string,
  inner: DescribedCodec,
  conversion: () => Conversion,
): DescribedCodec {
  return {
    entry: ["custom", name, inner],
    write: (writer, value) => inner.write(writer, toPlain(conversion(), name, value)),
    read: (reader) => readCustom(reader, conversion(), name, inner.read),
  };
}

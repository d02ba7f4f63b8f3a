/** Codecs built from closures, for where `new Function` is forbidden. They behave as the generated ones do. */
import {
  checkLength,
  readCount,
  readIndex,
  readItems,
  readMap,
  readSet,
  readTypedArray,
  setOwn,
  trimAbsent,
  writeIndex,
  writeItems,
  writeMap,
  writeSet,
  writeTypedArray,
  type Properties,
} from "../wire/collections.ts";
import { readCustom, toPlain } from "./custom.ts";
import { directChooser } from "./direct-choice.ts";
import {
  earlierFilters,
  isNone,
  itemOf,
  keyFilter,
  patternOf,
  scalarHelper,
  tupleShape,
} from "../layout/kinds.ts";
import { fieldsInKeyOrder, minBytes, recursionPoints } from "../layout/layout.ts";
import type {
  Conversions,
  Layout,
  OptionLayout,
  SeqLayout,
  StructLayout,
  TupleLayout,
} from "../layout/layout.ts";
import { badValue, within } from "../wire/misfit.ts";
import { enterBytes, enterValue, takeEmpty } from "../wire/nesting.ts";
import { readFlag, readTag, type Read } from "../wire/reader.ts";
import * as scalars from "../wire/scalars.ts";
import { readPattern, writePattern } from "../wire/strings.ts";
import { elementStep, literalText, propertyStep } from "../layout/type-text.ts";
import { chooserFor, fieldValue } from "./union-choice.ts";
import { readFixedInt, writeFixedInt } from "../wire/wide-numbers.ts";
import { writeByte, writeVarint, type Write } from "../wire/writer.ts";

export interface Codec {
  write: Write;
  read: Read;
}

type CodecOf = (layout: Layout) => Codec;

/** The codec of a field or element: it adds its step to an error's path. */
function partCodec(codecOf: CodecOf, layout: Layout, optional: boolean, step: string): Codec {
  const codec = optional
    ? optionCodec({ kind: "option", inner: layout, none: "undefined" }, codecOf)
    : codecOf(layout);
  return {
    write(writer, value) {
      try {
        codec.write(writer, value);
      } catch (error) {
        throw within(error, step);
      }
    },
    read(reader) {
      try {
        return codec.read(reader);
      } catch (error) {
        throw within(error, step);
      }
    },
  };
}

function optionCodec(layout: OptionLayout, codecOf: CodecOf): Codec {
  const inner = codecOf(layout.inner);
  const none = layout.none === "undefined" ? undefined : null;
  return {
    write(writer, value) {
      const absent = isNone(layout, value);
      writeByte(writer, absent ? 0 : 1);
      if (!absent) inner.write(writer, value);
    },
    read: (reader) => (readFlag(reader) ? inner.read(reader) : none),
  };
}

function seqCodec({ item, length }: SeqLayout, codecOf: CodecOf): Codec {
  const { write, read } = codecOf(item);
  const itemBytes = minBytes(item);
  return {
    write(writer, value) {
      checkLength(value, length ?? 0, length ?? Infinity);
      if (length === undefined) writeVarint(writer, value.length);
      writeItems(writer, value, write);
    },
    read(reader) {
      if (length !== undefined && itemBytes === 0) takeEmpty(reader, length);
      return readItems(reader, length ?? readCount(reader, itemBytes), read);
    },
  };
}

function tupleCodec(layout: TupleLayout, codecOf: CodecOf): Codec {
  const { min, max, tail } = tupleShape(layout);
  const fixed = layout.elements.filter((element) => element.mode !== "rest").length;
  const parts = layout.elements.map((element, i) => ({
    rest: element.mode === "rest",
    ...partCodec(codecOf, element.layout, element.mode === "optional", elementStep(element, i)),
  }));
  return {
    write(writer, value) {
      checkLength(value, layout.parameters ? 0 : min, layout.parameters ? Infinity : max);
      let pos = 0;
      for (const { rest, write } of parts) {
        write(writer, rest ? value.slice(pos, (pos = value.length - tail)) : value[pos++]);
      }
    },
    read(reader) {
      const values = parts.flatMap(({ rest, read }) => (rest ? (read(reader) as unknown[]) : [read(reader)]));
      return trimAbsent(values, min, fixed);
    },
  };
}

function structCodec(layout: StructLayout, codecOf: CodecOf): Codec {
  const named = layout.fields.map((field) => field.name);
  const parts = layout.fields.map(({ name, layout: part, optional }) =>
    partCodec(codecOf, part, optional === true, propertyStep(name)),
  );
  const inKeyOrder = fieldsInKeyOrder(layout).map((field) => ({ ...field, at: named.indexOf(field.name) }));
  const indexes = (layout.indexes ?? []).map(({ key, value }, i) => ({
    earlier: earlierFilters(layout, i),
    filter: keyFilter(key),
    entryBytes: minBytes(key) + minBytes(value),
    key: codecOf(key),
    item: codecOf(value),
  }));
  return {
    write(writer, value) {
      if (typeof value !== "object" || value === null) badValue("an object", value);
      parts.forEach(({ write }, i) => write(writer, fieldValue(value, named[i]!)));
      for (const { filter, key, item, earlier } of indexes)
        writeIndex(writer, value, named, filter, key.write, item.write, earlier);
    },
    read(reader) {
      const values = parts.map(({ read }) => read(reader));
      const object: Properties = {};
      for (const { name, optional, at } of inKeyOrder) {
        if (!optional || values[at] !== undefined) setOwn(object, name, values[at]);
      }
      for (const { entryBytes, key, item, earlier } of indexes)
        readIndex(reader, object, named, entryBytes, key.read, item.read, earlier);
      return object;
    },
  };
}

function build(layout: Layout, codecOf: CodecOf, conversions: Conversions): Codec {
  switch (layout.kind) {
    case "fixedInt": {
      const { bytes, signed, littleEndian } = layout;
      return {
        write: (writer, value) => writeFixedInt(writer, value, bytes, signed, littleEndian),
        read: (reader) => readFixedInt(reader, bytes, signed, littleEndian),
      };
    }
    case "literal":
      return {
        write: (_, value) => value === layout.value || badValue(literalText(layout.value), value),
        read: () => layout.value,
      };
    case "pattern":
      return {
        write: (writer, value) => writePattern(writer, value, patternOf(layout), layout.text),
        read: (reader) => readPattern(reader, patternOf(layout), layout.text),
      };
    case "option":
      return optionCodec(layout, codecOf);
    case "seq":
      return seqCodec(layout, codecOf);
    case "tuple":
      return tupleCodec(layout, codecOf);
    case "struct":
      return structCodec(layout, codecOf);
    case "set": {
      const item = codecOf(layout.item);
      const itemBytes = minBytes(layout.item);
      return {
        write: (writer, value) => writeSet(writer, value, item.write),
        read: (reader) => readSet(reader, itemBytes, item.read),
      };
    }
    case "typedArray": {
      const item = codecOf(itemOf(layout));
      return {
        write: (writer, value) => writeTypedArray(writer, value, globalThis[layout.array], item.write),
        read: (reader) =>
          readTypedArray(reader, globalThis[layout.array], minBytes(itemOf(layout)), item.read),
      };
    }
    case "map": {
      const key = codecOf(layout.key);
      const item = codecOf(layout.value);
      const entryBytes = minBytes(layout.key) + minBytes(layout.value);
      return {
        write: (writer, value) => writeMap(writer, value, key.write, item.write),
        read: (reader) => readMap(reader, entryBytes, key.read, item.read),
      };
    }
    case "union": {
      const members = layout.members.map(codecOf);
      const choose = directChooser(layout) ?? chooserFor(layout, conversions);
      return {
        write(writer, value) {
          const tag = choose(value);
          writeVarint(writer, tag);
          members[tag]!.write(writer, value);
        },
        read: (reader) => members[readTag(reader, members.length)]!.read(reader),
      };
    }
    case "custom": {
      const inner = codecOf(layout.inner);
      const conversion = conversions[layout.name]!;
      return {
        write: (writer, value) => inner.write(writer, toPlain(conversion, layout.name, value)),
        read: (reader) => readCustom(reader, conversion, layout.name, inner.read),
      };
    }
    default:
      return {
        // oxlint-disable-next-line import/namespace -- the type of `scalarHelper` proves that the export exists
        write: scalars[scalarHelper("write", layout.kind)],
        // oxlint-disable-next-line import/namespace
        read: scalars[scalarHelper("read", layout.kind)],
      };
  }
}

export function closureCodec(root: Layout, conversions: Conversions = {}): Codec {
  const points = recursionPoints(root);
  const codecs = new Map<Layout, Codec>();
  const codecOf: CodecOf = (layout) => {
    if (codecs.has(layout)) return codecs.get(layout)!;
    if (!points.has(layout)) return codecs.set(layout, build(layout, codecOf, conversions)).get(layout)!;
    const counted: Codec = {
      write(writer, value) {
        enterValue(writer, value);
        inner.write(writer, value);
        writer.open.pop();
      },
      read(reader) {
        enterBytes(reader);
        const value = inner.read(reader);
        reader.depthLeft++;
        return value;
      },
    };
    codecs.set(layout, counted);
    const inner = build(layout, codecOf, conversions);
    return counted;
  };
  return codecOf(root);
}

/**
 * The closures that a schema's codec is made of. They hold their parts' codecs and not those codecs' functions, because
 * a part of a recursive schema is filled in later.
 */
import { readCustom, toPlain } from "../codegen/custom.ts";
import type { Codec } from "../codegen/interpreter/codec.ts";
import { fieldValue } from "../codegen/union-choice.ts";
import type { Conversion } from "../layout/layout.ts";
import { alternatives, literalText, propertyStep } from "../layout/type-text.ts";
import { checkLength, readCount, readItems, setOwn, writeItems } from "../wire/collections.ts";
import type { Properties } from "../wire/collections.ts";
import { badValue, within } from "../wire/misfit.ts";
import { enterBytes, enterValue, takeEmpty } from "../wire/nesting.ts";
import { readFlag, readTag, type Read } from "../wire/reader.ts";
import { writeByte, writeVarint, type Write } from "../wire/writer.ts";

export interface SchemaCodec extends Codec {
  /** The fewest bytes that a value takes. Lengths are checked with it. */
  size: () => number;
  /** Whether `undefined` is one of the values, and so cannot also mean `None` around it. */
  holdsUndefined?: boolean | undefined;
}

export function codec(write: Write, read: Read, size = () => 1, holdsUndefined?: boolean): SchemaCodec {
  return { write, read, size, holdsUndefined };
}

export function optionOf(inner: SchemaCodec): SchemaCodec {
  const { holdsUndefined } = inner;
  return codec(
    (writer, value) => {
      const present = holdsUndefined ? value !== null : value != null;
      writeByte(writer, +present);
      if (present) inner.write(writer, value);
    },
    (reader) => (readFlag(reader) ? inner.read(reader) : null),
    undefined,
    holdsUndefined,
  );
}

export function seqOf(item: SchemaCodec): SchemaCodec {
  return codec(
    (writer, value) => {
      checkLength(value, 0, Infinity);
      writeVarint(writer, value.length);
      writeItems(writer, value, item.write);
    },
    (reader) => readItems(reader, readCount(reader, item.size()), item.read),
  );
}

export function arrayOf(item: SchemaCodec, length: number): SchemaCodec {
  return codec(
    (writer, value) => {
      checkLength(value, length, length);
      writeItems(writer, value, item.write);
    },
    (reader) => readItems(reader, item.size() ? length : takeEmpty(reader, length), item.read),
    () => length * item.size(),
  );
}

/** A struct whose fields have these `names`, or without them a tuple. */
export function recordOf(parts: SchemaCodec[], names?: string[]): SchemaCodec {
  return codec(
    (writer, value) => {
      if (!names) checkLength(value, parts.length, parts.length);
      if (typeof value !== "object" || value === null) badValue("an object", value);
      let i = 0;
      try {
        for (; i < parts.length; i++)
          parts[i]!.write(writer, names ? fieldValue(value, names[i]!) : (value as unknown[])[i]);
      } catch (error) {
        throw within(error, names ? propertyStep(names[i]!) : i);
      }
    },
    (reader) => {
      const value = names ? {} : [];
      let i = 0;
      try {
        for (; i < parts.length; i++) {
          if (names) setOwn(value as Properties, names[i]!, parts[i]!.read(reader));
          else (value as unknown[]).push(parts[i]!.read(reader));
        }
      } catch (error) {
        throw within(error, names ? propertyStep(names[i]!) : i);
      }
      return value;
    },
    () => parts.reduce((total, part) => total + part.size(), 0),
  );
}

/** What an error says that an enum's value should be. */
export function expectedVariants(names: string[]): string {
  return `an object with type ${alternatives(names.map(literalText))}`;
}

/** `contents` has the codec of each variant's `value`, and none for a unit variant. */
export function enumOf(names: string[], contents: (SchemaCodec | undefined)[]): SchemaCodec {
  const tags = new Map<unknown, number>(names.map((name, tag) => [name, tag]));
  return codec(
    (writer, value) => {
      if (typeof value !== "object" || value === null || Array.isArray(value) || names.length === 0)
        badValue(expectedVariants(names), value);
      const { type } = value as Properties;
      const tag = tags.get(type);
      try {
        writeVarint(writer, tag ?? badValue(alternatives(names.map(literalText)), type));
        contents[tag!]?.write(writer, (value as Properties).value);
      } catch (error) {
        throw within(error, tag === undefined ? ".type" : ".value");
      }
    },
    (reader) => {
      const tag = readTag(reader, names.length);
      const type = names[tag];
      try {
        return contents[tag] ? { type, value: contents[tag].read(reader) } : { type };
      } catch (error) {
        throw within(error, ".value");
      }
    },
  );
}

export function customOf(name: string, conversion: Conversion, inner: SchemaCodec): SchemaCodec {
  return codec(
    (writer, value) => inner.write(writer, toPlain(conversion, name, value)),
    (reader) => readCustom(reader, conversion, name, inner.read),
    () => inner.size(),
  );
}

/** For a schema that contains itself: each value of it counts as a level against `maxDepth`. */
export function counted({ write, read }: Codec): Codec {
  return {
    write(writer, value) {
      enterValue(writer, value);
      write(writer, value);
      writer.open.pop();
    },
    read(reader) {
      enterBytes(reader);
      const value = read(reader);
      reader.depthLeft++;
      return value;
    },
  };
}

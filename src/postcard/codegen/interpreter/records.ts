/** Structs, tuples and parameter lists: the kinds whose parts follow one another. */
import { OPTIONAL, REST } from "../../layout/description.ts";
import { propertyStep } from "../../layout/type-text.ts";
import { checkLength, readIndex, setOwn, trimAbsent, writeIndex } from "../../wire/collections.ts";
import type { KeyFilter, Properties } from "../../wire/collections.ts";
import { badValue, within } from "../../wire/misfit.ts";
import type { Read } from "../../wire/reader.ts";
import type { Write } from "../../wire/writer.ts";
import { fieldValue } from "../union-choice.ts";
import type { DescribedCodec } from "./codec.ts";
import { optionCodec } from "./containers.ts";

/** A field or an element, as a description has it. */
export type Part = readonly [name: string | null, codec: DescribedCodec, mode: number];

/**
 * Writes the parts of a whole, each of which it has under its key, or else at its position. It reads them into an array.
 * An error gets its part's step. The default step is right for an identifier, as nearly all names are.
 */
function inSequence(
  parts: readonly Part[],
  keys?: readonly string[],
  step = (name: string): string => `.${name}`,
): [write: Write, read: Read<unknown[]>] {
  const codecs = parts.map(([, codec, mode]) =>
    mode === OPTIONAL ? optionCodec(codec, "undefined") : codec,
  );
  const inPart = (error: unknown, position: number): unknown => {
    const [name] = parts[position]!;
    return within(error, name === null ? position : step(name));
  };
  return [
    (writer, whole) => {
      let i = 0;
      try {
        for (; i < codecs.length; i++) codecs[i]!.write(writer, (whole as Properties)[keys ? keys[i]! : i]);
      } catch (error) {
        throw inPart(error, i);
      }
    },
    (reader) => {
      const values = new Array<unknown>(codecs.length);
      let i = 0;
      try {
        for (; i < codecs.length; i++) values[i] = codecs[i]!.read(reader);
      } catch (error) {
        throw inPart(error, i);
      }
      return values;
    },
  ];
}

type Fields = Readonly<Record<string, DescribedCodec>>;

/**
 * For names that are identifiers which `Object.prototype` lacks, and that are sorted on the wire. It is smaller and
 * faster than `anyStructCodec`. A decoded object's keys are in the order of `fields`.
 */
export function structCodec(fields: Fields, optional: readonly string[] = []): DescribedCodec {
  const order = Object.keys(fields).sort();
  const parts = order.map((name): Part => [name, fields[name]!, +optional.includes(name)]);
  const inKeyOrder = Object.keys(fields).map((name) => order.indexOf(name));
  const [write, read] = inSequence(parts, order);
  return {
    entry: ["struct", parts],
    write(writer, value) {
      if (typeof value !== "object" || value === null) badValue("an object", value);
      write(writer, value);
    },
    read(reader) {
      const values = read(reader);
      const object: Properties = {};
      for (const i of inKeyOrder) {
        if (values[i] !== undefined || !parts[i]![2]) object[order[i]!] = values[i];
      }
      return object;
    },
  };
}

/** For any names, such as `content-type` and `__proto__`. `parts` are in wire order, and `inKeyOrder` has their positions. */
export function anyStructCodec(parts: readonly Part[], inKeyOrder: readonly number[]): DescribedCodec {
  const [write, read] = inSequence(parts, undefined, propertyStep);
  return {
    entry: ["struct", parts],
    write(writer, value) {
      if (typeof value !== "object" || value === null) badValue("an object", value);
      write(
        writer,
        parts.map(([name]) => fieldValue(value, name!)),
      );
    },
    read(reader) {
      const values = read(reader);
      const object: Properties = {};
      for (const i of inKeyOrder) {
        const [name, , mode] = parts[i]!;
        if (values[i] !== undefined || mode !== OPTIONAL) setOwn(object, name!, values[i]);
      }
      return object;
    },
  };
}

/** A struct whose fields are all optional. Their text is then that of the full type, which compresses to nothing. */
export function partialCodec(fields: Fields): DescribedCodec {
  return structCodec(fields, Object.keys(fields));
}

export type IndexSignature = readonly [
  key: DescribedCodec,
  item: DescribedCodec,
  filter: KeyFilter,
  entryBytes: number,
];

/** The fields of `struct`, and then a map for each index signature. */
export function indexedCodec(struct: DescribedCodec, indexes: readonly IndexSignature[]): DescribedCodec {
  const parts = struct.entry[1] as Part[];
  const named = parts.map(([name]) => name!);
  const earlier = indexes.map((_, i) => indexes.slice(0, i).map(([, , filter]) => filter));
  return {
    entry: ["struct", parts, indexes.map(([key, item]) => [key, item])],
    write(writer, value) {
      struct.write(writer, value);
      indexes.forEach(([key, item, filter], i) =>
        writeIndex(writer, value, named, filter, key.write, item.write, earlier[i]),
      );
    },
    read(reader) {
      const object = struct.read(reader) as Properties;
      indexes.forEach(([key, item, , entryBytes], i) =>
        readIndex(reader, object, named, entryBytes, key.read, item.read, earlier[i]),
      );
      return object;
    },
  };
}

/** A stub's arguments, where no parameter is a rest or has a name beyond ASCII. A stub never reads them, so it does without `tupleCodec`. */
export function argumentsCodec(...parts: Part[]): Omit<DescribedCodec, "read"> {
  return {
    entry: ["parameters", parts],
    write: inSequence(parts)[0],
  };
}

/** `min` is the fewest elements that a value may have. A list of `parameters` takes any number of values. */
export function tupleCodec(parts: readonly Part[], min: number, parameters?: boolean): DescribedCodec {
  const { length } = parts;
  const rest = parts.findIndex(([, , mode]) => mode === REST);
  const [write, read] = inSequence(parts, undefined, propertyStep);
  const partAt = (values: unknown[], i: number): unknown => {
    if (i < rest) return values[i];
    const fromEnd = values.length - length + i;
    return i === rest ? values.slice(i, fromEnd + 1) : values[fromEnd];
  };
  return {
    entry: [parameters ? "parameters" : "tuple", parts],
    write(writer, value) {
      checkLength(value, parameters ? 0 : min, parameters || rest >= 0 ? Infinity : length);
      write(writer, rest < 0 ? value : parts.map((_, i) => partAt(value, i)));
    },
    read(reader) {
      const values = read(reader);
      if (rest < 0) return trimAbsent(values, min, length);
      return trimAbsent(
        values.flatMap((value, i) => (i === rest ? value : [value])),
        min,
        length - 1,
      );
    },
  };
}

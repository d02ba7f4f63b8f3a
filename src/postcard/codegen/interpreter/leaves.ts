/** The kinds that have details but no parts. */
import type { Literal } from "../../layout/layout.ts";
import { literalText } from "../../layout/type-text.ts";
import { badValue } from "../../wire/misfit.ts";
import { readTag } from "../../wire/reader.ts";
import { readPattern, writePattern } from "../../wire/strings.ts";
import { readFixedInt, writeFixedInt } from "../../wire/wide-numbers.ts";
import { writeVarint } from "../../wire/writer.ts";
import type { DescribedCodec } from "./codec.ts";

export function literalCodec(literal: Literal): DescribedCodec {
  const text = literalText(literal);
  return {
    entry: ["literal", text],
    write: (_, value) => value === literal || badValue(text, value),
    read: () => literal,
  };
}

/**
 * A union of literals that JSON has. It is the commonest union, and needs none of the code that chooses among others.
 * `expected` is for an error's message, where that should not list them all.
 */
export function literalsCodec(literals: readonly Literal[], expected?: string): DescribedCodec {
  const texts = literals.map((literal) => JSON.stringify(literal));
  return {
    entry: ["literals", texts],
    write(writer, value) {
      const tag = literals.indexOf(value as Literal);
      if (tag < 0) badValue(expected ?? texts.join(" | "), value);
      writeVarint(writer, tag);
    },
    read: (reader) => literals[readTag(reader, literals.length)],
  };
}

/** `text` is the template literal type as written. */
export function patternCodec(pattern: RegExp, text: string): DescribedCodec {
  return {
    entry: ["pattern", text],
    write: (writer, value) => writePattern(writer, value, pattern, text),
    read: (reader) => readPattern(reader, pattern, text),
  };
}

export function fixedIntCodec(bytes: number, signed: boolean, littleEndian: boolean): DescribedCodec {
  return {
    entry: ["fixedInt", bytes, signed, littleEndian],
    write: (writer, value) => writeFixedInt(writer, value, bytes, signed, littleEndian),
    read: (reader) => readFixedInt(reader, bytes, signed, littleEndian),
  };
}

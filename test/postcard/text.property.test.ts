import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Misfit } from "../../dist/postcard/wire/misfit.js";
import { createReader, readLength } from "../../dist/postcard/wire/reader.js";
import * as webText from "../../dist/postcard/wire/text.js";
import * as nodeText from "../../dist/postcard/wire/text.node.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { forAll } from "../support/property.ts";

const unit = fc.constantFrom("a", "\0", "\x7f", "\x80", "é", "Ā", "€", "😀", "\ud800", "\udc00", "\ufeff");
// Lengths on both sides of each fast path, of each longer length prefix, and of the window that strings are cut from.
const length = fc.constantFrom(
  0,
  1,
  20,
  38,
  39,
  40,
  42,
  43,
  63,
  64,
  126,
  127,
  128,
  255,
  256,
  257,
  319,
  320,
  4095,
  5461,
  5462,
  16_383,
  16_384,
);
const text = fc
  .tuple(
    fc.string({ unit, maxLength: 2 }),
    fc.oneof(fc.constant("x"), unit),
    length,
    fc.string({ unit, maxLength: 1 }),
  )
  .map(([head, body, count, tail]) => head + body.repeat(count) + tail);

describe.each([
  ["web APIs", webText],
  ["Node", nodeText],
])("UTF-8 on %s", (_, { readText, writeText }) => {
  test("writes what Buffer does, and reads it back", () => {
    forAll(fc.array(text), (texts) => {
      const bytes = encode(
        (writer) => texts.forEach((each) => writeText(writer, each)),
        undefined,
      ) as Uint8Array;
      const reader = createReader(bytes);
      for (const each of texts) {
        const size = readLength(reader, 1);
        const [start, end] = [reader.pos, (reader.pos += size)];
        expect(Buffer.from(each).equals(bytes.subarray(start, end))).toBe(true);
        expect(readText(reader, start, end)).toBe(Buffer.from(each).toString());
      }
      expect(reader.pos).toBe(bytes.length);
    });
  });

  test("reads a short string of each length at the end of the input", () => {
    const bytes = Buffer.from("abcdefghijklmnopqrstuvwxyz");
    for (let start = 0; start <= bytes.length; start++)
      expect(readText(createReader(bytes), start, bytes.length)).toBe(bytes.toString("utf8", start));
  });

  test("refuses exactly the bytes that are not UTF-8", () => {
    const byte = fc.constantFrom(
      0x41,
      0x80,
      0x9f,
      0xa0,
      0xbf,
      0xc0,
      0xc3,
      0xe0,
      0xed,
      0xef,
      0xf0,
      0xf4,
      0xf5,
    );
    forAll(fc.array(byte, { maxLength: 4 }), (list) => {
      const bytes = Buffer.from(list);
      const run = () => readText(createReader(bytes), 0, bytes.length);
      if (Buffer.from(bytes.toString()).equals(bytes)) expect(run()).toBe(bytes.toString());
      else expect(run).toThrow(Misfit);
    });
  });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { closureCodec, type Codec } from "../../dist/postcard/codegen/closures.js";
import { compileCodec } from "../../dist/postcard/codegen/compile.js";
import { stringCodec, stringListCodec } from "../../dist/postcard/codegen/interpreter/kinds.js";
import { createReader } from "../../dist/postcard/wire/reader.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { forAll } from "../support/property.ts";

const letters = fc.constantFrom("a", " ", "é", "Ж", "語", "🎉", "\ufeff", "\ud800");
const text = fc.oneof(
  { weight: 200, arbitrary: fc.string({ unit: letters, maxLength: 90, size: "max" }) },
  {
    weight: 1,
    arbitrary: fc.constantFrom("\0", "\x1f", "Ж\x1f", "\x1f\x1fé", "ἀ", "語".repeat(200), "語".repeat(6000)),
  },
);
const items = {
  f64: fc.double(),
  f32: fc.float(),
  i32: fc.oneof(fc.integer(), fc.integer({ min: -200, max: 200 })),
  u32: fc.oneof(fc.integer({ min: 0, max: 2 ** 32 - 1 }), fc.nat(200)),
  string: text,
};

function outcome(work: () => unknown) {
  try {
    return { value: work() };
  } catch (error: any) {
    return { message: error.message, path: error.path, offset: error.offset };
  }
}

const listOf = (kind: string): any => ({ kind: "seq", item: { kind } });

test("a hole in a list of text is refused", () => {
  const texts = Array<string>(20).fill("é");
  Reflect.deleteProperty(texts, 7);
  expect(outcome(() => encode(stringListCodec(stringCodec).write, texts))).toMatchObject({
    message: "expected string, got undefined",
    path: "[7]",
  });
});

// These codecs hand an array to a loop of their own; the closures go an item at a time.
test.each<[string, Codec, fc.Arbitrary<unknown>]>([
  ...Object.entries(items).map(([kind, item]): [string, Codec, fc.Arbitrary<unknown>] => [
    kind,
    compileCodec(listOf(kind)),
    item,
  ]),
  ["string", stringListCodec(stringCodec), text],
])("fast loop %#, for %s arrays, does what the plain one does", (kind, fast, item) => {
  const plain = closureCodec(listOf(kind));
  const strangers = fc.constantFrom(1.5, -1, 2 ** 32, 1e39, Infinity, "1", null, undefined);
  const list = fc.array<unknown>(item, { maxLength: 300, size: "max" });

  forAll(
    fc.tuple(list, fc.nat(), strangers, fc.nat(255)),
    ([values, place, stranger, byte]) => {
      const written = (codec, value) => outcome(() => encode(codec.write, value));
      const read = (codec, bytes) =>
        outcome(() => {
          const reader = createReader(Uint8Array.of(9, ...bytes).subarray(1));
          return [codec.read(reader), reader.pos];
        });
      const bytes = encode(plain.write, values) as Uint8Array;
      expect(Buffer.compare(encode(fast.write, values) as Uint8Array, bytes)).toBe(0);

      const spoiled = values.toSpliced(place % (values.length + 1), 0, stranger);
      expect(JSON.stringify(written(fast, spoiled))).toBe(JSON.stringify(written(plain, spoiled)));
      const at = place % bytes.length;
      for (const input of [bytes, bytes.subarray(0, at), bytes.with(at, byte), bytes.with(at, 0xff)]) {
        expect(read(fast, input)).toEqual(read(plain, input));
      }
    },
    60,
  );
});

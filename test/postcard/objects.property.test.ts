/** Generated code has faster ways with objects whose keys vary. They must give what the interpreter's plain ways give. */
import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { compileCodec } from "../../dist/postcard/codegen/compile.js";
import type { Layout } from "../../dist/postcard/layout/layout.js";
import { forAll } from "../support/property.ts";
import { damage } from "./random-values.ts";
import { read, written } from "./run-codec.ts";

test("many optional fields are written alike before and after many shapes have been seen", () => {
  const names = Array.from({ length: 10 }, (_, i) => `field${i}`);
  const layout: Layout = {
    kind: "struct",
    fields: names.map((name) => ({ name, layout: { kind: "u8" }, optional: true })),
  };
  const [generated, interpreted] = [compileCodec(layout), closureCodec(layout)];
  const unusual = [
    Object.create({ field1: 1 }),
    Object.defineProperty({}, "field2", { get: () => 2 }),
    new Proxy({}, { get: (_, name) => (name === "field3" ? 3 : undefined) }),
    { field4: "wrong" },
  ];
  for (let shape = 0; shape < 2 ** names.length; shape += 7) {
    const value = Object.fromEntries(names.flatMap((name, i) => (shape & (1 << i) ? [[name, i]] : [])));
    assert.deepEqual(read(generated, written(generated, value).bytes!).value, value);
    for (const other of unusual) assert.deepEqual(written(generated, other), written(interpreted, other));
  }
});

const record: Layout = {
  kind: "struct",
  fields: [],
  indexes: [{ key: { kind: "string" }, value: { kind: "u8" } }],
};

test("a Record of any size is read as the interpreter reads it, whole and damaged", () => {
  const key = fc.oneof(
    fc.string({ unit: fc.constantFrom("a", "b", "é", "Ã", "©", "1"), maxLength: 4 }),
    fc.constantFrom("__proto__", "constructor", "k".repeat(31), "k".repeat(32)),
  );
  const [generated, interpreted] = [compileCodec(record), closureCodec(record)];
  forAll(
    fc.tuple(fc.array(fc.tuple(key, fc.nat(255)), { maxLength: 90, size: "max" }), damage),
    ([entries, spoil]) => {
      const value = Object.fromEntries(entries);
      const bytes = written(generated, value).bytes!;
      assert.deepEqual(bytes, written(interpreted, value).bytes);
      const back = read(generated, bytes).value as object;
      assert.deepEqual(back, value);
      assert.deepEqual(Object.keys(back), Object.keys(value));
      const damaged = spoil(bytes);
      assert.deepEqual(read(generated, damaged), read(interpreted, damaged));
    },
  );
});

test("keys stay apart when there are more of them than are kept for reuse", () => {
  const codec = compileCodec(record);
  const value = Object.fromEntries(Array.from({ length: 10_000 }, (_, i) => [`k${10_000 + i}`, i % 256]));
  expect(read(codec, written(codec, value).bytes!).value).toEqual(value);
});

/** Exact answers for layouts that no builder makes. */
import { describe, expect, test } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { compileCodec } from "../../dist/postcard/codegen/compile.js";
import { CodecGenerator } from "../../dist/postcard/codegen/generator.js";
import type { Layout, StructLayout } from "../../dist/postcard/layout/layout.js";
import { createReader } from "../../dist/postcard/wire/reader.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { bytesOf, hexOf } from "../support/hex.ts";
import { read, written } from "./run-codec.ts";

const u8: Layout = { kind: "u8" };
const string: Layout = { kind: "string" };
const any: Layout = { kind: "any" };
const union = (...members: Layout[]): Layout => ({ kind: "union", members });
const struct = (fields: Record<string, Layout>): StructLayout => ({
  kind: "struct",
  fields: Object.entries(fields).map(([name, layout]) => ({ name, layout })),
});
const twoIndexes: Layout = {
  ...struct({}),
  indexes: [
    { key: { kind: "pattern", source: "^n.*$", text: "`n${string}`" }, value: u8 },
    { key: string, value: any },
  ],
};

describe.each([
  ["generated", compileCodec],
  ["closures", closureCodec],
])("%s", (_, codecOf) => {
  test.each<[string, Layout, unknown, string]>([
    ["a date before 1970", { kind: "date" }, new Date(-1), "01"],
    ["a bigint", { kind: "bigint" }, -129n, "02 01 01"],
    ["plain data", any, { a: [true, null] }, "09 01 01 61 08 02 02 01 01"],
    ["an absent field", { kind: "struct", fields: [{ name: "a", layout: u8, optional: true }] }, {}, "00"],
    [
      "a key called __proto__",
      { ...struct({}), indexes: [{ key: string, value: u8 }] },
      { ["__proto__"]: 7 },
      "01 09 5f 5f 70 72 6f 74 6f 5f 5f 07",
    ],
    ["each key under one index", twoIndexes, { n: 7, s: null }, "01 01 6e 07 01 01 73 01"],
    [
      "the member that keeps more",
      union(struct({ a: u8 }), struct({ a: u8, b: u8 })),
      { a: 1, b: 2 },
      "01 01 02",
    ],
    [
      "a typed array beside unknown",
      union(struct({ a: any }), struct({ a: { kind: "typedArray", array: "Int8Array" } })),
      { a: Int8Array.of(-1) },
      "01 01 ff",
    ],
    [
      "a number beyond a fixed width",
      union({ kind: "fixedInt", bytes: 2, signed: false, littleEndian: true }, { kind: "i8" }),
      -1,
      "01 ff",
    ],
    [
      "an array beyond a fixed length",
      union({ kind: "seq", item: u8, length: 0 }, { kind: "seq", item: u8 }),
      [7],
      "01 01 07",
    ],
    ["a string beside void", union({ kind: "void" }, string), "a", "01 01 61"],
  ])("%s has exact bytes", (_name, layout, value, hex) => {
    expect(hexOf(written(codecOf(layout), value).bytes!)).toBe(hex);
    expect(read(codecOf(layout), bytesOf(hex)).value).toStrictEqual(value);
  });

  test("a wider index cannot supply a key of a narrower one", () => {
    expect(read(codecOf(twoIndexes), bytesOf("00 01 01 6e 01")).message).toContain(
      "no field or narrower index",
    );
  });

  test("an invalid date is named", () => {
    expect(written(codecOf({ kind: "date" }), new Date(NaN)).message).toBe(
      "expected a valid Date, got Invalid Date",
    );
  });

  test("a cyclic value in a union of overlapping members is named, and 512 levels pass", () => {
    const members: Layout[] = [];
    const node: Layout = { kind: "union", members };
    members.push(struct({ next: node }), struct({ next: node, b: u8 }), struct({ end: u8 }));
    const cyclic = { b: 1, next: {} };
    cyclic.next = cyclic;
    expect(written(codecOf(node), cyclic).message).toContain("cyclic");
    let chain: object = { end: 1 };
    for (let i = 1; i < 512; i++) chain = { next: chain, b: 1 };
    expect(written(codecOf(node), chain).bytes).toHaveLength(1024);
  });

  test("a file travels with its name, type and time", async () => {
    const codec = codecOf(struct({ file: { kind: "file" }, blob: { kind: "blob" }, last: u8 }));
    const file = new File(["ab"], "f", { type: "a/b", lastModified: 1 });
    const bytes = await encode(codec.write, { file, blob: new Blob(["c"]), last: 7 });
    expect(hexOf(bytes)).toBe("01 66 03 61 2f 62 02 02 61 62 00 01 63 07");
    const value = codec.read(createReader(bytes)) as { file: File; blob: Blob };
    expect(value.file).toMatchObject({ name: "f", type: "a/b", lastModified: 1 });
    expect([await value.file.text(), await value.blob.text()]).toEqual(["ab", "c"]);
  });
});

test("a cycle that is entered from two roots counts each level once", () => {
  const node = struct({});
  const list: Layout = { kind: "seq", item: node };
  node.fields.push({ name: "children", layout: list });
  const generator = new CodecGenerator("", String);
  generator.codec("write", node);
  generator.codec("read", list);
  expect(generator.code.match(/enterBytes/g)).toHaveLength(1);
});

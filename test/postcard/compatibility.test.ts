/** A program written for @variegated-coffee/serde-postcard-ts keeps working when only its import changes. */
import * as other from "@variegated-coffee/serde-postcard-ts";
import * as p from "pu-239/postcard";
import { build } from "rolldown";
import { expect, test } from "vitest";
import { fileURLToPath } from "node:url";
import { bytesOf } from "../support/hex.ts";

// Tables are looked up by name.
const [ours, theirs] = [p, other] as Record<string, any>[];

test("every export is there", () => {
  expect(Object.keys(p)).toEqual(expect.arrayContaining(Object.keys(other)));
});

test("the builders give the same objects, so its schemas work here", () => {
  const everything = (lib) =>
    lib.tuple(
      ..."bool u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 f32 f64 char string bytes unit"
        .split(" ")
        .map((kind) => lib[kind]()),
      lib.map(lib.option(lib.u8()), lib.seq(lib.unitStruct("U"))),
      lib.struct({ a: lib.newtypeStruct("N", lib.u8()), b: lib.tupleStruct("T", lib.u8()) }),
      lib.enumType("E", {
        A: lib.unitVariant("A"),
        B: lib.newtypeVariant("B", lib.u8()),
        C: lib.tupleVariant("C", lib.u8()),
        D: lib.structVariant("D", { a: lib.u8() }),
      }),
    );
  expect(everything(p)).toStrictEqual(everything(other));
  expect(p.serialize(other.seq(other.u16()), [300])).toEqual(bytesOf("01 ac 02"));
});

test.each(Object.keys(other).filter((name) => name.endsWith("Error")))(
  "%s is an Error with its name",
  (name) => {
    expect(new ours[name]("why")).toBeInstanceOf(Error);
    expect(String(new ours[name]("why"))).toBe(String(new theirs[name]("why")));
  },
);

const PRIMITIVES: [name: string, family: string, values: unknown[], bad: unknown][] = [
  ["Bool", "Bool", [false, true], 1],
  ["U8", "Number", [0, 255], 256],
  ["I8", "Number", [-128, 127], 1.5],
  ["F32", "Number", [0.1, -Infinity], "1"],
  ["F64", "Number", [0.1, -0], 1n],
  ["String", "String", ["", "é😀"], 5],
  ["Char", "String", ["a", "😀"], "ab"],
  ["Bytes", "Bytes", [bytesOf(""), bytesOf("01 02")], [1]],
  ["VarintU16", "Varint", [0, 65_535], 65_536],
  ["VarintU32", "Varint", [128, 2 ** 32 - 1], 1.5],
  ["VarintU64", "Varint", [0n, 2n ** 64n - 1n], 5],
  ["VarintU128", "Varint", [0n, 2n ** 128n - 1n], -1n],
  ["VarintI16", "Varint", [-32_768, 32_767], 32_768],
  ["VarintI32", "Varint", [-(2 ** 31), 2 ** 31 - 1], 2 ** 31],
  ["VarintI64", "Varint", [-(2n ** 63n), 2n ** 63n - 1n], 2n ** 63n],
  ["VarintI128", "Varint", [-(2n ** 127n), 2n ** 127n - 1n], 2n ** 127n],
];

test.each(PRIMITIVES)(
  "the functions for %s give the same results and error classes",
  (name, family, values, bad) => {
    const same = (fn: string, ...args: unknown[]) =>
      expect(ours[fn + name](...args)).toStrictEqual(theirs[fn + name](...args));
    for (const value of values) {
      const { bytes } = theirs[`encode${name}`](value);
      same("encode", value);
      same("tryEncode", value);
      same("decode", bytes);
      same("tryDecode", Uint8Array.of(9, ...bytes, 9), 1);
    }
    expect(theirs[`tryDecode${name}`](bytesOf("")).error.name).toBe(`${family}DecodeError`);
    expect(ours[`tryDecode${name}`](bytesOf("")).error).toBeInstanceOf(ours[`${family}DecodeError`]);
    expect(() => ours[`decode${name}`](bytesOf(""))).toThrow(ours[`${family}DecodeError`]);
    expect(ours[`tryEncode${name}`](bad).error).toBeInstanceOf(ours[`${family}EncodeError`]);
    expect(() => ours[`encode${name}`](bad)).toThrow(ours[`${family}EncodeError`]);
  },
);

test("zigzag gives the same numbers, but never a negative code", () => {
  for (const n of [0, -1, 1, 2 ** 30, -(2 ** 31), 2 ** 31 - 1]) {
    expect(p.zigzagEncodeI32(n)).toBe(other.zigzagEncodeI32(n) >>> 0);
    expect([p.zigzagEncodeI32(n), other.zigzagEncodeI32(n)].map(p.zigzagDecodeI32)).toEqual([n, n]);
  }
  for (const n of [0n, -1n, 1n, -(2n ** 127n), 2n ** 127n - 1n]) {
    expect(p.zigzagEncodeBigInt(n)).toBe(other.zigzagEncodeBigInt(n));
    expect(p.zigzagDecodeBigInt(p.zigzagEncodeBigInt(n))).toBe(n);
  }
  expect(() => p.zigzagEncodeI32(2 ** 31)).toThrow(p.VarintEncodeError);
  expect(() => p.zigzagEncodeBigInt(1 as never)).toThrow(p.VarintEncodeError);
  expect(() => p.zigzagDecodeI32(1.5)).toThrow(p.VarintDecodeError);
  expect(() => p.zigzagDecodeBigInt(-1n)).toThrow(p.VarintDecodeError);
});

test("results have the same shapes", () => {
  const error = new RangeError("no");
  const run = (lib) => [
    lib.andThen(lib.ok(1), (n) => lib.ok(n + 1)),
    lib.andThen(lib.err(error), lib.ok),
    lib.unwrap(lib.ok(1)),
    lib.trySerialize(lib.u8(), 1),
    lib.tryDeserialize(lib.u8(), bytesOf("01")),
  ];
  expect(run(p)).toStrictEqual(run(other));
  expect(() => p.unwrap(p.err(error))).toThrow(error);
});

async function bundle(names: string): Promise<string> {
  const entry = fileURLToPath(new URL("entry.js", import.meta.url));
  const { output } = await build({
    input: entry,
    platform: "browser",
    write: false,
    output: { comments: false },
    plugins: [
      {
        name: "entry",
        resolveId: (id) => (id === entry ? id : null),
        load: (id) => (id === entry ? `export { ${names} } from "pu-239/postcard";` : null),
      },
    ],
  });
  return output[0].code;
}

test("a bundle holds only the layers that it uses", async () => {
  const primitives = /\b(try)?(en|de)code(Bool|U8|Varint\w+)\b|(Bool|Number|Varint)(En|De)codeError/i;
  const schemas = await bundle("serialize, deserialize, struct, u8");
  expect(schemas).not.toMatch(/new Function|readDate|readBlob/);
  expect(await bundle("serialize, withGeneratedCode")).toContain("new Function");
  expect(schemas).not.toMatch(primitives);
  expect(schemas).not.toMatch(/COBS|CRC/);

  const one = await bundle("decodeVarintU32");
  expect(one).toMatch(primitives);
  expect(one).not.toMatch(/new Function|decodeVarintU16|tryDecode|encodeVarint|BoolDecodeError|readU64/);
});

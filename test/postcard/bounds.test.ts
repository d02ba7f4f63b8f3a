import fc from "fast-check";
import * as p from "pu-239/postcard";
import { describe, expect, test } from "vitest";
import { schemaCodec as generated } from "../../dist/postcard/library/generate.js";
import { schemaCodec as interpreted } from "../../dist/postcard/library/interpret.js";
import { bytesOf, hexOf } from "../support/hex.ts";
import { fuzzParameters } from "../support/property.ts";
import { read, written } from "./run-codec.ts";

const ZERO = "expected an integer other than 0, got 0";
const entries = (...keys: number[]) => new Map(keys.map((key) => [key, true]));

/** A bounded schema, a value at its bound, one past it, and the complaint. */
const BOUNDS: [p.CustomSchema, unknown, unknown, string][] = [
  [p.maxLength(p.string(), 4), "😀", "Grüß", "expected at most 4 bytes of UTF-8, got 6"],
  [p.maxLength(p.string(), 0), "", "a", "expected at most 0 bytes of UTF-8, got 1"],
  [p.maxLength(p.bytes(), 2), bytesOf("01 02"), bytesOf("01 02 03"), "expected at most 2 bytes, got 3"],
  [p.maxLength(p.seq(p.f32()), 2), [1, 2], [1, 2, 3], "expected at most 2 items, got 3"],
  [p.maxLength(p.set(p.u8()), 2), new Set([1, 2]), new Set([1, 2, 3]), "expected at most 2 items, got 3"],
  [
    p.maxLength(p.map(p.u8(), p.bool()), 2),
    entries(1, 2),
    entries(1, 2, 3),
    "expected at most 2 entries, got 3",
  ],
  [p.nonZero(p.u8()), 1, 0, ZERO],
  [p.nonZero(p.i32()), -1, -0, ZERO],
  [p.nonZero(p.u64()), 1n, 0n, ZERO],
  [p.nonZero(p.fixedLE(p.u16())), 1, 0, ZERO],
];

describe.each([
  ["generated", generated],
  ["interpreted", interpreted],
])("the %s codec", (_, make) => {
  const within = (schema: p.Schema) => make(p.struct({ id: p.u8(), list: p.seq(p.option(schema)) }));
  const holding = (value: unknown) => ({ id: 7, list: [null, value] });

  test.each(BOUNDS)("holds bound %# in both directions", (schema, last, past, message) => {
    const [bounded, plain] = [within(schema), within(schema.inner)];
    const bytes = written(plain, holding(last)).bytes!;
    expect(written(bounded, holding(last))).toEqual({ bytes });
    expect(read(bounded, bytes)).toEqual({ value: holding(last), end: bytes.length });

    expect(written(bounded, holding(past))).toEqual({ message, path: ".list[1]" });
    expect(read(bounded, written(plain, holding(past)).bytes!)).toEqual({
      message,
      path: ".list[1]",
      offset: 4,
    });
    expect(written(bounded, holding(true))).toEqual(written(plain, holding(true)));
  });
});

test("the public errors name the place", () => {
  const device = p.struct({ tags: p.maxLength(p.seq(p.maxLength(p.string(), 2)), 4) });
  expect(() => p.serialize(device, { tags: ["ok", "né"] })).toThrow(
    "cannot serialize: at tags[1] expected at most 2 bytes of UTF-8, got 3",
  );
  expect(() => p.deserialize(device, bytesOf("05 00 00 00 00 00"))).toThrow(
    "cannot deserialize: at tags expected at most 4 items, got 5 (byte 0)",
  );
});

test("a string is measured by the bytes that are sent", () => {
  const text = fc.string({
    unit: fc.constantFrom("a", "\u007f", "\u0080", "\u07ff", "\u0800", "😀", "\ud83d", "\ude00"),
  });
  fc.assert(
    fc.property(text, fc.nat(20), (value, max) => {
      expect(p.trySerialize(p.maxLength(p.string(), max), value).ok).toBe(Buffer.byteLength(value) <= max);
    }),
    fuzzParameters(200),
  );
});

test.each<[() => unknown, string]>([
  [() => p.maxLength(p.u8() as never, 4), "takes a string(), bytes()"],
  [() => p.maxLength(p.string as never, 4), "takes a string(), bytes()"],
  [() => p.maxLength(p.string(), NaN), "got number NaN"],
  [() => p.maxLength(p.string(), -1), "got number -1"],
  [() => p.nonZero(p.f32() as never), "takes an integer's schema"],
])("bad bound %# is refused", (build, message) => {
  expect(build).toThrow(message);
});

test("a UUID is text, and exactly 16 bytes", () => {
  const text = "67e55044-10b1-426f-9247-bb680e5fe0c8";
  const data = p.serialize(p.uuid(), text.toUpperCase());
  expect(hexOf(data, "")).toBe(`10${text.replaceAll("-", "")}`);
  expect(p.deserialize(p.uuid(), data).value).toBe(text);
  expect(() => p.serialize(p.uuid(), "67e5")).toThrow('expected a UUID, got string "67e5"');
  expect(() => p.deserialize(p.uuid(), bytesOf("01 00"))).toThrow("expected the 16 bytes of a UUID, got 1");
});

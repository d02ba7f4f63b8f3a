import { runInNewContext } from "node:vm";
import * as p from "pu-239/postcard";
import { describe, expect, test } from "vitest";
import { codecOf } from "../../dist/postcard/library/codec-of.js";
import { bytesOf, hexOf } from "../support/hex.ts";
import { command, tree, uuid, type Tree } from "./vector-schemas.ts";

const users = p.struct({ users: p.seq(p.struct({ name: p.string(), age: p.u8() })) });

function refusal(schema, value, limits?): p.SerializeError {
  const result = p.trySerialize<p.Schema>(schema, value, limits);
  if (result.ok) throw new Error(`wrote ${hexOf(result.value)}`);
  expect(result.error).toBeInstanceOf(p.SerializeError);
  return result.error;
}

function rejection(schema, data, offset?, limits?): p.DeserializeError {
  const result = p.tryDeserialize(schema, data, offset, limits);
  if (result.ok) throw new Error(`read ${result.value.bytesRead} bytes`);
  expect(result.error).toBeInstanceOf(p.DeserializeError);
  return result.error;
}

test.each<[string, p.Schema, unknown, string]>([
  ["é", p.string(), "é", "02 c3 a9"],
  ["a leading U+FEFF", p.string(), "\ufeffa", "04 ef bb bf 61"],
  ["2^53 + 1", p.u64(), 2n ** 53n + 1n, "81 80 80 80 80 80 80 10"],
  ["-1 as i8", p.i8(), -1, "ff"],
  ["-1 as i16", p.i16(), -1, "01"],
  ["[u8; 1]", p.array(p.u8(), 1), [7], "07"],
  ["Vec<u8>", p.seq(p.u8()), [7], "01 07"],
  ["None, lossless", p.losslessOption(p.option(p.u8())), null, "00"],
  ["Some(None), lossless", p.losslessOption(p.option(p.u8())), { some: null }, "01 00"],
  ["Some(())", p.option(p.newtypeStruct("N", p.unit())), undefined, "01"],
  ["Some(Some(()))", p.option(p.option(p.unit())), undefined, "01 01"],
  ["a unit in a struct", p.struct({ a: p.unit(), b: p.u8() }), { a: undefined, b: 7 }, "07"],
  ["a unit in a tuple", p.tuple(p.unit(), p.u8()), [undefined, 7], "07"],
  ["fields in written order", p.struct({ b: p.u8(), a: p.u8() }), { a: 1, b: 2 }, "02 01"],
  ["keys that are their positions", p.struct({ 0: p.u8(), 1: p.i8() }), { 0: 1, 1: -1 }, "01 ff"],
  ["a variant by its key", p.enumType("E", { A: p.unitVariant("other") }), { type: "A" }, "00"],
  ["a field called __proto__", p.struct({ ["__proto__"]: p.u8() }), { ["__proto__"]: 7 }, "07"],
])("%s has exact bytes", (_, schema, value, hex) => {
  expect(hexOf(p.serialize(schema, value))).toBe(hex);
  expect(p.deserialize(schema, bytesOf(hex))).toStrictEqual({ value, bytesRead: bytesOf(hex).length });
});

test.each<[string, p.Schema, unknown, string]>([
  ["undefined as an option", p.option(p.u8()), undefined, "00"],
  ["a missing optional field", p.struct({ a: p.option(p.u8()) }), {}, "00"],
  ["null as a unit", p.tuple(p.unit(), p.unitStruct("U")), [null, null], ""],
  ["a lone surrogate", p.string(), "\ud800", "03 ef bf bd"],
  ["a property that is no field", p.struct({ a: p.u8() }), { a: 1, b: 2 }, "01"],
  ["bytes from another realm", p.bytes(), runInNewContext("Uint8Array.of(7)"), "01 07"],
])("%s is written too", (_, schema, value, hex) => {
  expect(hexOf(p.serialize(schema, value))).toBe(hex);
});

test.each<[p.Schema, unknown, string, string]>([
  [p.u32(), 1.5, "", "expected u32 (an integer, 0 to 4294967295), got number 1.5"],
  [p.u8(), 256, "", "got number 256"],
  [p.u16(), -1, "", "got number -1"],
  [p.i32(), NaN, "", "got number NaN"],
  [p.u64(), 5, "", "expected u64 (a bigint, 0 to 2^64 - 1), got number 5"],
  [p.isize(), 2n ** 63n, "", "expected i64"],
  [p.fixedBE(p.i16()), 32_768, "", "expected i16"],
  [p.f32(), 1e39, "", "expected f32"],
  [p.bool(), 1, "", "expected boolean, got number 1"],
  [p.string(), 5, "", "expected string, got number 5"],
  [p.char(), "ab", "", "expected char"],
  [p.bytes(), [1], "", "expected Uint8Array, got Array"],
  [p.unit(), 5, "", "expected unit (undefined), got number 5"],
  [p.unitStruct("U"), { a: 1 }, "", "expected a unit struct"],
  [p.array(p.u8(), 2), [1], "", "expected an array of 2 elements, got 1"],
  [p.tuple(p.u8()), [1, 2], "", "expected an array of 1 elements, got 2"],
  [p.set(p.u8()), [1], "", "expected Set"],
  [p.map(p.string(), p.u8()), new Map([["a", -1]]), '["a"]', "expected u8"],
  [p.losslessOption(p.u8()), 7, "", "expected an object"],
  [command, { type: "Jump" }, "type", 'expected "Stop" | "Speed" | "Move" | "Label", got string "Jump"'],
  [command, { type: "Move", value: [0, "1"] }, "value[1]", "expected i32"],
  [p.enumType("Never", {}), { type: "A" }, "", "expected an object with type never"],
  [
    command,
    "Stop",
    "",
    'expected an object with type "Stop" | "Speed" | "Move" | "Label", got string "Stop"',
  ],
  [p.seq(uuid), ["nope"], "[0]", 'expected UUID, but its conversion threw "not a UUID"'],
  [users, { users: [{ name: "a" }] }, "users[0].age", "cannot serialize: at users[0].age expected u8"],
])("bad value %$ is refused with its path", (schema, value, path, message) => {
  expect(refusal(schema, value)).toMatchObject({
    name: "SerializeError",
    path,
    message: expect.stringContaining(message),
  });
});

test.each<[string, p.Schema, string, number, string]>([
  ["ff ff ff ff 1f", p.u32(), "", 0, "expected u32, got a varint that is too large (byte 0)"],
  [
    "ff ff ff 0f",
    p.seq(p.unit()),
    "",
    0,
    "at most 65536 zero-byte elements (maxEmptyElements), got 33554431",
  ],
  ["ff ff ff 0f", p.map(p.unit(), p.tuple()), "", 0, "maxEmptyElements"],
  ["02 80 80 04 01", p.seq(p.seq(p.unit())), "[1]", 4, "maxEmptyElements"],
  ["ff ff ff ff 0f", p.seq(p.u8()), "", 0, "expected a length that fits the input, got 4294967295"],
  ["01", p.array(p.u8(), 4e9), "[1]", 1, "expected u8, got the end of the input"],
  ["02 01 61 07 01 62", users, "users[1].age", 6, "cannot deserialize: at users[1].age expected u8"],
  ["01 01 ff 07", users, "users[0].name", 2, "invalid UTF-8"],
  ["03 00 02", command, "value.bold", 2, "expected a boolean (0 or 1), got 2"],
  ["04", command, "", 0, "expected a variant below 4, got 4"],
  ["07 01 07", p.tuple(p.u8(), uuid), "[1]", 1, 'conversion threw "not 16 bytes" (byte 1)'],
])("bad bytes %s are refused with their place", (hex, schema, path, offset, message) => {
  expect(rejection(schema, bytesOf(hex))).toMatchObject({
    name: "DeserializeError",
    path,
    offset,
    message: expect.stringContaining(message),
  });
});

describe("arguments", () => {
  test("an error's offset counts from the start of the input, and bytesRead from where reading began", () => {
    expect(rejection(p.bool(), bytesOf("00 00 02"), 2).offset).toBe(2);
    expect(p.deserialize(p.u16(), bytesOf("09 ac 02 09"), 1)).toEqual({ value: 300, bytesRead: 2 });
  });

  test.each([[[1]], [new ArrayBuffer(1)], [new Int8Array(1)], ["a"], [null], [undefined]])(
    "%o is no input",
    (data) => {
      expect(rejection(p.u8(), data).message).toContain("expected the bytes as a Uint8Array");
    },
  );

  test.each([-1, 0.5, 2, NaN, "0", null])("%o is no offset", (offset) => {
    expect(rejection(p.unit(), bytesOf("00"), offset).message).toContain("expected an offset from 0 to 1");
  });

  test.each([NaN, -1, "9"])("%o is no limit", (limit) => {
    expect(refusal(p.u8(), 1, { maxDepth: limit }).message).toContain("maxDepth");
    expect(rejection(p.u8(), bytesOf("00"), 0, { maxEmptyElements: limit }).message).toContain(
      "maxEmptyElements",
    );
  });

  test("what a getter or a conversion throws is the error's cause", () => {
    const cause = new Error("no");
    const fail = () => {
      throw cause;
    };
    expect(refusal(p.struct({ a: p.u8() }), Object.defineProperty({}, "a", { get: fail })).cause).toBe(cause);
    expect(rejection(p.custom("C", p.unit(), { encode: fail, decode: fail }), bytesOf("")).cause).toBe(cause);
  });
});

describe("limits", () => {
  const chainBytes = (levels: number) => bytesOf(`${"00 01 ".repeat(levels - 1)}00 00`);
  const chain = (levels: number): Tree => {
    let node: Tree = { label: 0, children: [] };
    for (let i = 1; i < levels; i++) node = { label: 0, children: [node] };
    return node;
  };

  test("nesting stops after 512 levels, or where maxDepth says", () => {
    expect(p.serialize(tree, p.deserialize(tree, chainBytes(512)).value)).toEqual(chainBytes(512));
    expect(rejection(tree, chainBytes(513))).toMatchObject({
      offset: 1024,
      message: expect.stringContaining("maxDepth"),
    });
    expect(refusal(tree, chain(513)).message).toContain("at most 512 levels");
    expect(p.serialize(tree, chain(513), { maxDepth: 513 })).toEqual(chainBytes(513));
    expect(rejection(tree, chainBytes(3), 0, { maxDepth: 2 }).path).toBe("children[0].children[0]");
  });

  test("a stack overflow is an error of ours", () => {
    expect(rejection(tree, chainBytes(100_000), 0, { maxDepth: Infinity }).message).toContain(
      "the stack can hold",
    );
    expect(refusal(tree, chain(100_000), { maxDepth: Infinity }).message).toContain("the stack can hold");
  });

  test("a cyclic value is named as one", () => {
    const node = chain(1);
    node.children.push(node);
    expect(refusal(tree, node).message).toMatch(/^.{0,300}cyclic one$/);
  });

  test("maxEmptyElements moves the limit on zero-byte elements", () => {
    const units = p.seq(p.unit());
    expect(p.deserialize(units, bytesOf("80 80 04")).value).toHaveLength(65_536);
    expect(rejection(units, bytesOf("81 80 04")).message).toContain("maxEmptyElements");
    expect(p.deserialize(units, bytesOf("81 80 04"), 0, { maxEmptyElements: 65_537 }).value).toHaveLength(
      65_537,
    );
  });
});

describe("schemas", () => {
  const fresh = () => p.seq(p.lazy(() => fresh()));
  const itself = p.lazy(() => itself);

  test.each<[unknown, string]>([
    [p.struct({ b: p.u8(), 1: p.u8() }), 'JavaScript moves the key "1" to the front'],
    [p.struct({ b: p.u8(), 0: p.u8() }), 'JavaScript moves the key "0"'],
    [
      p.enumType("Status", { 404: p.unitVariant("a"), 200: p.unitVariant("b") }),
      'JavaScript moves the key "200"',
    ],
    [
      p.enumType("E", { A: p.structVariant("A", { 2: p.u8(), 1: p.u8() }) }),
      'at A JavaScript moves the key "1"',
    ],
    [p.struct({ __proto__: p.u8() }), 'Write it as ["__proto__"]'],
    [fresh(), "A lazy() must lead back to a schema that exists"],
    [itself, "A lazy() must lead back to a schema that exists"],
    [p.struct({ a: p.seq(p.u8 as never) }), "at a[] expected a schema, got a function"],
    [p.option(undefined as never), "expected a schema, got undefined"],
    [null, "expected a schema, got null"],
    [p.unitVariant("A"), 'got one of kind "unit_variant"'],
    [p.enumType("E", { A: p.u8() as never }), "at A expected a unitVariant()"],
    [p.array(p.u8(), -1), "expected an array's length, got number -1"],
    [p.fixedLE(p.f32() as never), "fixed-width integer"],
    [p.custom("C", p.u8(), {} as never), "expected custom(name, inner, { encode, decode })"],
  ])("bad schema %$ is refused in both directions", (schema, message) => {
    expect(refusal(schema, {}).message).toContain(message);
    expect(rejection(schema, bytesOf("00 00")).message).toContain(message);
  });

  test("recursion may go through a function, or through two schemas", () => {
    const list = () => p.seq(p.lazy(list));
    expect(hexOf(p.serialize(list(), [[], [[]]]))).toBe("02 00 01 00");
    const even = p.option(p.struct({ odd: p.lazy(() => odd) }));
    const odd = p.struct({ even });
    expect(p.deserialize(even, bytesOf("01 01 00")).value).toEqual({
      odd: { even: { odd: { even: null } } },
    });
  });

  test("the deepest schema that is allowed compiles", () => {
    let [schema, value]: [p.Schema, unknown] = [p.u8(), 7];
    for (let i = 1; i < 200; i++) {
      schema = p.enumType("E", { A: p.structVariant("A", { a: schema }) });
      value = { type: "A", value: { a: value } };
    }
    expect(p.deserialize(schema, p.serialize(schema, value)).bytesRead).toBe(200);
  });

  test("a variant's position may take two bytes", () => {
    const many = p.enumType(
      "Many",
      Object.fromEntries(Array.from({ length: 200 }, (_, i) => [`V${i}`, p.unitVariant("V")])),
    );
    expect(hexOf(p.serialize(many, { type: "V128" }))).toBe("80 01");
    expect(p.deserialize(many, bytesOf("80 01")).value).toEqual({ type: "V128" });
  });

  test("two conversions may share a name", () => {
    const plus = (n: number) =>
      p.custom("N", p.u8(), { encode: (own: number) => own + n, decode: (raw) => raw - n });
    expect(hexOf(p.serialize(p.tuple(plus(1), plus(2)), [0, 0]))).toBe("01 02");
  });

  test("a codec is made once for each schema", () => {
    expect(codecOf(users)).toBe(codecOf(users));
  });
});

describe.each([3, 20_000])("buffers, with %i bytes of content", (size) => {
  const schema = p.tuple(p.bytes(), p.string());
  const value = (fill: number): [Uint8Array, string] => [new Uint8Array(size).fill(fill), String(fill)];

  test("a result does not change when another call runs or the input is reused", () => {
    const input = value(1);
    const first = p.serialize(schema, input);
    input[0].fill(9);
    p.serialize(schema, value(2));
    expect(first.buffer.byteLength).toBe(first.length);
    const decoded = p.deserialize(schema, Buffer.from(first.buffer)).value;
    first.fill(0);
    expect(decoded).toStrictEqual(value(1));
  });

  test("a conversion may serialize meanwhile, and a failed call leaves no trace", () => {
    const nested = p.custom("Nested", p.bytes(), {
      encode: (own: [Uint8Array, string]) => p.serialize(schema, own),
      decode: (raw) => p.deserialize(schema, raw).value,
    });
    refusal(schema, [value(1)[0], 5]);
    const outer = p.tuple(schema, nested);
    expect(p.deserialize(outer, p.serialize(outer, [value(1), value(2)])).value).toEqual([
      value(1),
      value(2),
    ]);
  });

  test("serializeInto fills a buffer exactly, and leaves one that is too small as it was", () => {
    const length = p.serializedSize(schema, value(1));
    const buffer = new Uint8Array(length + 1);
    expect(() => p.serializeInto(schema, value(1), buffer, 2)).toThrow(
      `expected room for ${length} bytes in the buffer, got ${length - 1}`,
    );
    expect(() => p.serializeInto(schema, value(1), buffer, -1)).toThrow(p.SerializeError);
    expect(buffer).toEqual(new Uint8Array(length + 1));
    expect(p.serializeInto(schema, value(1), buffer, 1)).toBe(length);
    expect(buffer.subarray(1)).toEqual(p.serialize(schema, value(1)));
  });
});

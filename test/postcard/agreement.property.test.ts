import assert from "node:assert/strict";
import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as p from "pu-239/postcard";
import * as runtime from "pu-239/internal/v1";
import { CallWriter } from "../../dist/postcard/codegen/call-writer.js";
import { closureCodec, type Codec } from "../../dist/postcard/codegen/closures.js";
import { compileCodec } from "../../dist/postcard/codegen/compile.js";
import { describeCodecs } from "../../dist/postcard/codegen/interpreter/codec.js";
import { describeLayouts } from "../../dist/postcard/layout/description.js";
import { readDescription } from "../../dist/postcard/layout/read-description.js";
import { type Conversions, type Layout } from "../../dist/postcard/layout/layout.js";
import { schemaCodec } from "../../dist/postcard/library/interpret.js";
import { lower } from "../../dist/postcard/library/lower.js";
import { forAll } from "../support/property.ts";
import { conversions, plainData, randomLayout, randomValueOf } from "./random-layouts.ts";
import { randomSchema, randomValue } from "./random-schemas.ts";
import { damage } from "./random-values.ts";
import { read, written } from "./run-codec.ts";

interface Sample {
  layout: Layout;
  conversions: Conversions;
  value: unknown;
  schema?: p.Schema;
}

const compilerSample = randomLayout.chain((layout) =>
  randomValueOf(layout).map((value) => ({ layout, conversions, value })),
);
const builderSample = randomSchema().chain((schema) =>
  randomValue(schema).map((value) => ({ ...lower(schema), schema, value })),
);

/** Unlike deep equality, this text also tells the order of keys. */
const show = (value: unknown) => inspect(value, { depth: null, maxArrayLength: 100, maxStringLength: null });

/** A copy of the value with one part, found by following `route`, replaced. */
function spoil(value: unknown, [step, ...route]: number[], junk: unknown): unknown {
  if (step === undefined || typeof value !== "object" || value === null) return junk;
  const one = <T>(parts: T[], change: (part: T) => T) =>
    parts.map((part, i) => (i === step % parts.length ? change(part) : part));
  const item = (part: unknown) => spoil(part, route, junk);
  const entry = ([key, part]: [string, unknown]): [string, unknown] => [key, item(part)];
  if (Array.isArray(value)) return one(value, item);
  if (value instanceof Set) return new Set(one([...value], item));
  if (value instanceof Map) return new Map(one([...value], entry));
  return Object.fromEntries(one(Object.entries(value), entry));
}

const junk = fc.oneof(
  plainData,
  fc.constantFrom<unknown>(
    Symbol("s"),
    () => {},
    new Date(NaN),
    new Uint8Array(1),
    new Map(),
    1.5,
    2n ** 200n,
  ),
);

/** The codec that a browser gets: the compiler's source for a layout, run against the package's runtime. */
function browserCodec(layout: Layout, given: Conversions): ReturnType<typeof closureCodec> {
  const calls = new CallWriter("pu$", (name) => `conversions[${JSON.stringify(name)}]`);
  const codec = calls.codec(layout);
  const imports = [...calls.helpers].map((name) => `${name}: pu$${name}`).join();
  // oxlint-disable-next-line typescript/no-implied-eval
  return new Function(`{ ${imports} }`, "conversions", `${calls.code}\nreturn ${codec};`)(runtime, given);
}

test("a browser's codec describes the layout that it was made from", () => {
  forAll(randomLayout, (layout) => {
    const described = readDescription(describeCodecs([browserCodec(layout, conversions)]));
    expect(described).toEqual(readDescription(describeLayouts([layout])));
  });
});

test("a stub writes its arguments as generated code does, whether they fit or not", () => {
  const part = fc.tuple(compilerSample, fc.boolean(), fc.boolean(), fc.option(junk, { freq: 2 }));
  forAll(fc.array(part, { maxLength: 3 }), (parts) => {
    const elements = parts.map(([{ layout }, named, optional], i) => ({
      layout,
      ...(named && { name: `p${i}` }),
      ...(optional && { mode: "optional" as const }),
    }));
    const layout: Layout = { kind: "tuple", elements, parameters: true };
    const args = parts.map(([{ value }, , , wrong]) => wrong ?? value);
    for (const given of [args, args.slice(0, -1), [...args, "surplus"]]) {
      assert.deepEqual(
        written(browserCodec(layout, conversions), given),
        written(compileCodec(layout, conversions), given),
      );
    }
  });
});

describe.each<[string, fc.Arbitrary<Sample>, (given: Sample) => Codec]>([
  ["the compiler's layouts", compilerSample, ({ layout }) => closureCodec(layout, conversions)],
  ["the compiler's layouts in a browser", compilerSample, ({ layout }) => browserCodec(layout, conversions)],
  ["builder schemas", builderSample, ({ schema }) => schemaCodec(schema!)],
])("generated code and the interpreter agree for %s", (_, sample, interpret) => {
  const codecs = (given: Sample) => [compileCodec(given.layout, given.conversions), interpret(given)];

  test("on valid values, and on their bytes, whole and damaged", () => {
    forAll(
      fc.tuple(sample, fc.array(damage, { minLength: 4, maxLength: 4 })),
      ([given, damages]) => {
        const [generated, closures] = codecs(given);
        const { bytes, message } = written(generated, given.value);
        assert.deepEqual(written(closures, given.value), written(generated, given.value));
        // Overlapping members of a union may each hold a part of the value, which is refused rather than cut.
        if (!bytes) return assert.match(message!, /those of several/);
        assert.equal(read(generated, bytes).end, bytes.length);
        for (const input of [bytes, ...damages.map((apply) => apply(bytes))]) {
          assert.equal(show(read(closures, input)), show(read(generated, input)));
        }
      },
      500,
    );
  });

  test("on values with a wrong part", () => {
    forAll(
      fc.tuple(
        sample,
        fc.array(fc.tuple(fc.array(fc.nat(), { maxLength: 4 }), junk), { minLength: 4, maxLength: 4 }),
      ),
      ([given, faults]) => {
        const [generated, closures] = codecs(given);
        for (const [route, part] of faults) {
          const value = spoil(given.value, route, part);
          assert.deepEqual(written(closures, value), written(generated, value));
        }
      },
      400,
    );
  });
});

describe("generated code and the interpreter agree for schemas that random ones seldom are", () => {
  const folder: p.Schema = p.struct({ size: p.f64(), links: p.seq(p.lazy(() => link)) });
  const link: p.Schema = p.struct({ target: folder });
  const list = (): p.Schema => p.seq(p.lazy(list));
  const endless: p.Schema = p.tuple(p.lazy(() => endless));
  const positive = () =>
    p.custom("N", p.u8(), { is: (n) => (n as number) > 0, encode: Number, decode: Number });
  const cyclic: unknown[] = [];
  cyclic.push(cyclic);

  test.each<[string, p.Schema, unknown, number[]]>([
    ["two that hold each other", folder, { size: 1, links: [{}] }, [...Array(8).fill(0), 1, 0, 0]],
    ["one that a function repeats", list(), cyclic, Array(600).fill(1)],
    ["one with no end", p.seq(endless), cyclic, [1, 0]],
    ["two conversions with one name", p.tuple(positive(), positive()), [1, 0], [1]],
    ["an enum with no variants", p.enumType("E", {}), { type: "A" }, [0]],
  ])("%s", (_, schema, value, input) => {
    const lowered = lower(schema);
    const [generated, closures] = [
      compileCodec(lowered.layout, lowered.conversions),
      schemaCodec(schema),
    ].map((codec) => [written(codec, value), read(codec, Uint8Array.from(input))]);
    expect(closures).toEqual(generated);
    for (const outcome of closures) expect(outcome.message).toMatch(/^expected /);
  });
});

/** Levels what the wire does not tell apart: the kinds of absence, the two zeros, and a Buffer from its bytes. */
function level(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value === 0 ? 0 : (value ?? undefined);
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Set) return new Set([...value].map((item) => show(level(item))));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [show(level(key)), level(item)]));
  if (Array.isArray(value)) return value.slice(0, value.findLastIndex((item) => item != null) + 1).map(level);
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const entries = Object.entries(value).filter(([, part]) => part != null);
  return Object.fromEntries(
    entries.toSorted(([a], [b]) => (a < b ? -1 : 1)).map(([key, part]) => [key, level(part)]),
  );
}

test("values of the compiler's layouts come back whole, whichever member of a union carries them", () => {
  forAll(
    compilerSample,
    ({ layout, value }) => {
      const codec = compileCodec(layout, conversions);
      const { bytes } = written(codec, value);
      fc.pre(bytes !== undefined);
      assert.equal(show(level(read(codec, bytes).value)), show(level(value)));
    },
    500,
  );
});

/** The budget steps through bytes by rules of its own. If it lost its place, what follows would go unweighed. */
import assert from "node:assert/strict";
import fc from "fast-check";
import { test } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import type { Layout } from "../../dist/postcard/layout/layout.js";
import { lower } from "../../dist/postcard/library/lower.js";
import { createReader } from "../../dist/postcard/wire/reader.js";
import { Budget } from "../../dist/protocol/budget/budget.js";
import { chargePostcard } from "../../dist/protocol/budget/weigh-postcard.js";
import { mostWeight } from "../../dist/protocol/budget/weight-bound.js";
import { conversions, randomLayout, randomValueOf } from "../postcard/random-layouts.ts";
import { randomSchema, randomValue } from "../postcard/random-schemas.ts";
import { damage } from "../postcard/random-values.ts";
import { read, written } from "../postcard/run-codec.ts";
import { forAll } from "../support/property.ts";

const sample = fc.oneof(
  randomLayout.chain((layout) => randomValueOf(layout).map((value) => ({ layout, conversions, value }))),
  randomSchema().chain((schema) => randomValue(schema).map((value) => ({ ...lower(schema), value }))),
);

function weightOf(layout: Layout, bytes: Uint8Array): number {
  const budget = new Budget(Infinity);
  chargePostcard(budget, layout, createReader(bytes));
  return budget.spent;
}

test("whatever a codec reads, the budget reads to the same end, and weighs within the bound", () =>
  forAll(fc.tuple(sample, damage), ([{ layout, conversions, value }, spoil]) => {
    const codec = closureCodec(layout, conversions);
    const valid = written(codec, value).bytes;
    fc.pre(valid instanceof Uint8Array);
    for (const input of [valid, spoil(valid)]) {
      const { end } = read(codec, input);
      if (end === undefined) continue;
      const bytes = input.subarray(0, end);
      assert(weightOf(layout, bytes) <= mostWeight(layout, end));
      // A string after the value adds to the weight only if it is found.
      const pair: Layout = { kind: "tuple", elements: [{ layout }, { layout: { kind: "string" } }] };
      const withText = (length: number) =>
        weightOf(pair, Uint8Array.of(...bytes, length, ...Array(length).fill(97)));
      assert.equal(withText(100) - withText(0), 200);
    }
  }));

import fc from "fast-check";
import { expect, test } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { reachable } from "../../dist/postcard/layout/layout.js";
import { Misfit } from "../../dist/postcard/wire/misfit.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { fromJson } from "../../dist/protocol/from-json.js";
import { toJson } from "../../dist/protocol/to-json.js";
import { conversions, randomLayout, randomValueOf } from "../postcard/random-layouts.ts";
import { forAll, forAllAsync } from "../support/property.ts";

const layouts = randomLayout.filter((root) =>
  [...reachable([root])].every((part) => !("length" in part && part.length !== undefined)),
);
const throughText = (json: unknown) => JSON.parse(JSON.stringify(json));

test("what is written can be read, and is then written the same", async () => {
  // In these, two values may share a spelling, and the one that is read may have a shorter one.
  const exact = layouts.filter((root) =>
    [...reachable([root])].every(({ kind }) => !/^(union|set|map)$/.test(kind)),
  );
  const cases = exact.chain((layout) => fc.tuple(fc.constant(layout), randomValueOf(layout)));
  await forAllAsync(cases, async ([layout, value]) => {
    const written = async (given: unknown) => throughText(await toJson(layout, given, conversions));
    const once = await written(fromJson(layout, await written(value), conversions));
    expect(await written(fromJson(layout, once, conversions))).toEqual(once);
  });
});

test("the spelling of every value is read as a value of its type", async () => {
  const cases = layouts.chain((layout) => fc.tuple(fc.constant(layout), randomValueOf(layout)));
  await forAllAsync(cases, async ([layout, value]) => {
    const read = fromJson(layout, throughText(await toJson(layout, value, conversions)), conversions);
    expect(() => encode(closureCodec(layout, conversions).write, read)).not.toThrow();
  });
});

test("any JSON is refused with a misfit, or is read as a value that the postcard codec takes", () => {
  forAll(
    fc.tuple(layouts, fc.jsonValue({ maxDepth: 2 })),
    ([layout, json]) => {
      let value: unknown;
      try {
        value = fromJson(layout, json, conversions);
      } catch (error) {
        expect(error).toBeInstanceOf(Misfit);
        return;
      }
      expect(() => encode(closureCodec(layout, conversions).write, value)).not.toThrow();
    },
    500,
  );
});

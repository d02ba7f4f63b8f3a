import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { describeLayouts } from "../../dist/postcard/layout/description.js";
import { reachable, type Layout } from "../../dist/postcard/layout/layout.js";
import { readDescription } from "../../dist/postcard/layout/read-description.js";
import { Misfit } from "../../dist/postcard/wire/misfit.js";
import { forAll } from "../support/property.ts";
import { conversions, randomLayout } from "./random-layouts.ts";
import { read } from "./run-codec.ts";

const description = (...entries: unknown[]) => JSON.stringify([1, [0], ...entries]);

/** Entries of which each holds the next, down to a literal. */
const chain = (length: number, entry: (next: number) => unknown) =>
  description(...Array.from({ length }, (_, i) => entry(i + 1)), ["literal", "1"]);

test("a description is the text that docs/protocol.md shows", () => {
  const id = { name: "id", layout: { kind: "f64" } } as const;
  const roots: Layout[] = [
    { kind: "tuple", elements: [id], parameters: true },
    { kind: "seq", item: { kind: "string" } },
  ];
  const text = '[1,[0,1],["parameters",[["id",2,0]]],["seq",3],"f64","string"]';
  expect(describeLayouts(roots)).toBe(text);
  expect(readDescription(text)).toEqual(roots);
});

test("layouts come back from their description, but for the order of keys and the source of patterns", () => {
  forAll(randomLayout, (layout) => {
    const expected = structuredClone(layout);
    for (const part of reachable([expected])) {
      if (part.kind === "struct") delete part.keys;
      if (part.kind === "pattern") part.source = "";
    }
    expect(readDescription(describeLayouts([layout]))).toEqual([expected]);
  });
});

test.each<[string, string, RegExp]>([
  ["text that is not JSON", "[1,", /expected JSON/],
  ["a later version", '[2,[0],"u8"]', /version 1 .* got number 2/],
  ["an unknown kind", description(["constructor"]), /a known kind .* "constructor"/],
  ["a detail too many", description(["seq", 0, 1]), /at most 2 elements/],
  ["a position past the end", description(["seq", 1]), /an entry's position/],
  ["a property as a position", description(["seq", "length"]), /an entry's position/],
  ["an object as a literal", description(["literal", "{}"]), /a literal/],
  ["a global as a typed array", description(["typedArray", "Function"]), /a typed array/],
  ["a repeated field", '[1,[0],["struct",[["a",1,0],["a",1,0]]],"u8"]', /each name once/],
  ["a rest element that is no array", description(["tuple", [[null, 1, 2]]], "u8"), /a seq as a rest/],
  ["an index with dates as keys", description(["struct", [], [[1, 1]]], "date"), /an index's key/],
  ["a long text", description(["pattern", "a".repeat(300_000)]), /262144 characters/],
  ["many entries", description(...Array(9000).fill("u8")), /at most 8194 elements/],
  ["deep nesting", chain(300, (next) => ["seq", next]), /256 levels/],
  ["a class whose plain form is itself", description(["custom", "A", 0]), /256 levels/],
  ["a huge value of no bytes", chain(40, (next) => ["array", next, 2]), /16384 parts/],
])("%s is refused", (_, text, message) => {
  expect(() => readDescription(text)).toThrow(message);
});

test("a damaged description is refused, or gives layouts that decode or refuse any bytes", () => {
  const replacement = fc.oneof(fc.nat(6), fc.constantFrom("u8", "seq", "struct", "union"), fc.jsonValue());
  const anyClass = new Proxy({}, { get: () => conversions.Money });
  forAll(
    fc.tuple(randomLayout, fc.nat(), replacement, fc.uint8Array()),
    ([layout, place, junk, bytes]) => {
      const json: unknown = JSON.parse(describeLayouts([layout]));
      let count = 0;
      JSON.stringify(json, (_, value) => (count++, value));
      let left = place % count;
      let roots: Layout[];
      try {
        roots = readDescription(JSON.stringify(json, (_, value) => (left-- === 0 ? junk : value)));
      } catch (error) {
        return assert.ok(error instanceof Misfit, error as Error);
      }
      for (const root of roots) read(closureCodec(root, anyClass), bytes);
    },
    1000,
  );
});

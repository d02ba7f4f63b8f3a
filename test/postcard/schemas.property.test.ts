import assert from "node:assert/strict";
import * as other from "@variegated-coffee/serde-postcard-ts";
import fc from "fast-check";
import * as p from "pu-239/postcard";
import { expect, test } from "vitest";
import { forAll } from "../support/property.ts";
import { randomSchema, randomValue } from "./random-schemas.ts";
import { damage } from "./random-values.ts";
import { framings } from "./vector-schemas.ts";

const sample = randomSchema().chain((schema) => fc.tuple(fc.constant(schema), randomValue(schema)));
const framing = fc.constantFrom("plain", ...Object.keys(framings));

test("values come back equal, in every framing", () => {
  forAll(
    fc.tuple(sample, framing),
    ([[schema, value], name]) => {
      const bytes = framings[name].write(schema, value);
      assert.deepEqual(p.unwrap(framings[name].read(schema, bytes)), { value, bytesRead: bytes.length });
    },
    600,
  );
});

test("serializedSize, serializeInto and offsets agree with serialize", () => {
  forAll(fc.tuple(sample, fc.nat(5)), ([[schema, value], offset]) => {
    const bytes = p.serialize(schema, value);
    const buffer = new Uint8Array(offset + bytes.length + 1).fill(0xee);
    expect(p.serializedSize(schema, value)).toBe(bytes.length);
    expect(p.serializeInto(schema, value, buffer, offset)).toBe(bytes.length);
    assert.deepEqual([...buffer], [...Array(offset).fill(0xee), ...bytes, 0xee]);
    assert.deepEqual(p.deserialize(schema, buffer, offset), { value, bytesRead: bytes.length });
  });
});

test("valid values give the bytes and values of serde-postcard-ts", () => {
  // That package refuses `undefined` for a unit inside a container, so `{}` stands for it.
  const shared = randomSchema(true).chain((schema) => fc.tuple(fc.constant(schema), randomValue(schema, {})));
  forAll(
    shared,
    ([schema, value]) => {
      const bytes = p.serialize(schema, value);
      assert.deepEqual(bytes, other.serialize(schema as other.Schema, value));
      // It drops a leading U+FEFF when it reads.
      if (Buffer.from(bytes).includes("\ufeff")) return;
      assert.deepEqual(p.deserialize(schema, bytes), other.deserialize(schema as other.Schema, bytes));
    },
    600,
  );
});

test("damaged bytes give a value that fits the schema, or a DeserializeError with its place", () => {
  forAll(
    fc.tuple(sample, framing, fc.array(damage, { minLength: 5, maxLength: 5 })),
    ([[schema, value], name, damages]) => {
      const intact = framings[name].write(schema, value);
      for (const bytes of damages.map((apply) => apply(intact))) {
        const result = framings[name].read(schema, bytes);
        if (result.ok) {
          expect(result.value.bytesRead).toBeLessThanOrEqual(bytes.length);
          p.serialize(schema, result.value.value);
          continue;
        }
        expect(result.error).toBeInstanceOf(p.DeserializeError);
        expect(result.error.offset).toBeLessThanOrEqual(bytes.length);
        // Any other cause would be a crash that was only wrapped.
        expect(String(result.error.cause)).toMatch(/^(undefined|Error: not 16 bytes)$/);
      }
    },
    400,
  );
});

test("the accumulator finds every frame, however the bytes are cut", () => {
  const schema = p.bytes();
  const message = fc.oneof(
    fc.uint8Array({ max: 2 }),
    fc.uint8Array({ min: 1, minLength: 248, maxLength: 258 }),
  );
  forAll(
    fc.tuple(fc.array(message), fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 })),
    ([messages, sizes]) => {
      const line = Buffer.concat(messages.map((value) => p.serializeCobs(schema, value)));
      const frames = new p.CobsAccumulator(schema);
      const found = [];
      for (let pos = 0, i = 0; pos < line.length; i++) {
        const chunk = line.subarray(pos, (pos += sizes[i % sizes.length]));
        found.push(...frames.feed(chunk));
        chunk.fill(0);
      }
      assert.deepEqual([...found, ...frames.finish()], messages.map(p.ok));
    },
  );
});

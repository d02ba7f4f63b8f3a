import fc from "fast-check";
import { expect, test } from "vitest";
import * as web from "../../dist/postcard/wire/memory.js";
import * as node from "../../dist/postcard/wire/memory.node.js";
import { createReader } from "../../dist/postcard/wire/reader.js";

test.each([
  ["browsers", web],
  ["Node", node],
])("%s read floats from any part of a buffer, and never past the input's end", (_, { readF32, readF64 }) => {
  const property = fc.property(
    fc.uint8Array({ minLength: 32, maxLength: 32 }),
    fc.nat(8),
    (buffer, start) => {
      const expected = Buffer.from(buffer);
      const reader = createReader(buffer.subarray(start, start + 16), 1);
      expect([readF64(reader), readF32(reader)]).toEqual([
        expected.readDoubleLE(start + 1),
        expected.readFloatLE(start + 9),
      ]);
      expect(() => readF32(reader)).toThrow("expected f32, got the end of the input (byte 13)");
    },
  );
  fc.assert(property, { seed: 239, numRuns: 100 });
});

// Holds the schemas of `gen openapi`, as Ajv reads them, to the server's own JSON reader and writer.
import fc from "fast-check";
import { expect, test } from "vitest";
import { declare } from "../../dist/generators/openapi/components.js";
import { integerType, rangePattern } from "../../dist/generators/openapi/integers.js";
import { Undescribable } from "../../dist/generators/openapi/json-schema.js";
import { schemaOf } from "../../dist/generators/openapi/schemas.js";
import { reachable, type Layout } from "../../dist/postcard/layout/layout.js";
import { loosen } from "../../dist/postcard/layout/loosen.js";
import { Misfit } from "../../dist/postcard/wire/misfit.js";
import { fromJson } from "../../dist/protocol/from-json.js";
import { toJson } from "../../dist/protocol/to-json.js";
import { conversions, randomLayout, randomValueOf } from "../postcard/random-layouts.ts";
import { validatorFor } from "../support/json-schema.ts";
import { forAll, forAllAsync } from "../support/property.ts";

const throughText = (json: unknown) => JSON.parse(JSON.stringify(json));

function schemaFor(layout: Layout, form: string): [schema: object, components: object] {
  const components = [];
  const schema = schemaOf(layout, "Root", { form, owner: "Root", finite: false, components });
  return throughText([schema, declare(components)]);
}

/** TypeScript has no array of a fixed length, and it flattens a union's members, or reduces them to `unknown`. */
function isFromTypeScript(layout: Layout): boolean {
  if (layout.kind !== "union") return layout.length === undefined;
  return layout.members.every(({ kind }) => !/^(any|void|option|union)$/.test(kind));
}

function isUsable(root: Layout): boolean {
  try {
    schemaFor(root, "input");
  } catch (error) {
    if (error instanceof Undescribable) return false;
    throw error;
  }
  // Ajv passes over properties with these names.
  const blindsAjv = (part: Layout) => part.fields?.some(({ name }) => name === "" || name === "__proto__");
  return [...reachable([root])].every((part) => isFromTypeScript(part) && !blindsAjv(part));
}

const cases = randomLayout
  .filter(isUsable)
  .chain((layout) =>
    fc.tuple(fc.constant(layout), fc.array(randomValueOf(layout), { minLength: 2, maxLength: 2 })),
  );

/** RFC 3339 has no year of more than four digits, which docs/openapi.md says. */
const withNearDates = (json: unknown) =>
  JSON.parse(JSON.stringify(json).replace(/"[+-]\d{6}(?=-\d\d-\d\dT)/g, '"2024'));

const limits = [7, 8, 15, 16, 31, 32, 63, 64, 127, 128].flatMap((bits) => {
  const limit = 2n ** BigInt(bits);
  return [limit - 1n, limit, -limit, -limit - 1n];
});
/** Values at the edges of every kind of leaf. */
const NEAR_MISSES = [
  [null, true, [], {}, [null], [[1, 2]], { tag: 0 }],
  [0, 1, -1, 7, -1.5, 2 ** 53 - 1, 2 ** 53, 3.4028235677973362e38, 3.4028235677973366e38],
  [
    "",
    "a",
    "ab",
    "😀",
    "7",
    "-0",
    "1.5",
    "NaN",
    "-Infinity",
    "id/\n!",
    "+/8=",
    "-_8",
    "aGk==",
    "https://a.example/",
  ],
  [
    "2026-01-05T09:30:00+01:00",
    "2026-01-05 09:30:00.120000Z",
    "2026-02-30T00:00:00Z",
    "2026-01-05T09:30:00.0001Z",
  ],
  limits.flatMap((limit) => [String(limit), Number(limit)]),
].flat();

/** The value with one part replaced, dropped or added, in each way that `pick` leads to. */
function* variants(json: any, pick: () => unknown): Generator {
  for (let i = 0; i < 12; i++) yield pick();
  if (typeof json !== "object" || json === null) return;
  const entries = Object.entries(json);
  const rebuild = (list: [string, unknown][]) =>
    Array.isArray(json) ? list.map(([, item]) => item) : Object.fromEntries(list);
  for (const key of ["extra", "7", "07", "-1.5", "id/x"])
    yield rebuild([...entries, [key, entries.at(-1)?.[1] ?? pick()]]);
  for (const [i, [key, item]] of entries.slice(0, 4).entries()) {
    yield rebuild(entries.toSpliced(i, 1));
    for (const variant of variants(item, pick)) yield rebuild(entries.with(i, [key, variant]));
  }
}

function reads(layout: Layout, json: unknown): boolean {
  try {
    fromJson(layout, json, conversions);
    return true;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}

test("the input's schema takes exactly what the server reads", async () => {
  const verdicts = { true: 0, false: 0 };
  await forAllAsync(
    fc.tuple(cases, fc.nat(NEAR_MISSES.length)),
    async ([[layout, values], start]) => {
      const fits = validatorFor(...schemaFor(layout, "input"));
      let turn = start;
      const pick = () => NEAR_MISSES[(turn += 11) % NEAR_MISSES.length];
      for (const value of values) {
        const json = withNearDates(await toJson(layout, value, conversions));
        const all = [json, ...variants(json, pick)];
        // A large value has thousands, of which an even sample is enough.
        for (const given of all.filter((_, i) => i % Math.ceil(all.length / 150) === 0)) {
          const verdict = reads(layout, given);
          if (fits(given) !== verdict)
            throw new Error(`the server says ${verdict} to ${JSON.stringify(given)}`);
          verdicts[`${verdict}`]++;
        }
      }
    },
    80,
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(0);
});

test("the result's schema takes what the server writes, and so does that of an inferred result", async () => {
  const results = cases.chain(([layout, values]) =>
    fc.tuple(
      fc.constant(layout),
      fc.constant(values),
      fc.array(randomValueOf(loosen(layout)), { maxLength: 3 }),
    ),
  );
  await forAllAsync(
    results,
    async ([layout, values, looseValues]) => {
      const written = (by: Layout, list: unknown[]) =>
        Promise.all(list.map(async (value) => withNearDates(await toJson(by, value, conversions))));
      const [strict, loose] = [await written(layout, values), await written(loosen(layout), looseValues)];
      const fitsStrict = validatorFor(...schemaFor(layout, "output"));
      const fitsLoose = validatorFor(...schemaFor(loosen(layout), "loose"));
      expect(strict.filter((json) => !fitsStrict(json))).toEqual([]);
      expect([...strict, ...loose].filter((json) => !fitsLoose(json))).toEqual([]);
    },
    40,
  );
});

test("an integer type's pattern matches exactly its range", () => {
  const kinds = fc.constantFrom("u8", "i8", "u16", "i32", "u64", "i64", "u128", "i128");
  forAll(
    fc.tuple(kinds, fc.boolean(), fc.integer({ min: -9, max: 9 }), fc.nat(39)),
    ([kind, isHigh, step, digit]) => {
      const type = integerType({ kind })!;
      const value =
        (isHigh ? type.max : type.min) + BigInt(step) * 10n ** BigInt(digit % String(type.max).length);
      for (const padded of [true, false])
        expect(new RegExp(rangePattern(type, padded)).test(String(value))).toBe(
          value >= type.min && value <= type.max,
        );
    },
    1000,
  );
});

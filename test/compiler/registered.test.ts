import { beforeAll, expect, test } from "vitest";
import { buildBoth, type Built } from "../support/compile.ts";
import { bytesOf, hexOf } from "../support/hex.ts";

const FILES = {
  "pu-239.config.ts": 'export default { types: "./src/wire.ts" };',
  "src/classes.ts": `
    export class Money { constructor(readonly cents: bigint) {} double() { return new Money(this.cents * 2n); } }
    export class Range { private constructor(readonly ends: [Money, Money]) {} static of(a: Money, b: Money) { return new Range([a, b]); } }`,
  "src/wire.ts": `
    import { wireType, type u64 } from "pu-239";
    import { Money, Range } from "./classes";
    export const money = wireType(Money, {
      encode: (value): u64 => value.cents,
      decode(cents) { if (cents > 100n) throw new Error("too much"); return new Money(cents); },
    });
    const ranges = wireType(Range, { encode: (range) => range.ends, decode: (ends) => Range.of(...ends) });
    export { ranges as range };
    export const regExp = wireType(RegExp, { encode: ({ source, flags }) => ({ source, flags }), decode: (p) => new RegExp(p.source, p.flags) });`,
  "src/main.ts": `
    import { server } from "pu-239";
    import { Money, Range } from "./classes";
    export { Money, Range };
    export const double = server(async (price: Money) => price.double(), { id: 128n });
    export const nested = server(async (all: Map<string, { range?: Range; pattern: RegExp }>) => all);
    export const either = server(async (value: Money | Range | { cents: bigint } | string | null) => value);
    export const frozen = server(async (price: Readonly<Money>) => price.double());
    export const picked = server(async (price: Pick<Money, "cents">) => price);
    export const branded = server(async (price: Money & { __brand: "net" }) => price.double());`,
};

let built: Built;
beforeAll(async () => void (built = await buildBoth(FILES)));

test("an instance travels as its plain type, and is an instance again on each side", async () => {
  const { Money, double, frozen, branded } = built.client;
  for (const call of [double, frozen, branded])
    expect(await call(new Money(2n))).toStrictEqual(new Money(4n));
  expect(await built.client.picked(new Money(2n))).toStrictEqual({ cents: 2n });
  expect(hexOf(await built.api.dispatch(bytesOf("80 01 02")))).toBe("04");
});

test("inside containers, unions and other registered types", async () => {
  const { Money, Range, nested, either } = built.client;
  const range = Range.of(new Money(1n), new Money(2n));
  const all = new Map([["a", { range, pattern: /a+/gi }]]);
  expect(await nested(all)).toStrictEqual(all);
  for (const value of [new Money(1n), range, { cents: 1n }, "a", null])
    expect(await either(value)).toStrictEqual(value);
});

test("what is not an instance is not sent, and what decode refuses is an invalid argument", async () => {
  await expect(built.client.double({ cents: 1n })).rejects.toThrow("at price expected money");
  await expect(built.api.dispatch(bytesOf("80 01 7f"))).rejects.toMatchObject({ code: "invalid_argument" });
});

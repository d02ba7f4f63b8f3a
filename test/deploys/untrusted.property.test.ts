/** A caller's description is input like any other: whatever it says, the server answers soon and stays small. */
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { describeLayouts } from "../../dist/postcard/layout/description.js";
import { writeString } from "../../dist/postcard/wire/strings.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { conversions, randomLayout, randomValueOf } from "../postcard/random-layouts.ts";
import { damage } from "../postcard/random-values.ts";
import { failureOf } from "../runtime/app.ts";
import { forAllAsync } from "../support/property.ts";
import { kind, literal, parameters, PLACE, seq, serverWith, struct, union } from "./two-builds.ts";

const [STRING, ANY, VOID] = ["string", "any", "void"].map(kind);

function described(description: string, args: Iterable<number> = []): Buffer {
  const texts = [PLACE, "f", description].map((text) => encode(writeString, text) as Uint8Array);
  return Buffer.concat([Buffer.of(4, 0), ...texts, Buffer.of(200, 1), Buffer.from([...args])]);
}

const many = <T>(count: number, make: (i: number) => T) => Array.from({ length: count }, (_, i) => make(i));
const optionalFields = (count: number) => Object.fromEntries(many(count, (i) => [`f${i}?`, STRING]));
const taking = (x: unknown) => ({ args: parameters({ x }), result: VOID });
const saying = ({ args, result }) => describeLayouts([args, result]);

/** Replaces some of a description's values, so that it stays JSON and gets past the parser. */
const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.oneof(
      fc.nat(9),
      fc.constantFrom<unknown>("any", "never", "f64", "__proto__", [], null, ["union", [2]]),
    ),
  ),
  { maxLength: 3 },
);

function edited(description: string, list: [number, unknown][]): string {
  const root = JSON.parse(description);
  for (const [at, value] of list) {
    const arrays = [root];
    for (const array of arrays) arrays.push(...array.filter(Array.isArray));
    const places = arrays.flatMap((array) => array.map((_, i) => [array, i]));
    const [array, i] = places[at % places.length];
    array[i] = structuredClone(value);
  }
  return JSON.stringify(root);
}

test("a damaged description or request is answered, and never with an internal error", () =>
  forAllAsync(
    fc.tuple(
      randomLayout.chain((layout) => fc.tuple(fc.constant(layout), randomValueOf(layout))),
      fc.boolean(),
      edits,
      fc.option(damage, { freq: 2 }),
    ),
    async ([[layout, value], takesAny, list, harm]) => {
      let bytes: Uint8Array;
      try {
        bytes = encode(closureCodec(layout, conversions).write, value) as Uint8Array;
      } catch {
        return fc.pre(false);
      }
      const ours = { args: parameters({ x: takesAny ? ANY : layout }), result: layout };
      const request = described(edited(describeLayouts([parameters({ x: layout }), layout]), list), bytes);
      const { runs, dispatch } = serverWith(ours, value);
      const code = await dispatch(harm?.(request) ?? request).then(
        () => "ok",
        (error) => error.code,
      );
      expect(
        runs.length > 0
          ? ["ok", "outdated_result"]
          : ["ok", "unknown_function", "invalid_argument", "too_large"],
      ).toContain(code);
    },
    300,
  ));

// prettier-ignore
test.each<[string, any, () => Buffer, string]>([
  ["that is too long", taking(ANY), () => described(" ".repeat(300_000)), "unknown_function"],
  ["of a later version", taking(ANY), () => described("[2,[]]"), "unknown_function"],
  ["without parameters", taking(ANY), () => described('[1,[0,0],"void"]'), "unknown_function"],
  ["of an array that holds itself", taking(ANY), () => described('[1,[0,1],["parameters",[["x",2,0]]],"void",["seq",2]]', many(50_000, () => 1)), "invalid_argument"],
  ["of four billion literals", taking(seq(STRING)), () => described(saying(taking(seq(literal("a")))), [255, 255, 255, 255, 15]), "too_large"],
  ["of one long literal, many times", taking(seq(STRING)), () => described(saying(taking(seq(literal("a".repeat(20_000))))), [255, 127]), "too_large"],
  ["of more members than can be compared", taking(union(...many(200, (i) => struct({ a: STRING, [`b${i}?`]: STRING })))), () => described(saying(taking(union(...many(500, () => struct({ a: kind("string") })))))), "too_large"],
])("a description %s is refused", async (_, ours, request, code) => {
  const { runs, dispatch } = serverWith(ours, undefined, { maxDecodedBytes: 2 ** 23 });
  expect([(await failureOf(dispatch(request()))).code, runs]).toEqual([code, []]);
});

test("the descriptions of a batch share its budget", async () => {
  const { runs, dispatch } = serverWith(taking(struct({})), undefined, { maxDecodedBytes: 2 ** 22 });
  const frames = many(50, (i) => {
    const request = described(
      saying(taking(struct(optionalFields(400 + i)))),
      many(400 + i, () => 0),
    );
    return Buffer.concat([Buffer.of(i, 16, (request.length & 127) | 128, request.length >> 7), request]);
  });
  const answer = await dispatch(Buffer.concat([Buffer.of(1), ...frames]));
  expect(Buffer.from(answer).includes("too_large")).toBe(true);
  expect(runs.length).toBeGreaterThan(0);
  expect(runs.length).toBeLessThan(15);
});

test("a result is not blown up to fill a caller's type", async () => {
  const args = parameters({});
  const { dispatch } = serverWith(
    { args, result: seq(struct({ id: STRING })) },
    many(5000, () => ({ id: "" })),
  );
  const request = described(describeLayouts([args, seq(struct(optionalFields(5000)))]));
  expect(await failureOf(dispatch(request))).toMatchObject({
    code: "outdated_result",
    message: expect.stringContaining("would cost too much"),
  });
});

test.each([struct({ id: STRING, "secret?": STRING }), ANY])(
  "a caller gets nothing that the function's type does not name",
  async (wanted) => {
    const args = parameters({});
    const { dispatch } = serverWith(
      { args, result: struct({ id: STRING }) },
      { id: "shown", secret: "hidden" },
    );
    const answer = Buffer.from(await dispatch(described(describeLayouts([args, wanted]))));
    expect([answer.includes("shown"), answer.includes("hidden")]).toEqual([true, false]);
  },
);

test("no code and no regular expression is made from a caller's text", async () => {
  const sources: string[] = [];
  for (const name of ["RegExp", "Function"] as const) {
    const construct = (target, args) => (sources.push(String(args)), new target(...args));
    vi.stubGlobal(name, new Proxy(globalThis[name], { construct }));
  }
  onTestFinished(() => void vi.unstubAllGlobals());
  const own = { kind: "pattern", source: "^own$", text: "`own`" };
  const theirs = { kind: "pattern", source: "theirs", text: "theirs" };
  const { runs, dispatch } = serverWith({ args: parameters({ x: own }), result: STRING }, "a");
  await dispatch(described(describeLayouts([parameters({ x: theirs }), theirs]), Buffer.from("\u0003own")));
  expect(runs).toEqual([["own"]]);
  expect(sources.join()).toContain("^own$");
  expect(sources.join()).not.toContain("theirs");
});

test("a comparison is remembered, until many others have come", async () => {
  const { dispatch } = serverWith(taking(struct({})), undefined);
  const parse = vi.spyOn(JSON, "parse");
  onTestFinished(() => parse.mockRestore());
  const first = saying(taking(struct({})));
  const timesRead = async () => {
    await dispatch(described(first));
    return parse.mock.calls.filter(([text]) => text === first).length;
  };
  expect([await timesRead(), await timesRead()]).toEqual([1, 1]);
  for (let i = 0; i < 40; i++) await dispatch(described(first + " ".repeat(20_000 + i)));
  expect(await timesRead()).toBe(2);
});

test("arguments whose type has not changed cost no more than those of a plain call", async () => {
  const args = parameters({ x: seq(kind("u8")) });
  const { runs, dispatch } = serverWith({ args, result: literal("a") }, "a", { maxDecodedBytes: 2 ** 22 });
  await dispatch(described(describeLayouts([args, STRING]), [128, 128, 8, ...new Uint8Array(2 ** 17)]));
  expect(runs[0][0]).toHaveLength(2 ** 17);
});

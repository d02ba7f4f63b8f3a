/** Changes random types at random, and holds each call's outcome to the table in docs/deploys.md. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { describeLayouts } from "../../dist/postcard/layout/description.js";
import { createReader } from "../../dist/postcard/wire/reader.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { ALL, bridge, NONE, SOME } from "../../dist/protocol/fit/index.js";
import { conversions, randomLayout, randomValueOf } from "../postcard/random-layouts.ts";
import { forAllAsync } from "../support/property.ts";
import {
  kind,
  literal,
  nullable,
  parameters,
  seq,
  serverWith,
  struct,
  stubWith,
  union,
} from "./two-builds.ts";

const [STRING, NUMBER, VOID] = ["string", "f64", "void"].map(kind);

function roundTrip(layout: any, value: unknown): unknown {
  const { write, read } = closureCodec(layout, conversions);
  return read(createReader(encode(write, value) as Uint8Array));
}

/** A random type with a value, as its codec gives that back. A few values have no one member of a union. */
const sample = randomLayout
  .chain((layout) => randomValueOf(layout).map((value) => ({ layout, value })))
  .map(({ layout, value }) => {
    try {
      const once = roundTrip(layout, value);
      expect(roundTrip(layout, once)).toStrictEqual(once);
      return { layout, value: once };
    } catch {
      return { layout: STRING, value: "text" };
    }
  });
type Sample = { layout: any; value: any };
const defined = sample.filter(({ value }) => value !== undefined);

const MISFIT = Symbol("the value does not fit");

/** A sender's type and a receiver's, a value that is sent, and the one that must arrive. */
interface Change {
  from: any;
  to: any;
  sent: unknown;
  arrives: unknown;
  verdict: number;
}
type Row = (
  kept: Sample,
  other: Sample,
) => [from: any, to: any, verdict: number, sent: unknown, arrives?: unknown];

const tagged = (tag: string, layout: unknown) => struct({ tag: literal(tag), v: layout });
const letters = (text: string) => union(...text.split("").map(literal));
const tuple = (...parts: unknown[]) => ({ kind: "tuple", elements: parts.map((layout) => ({ layout })) });
const record = (value: unknown) => ({ kind: "struct", fields: [], indexes: [{ key: STRING, value }] });

// prettier-ignore
const EITHER_WAY: Record<string, Row> = {
  "nothing changes": (a) => [a.layout, a.layout, ALL, a.value],
  "only the order of a union's members changes": () => [letters("ab"), letters("ba"), ALL, "a"],
  "the receiver has another optional field": (a, b) => [struct({ m: a.layout }), struct({ m: a.layout, "b?": b.layout }), ALL, { m: a.value }],
  "the receiver has another required field": (a, b) => [struct({ m: a.layout }), struct({ m: a.layout, b: b.layout }), NONE, { m: a.value }],
  "a field is renamed": (a) => [struct({ m: a.layout }), struct({ n: a.layout }), NONE, { m: a.value }],
  "the receiver's field is optional": (_, b) => [struct({ b: b.layout }), struct({ "b?": b.layout }), ALL, { b: b.value }],
  "the sender's field is optional, and there": () => [struct({ "b?": STRING }), struct({ b: STRING }), SOME, { b: "x" }],
  "the sender's field is optional, and absent": () => [struct({ "b?": STRING }), struct({ b: STRING }), SOME, {}, MISFIT],
  "a type changes": () => [STRING, NUMBER, NONE, "1"],
  "a type changes beside null": () => [nullable(STRING), nullable(kind("date")), NONE, null],
  "a type changes in an empty array": () => [seq(kind("u32")), seq(kind("u64")), NONE, []],
  "a tuple changes its length": (a) => [tuple(a.layout), tuple(a.layout, STRING), NONE, [a.value]],
  "the receiver's range is wider": () => [kind("i8"), NUMBER, ALL, -7],
  "the sender's range is wider, and the value fits": () => [NUMBER, kind("u8"), SOME, 255],
  "the sender's range is wider, and the value is over": () => [kind("u16"), kind("u8"), SOME, 256, MISFIT],
  "the value would be rounded": () => [NUMBER, kind("f32"), SOME, 0.1, MISFIT],
  "the receiver takes null": () => [STRING, nullable(STRING), ALL, "x"],
  "the sender may send null, and does not": () => [nullable(STRING), STRING, SOME, "x"],
  "the sender sends null": () => [nullable(STRING), STRING, SOME, null, MISFIT],
  "the receiver has more literals, which move the others": () => [letters("bd"), letters("abcd"), ALL, "b"],
  "the sender has more literals": () => [letters("abcd"), letters("bd"), SOME, "d"],
  "the sender sends a literal of its own": () => [letters("abcd"), letters("bd"), SOME, "a", MISFIT],
  "literals widen to a string": () => [letters("ab"), STRING, ALL, "b"],
  "a string narrows to literals": () => [STRING, letters("ab"), SOME, "b"],
  "the receiver has more tagged members": (a) => [union(tagged("b", a.layout), tagged("c", STRING)), union(tagged("a", a.layout), tagged("c", STRING), tagged("b", a.layout)), ALL, { tag: "b", v: a.value }],
  "the sender sends a tagged member of its own": (a) => [union(tagged("a", a.layout), tagged("b", a.layout)), tagged("b", a.layout), SOME, { tag: "a", v: a.value }, MISFIT],
  "a tagged member that is not sent changes": (a) => [union(tagged("a", a.layout), tagged("b", STRING)), union(tagged("a", a.layout), tagged("b", NUMBER)), NONE, { tag: "a", v: a.value }],
  "the sender sends an untagged member of its own": () => [union(struct({ "a?": STRING }), struct({ error: STRING })), struct({ "a?": STRING }), SOME, { error: "x" }, MISFIT],
  "the sender has another kind of array": () => [union(seq(STRING), seq(NUMBER)), seq(STRING), SOME, ["x"]],
  "a tuple widens to an array": (a) => [tuple(a.layout, a.layout), seq(a.layout), ALL, [a.value, a.value]],
  "an object widens to a record": (a) => [struct({ m: a.layout }), record(a.layout), ALL, { m: a.value }],
  "an object widens to unknown": () => [struct({ n: kind("u8"), t: tuple(literal("x"), kind("date")) }), kind("any"), ALL, { n: 1, t: ["x", new Date(5)] }],
  "unknown narrows to an object": () => [kind("any"), struct({ n: kind("u8"), t: seq(STRING) }), SOME, { t: ["x"], n: 1 }],
  "unknown holds something else": () => [kind("any"), struct({ n: kind("u8") }), SOME, { n: "1" }, MISFIT],
};

// prettier-ignore
const ARGUMENTS: Record<string, Row> = {
  "a required field is lost": (a) => [struct({ m: a.layout, b: STRING }), struct({ m: a.layout }), NONE, { m: a.value, b: "" }],
  "an optional field is lost, and not carried": (a, b) => [struct({ m: a.layout, "b?": b.layout }), struct({ m: a.layout }), SOME, { m: a.value }],
  "an optional field is lost, and carried": (a, b) => [struct({ m: a.layout, "b?": b.layout }), struct({ m: a.layout }), SOME, { m: a.value, b: b.value }, MISFIT],
  "a record's entry has no field": () => [record(STRING), struct({ "a?": STRING }), SOME, { a: "x", b: "y" }, MISFIT],
};

// prettier-ignore
const RESULTS: Record<string, Row> = {
  "a required field is gained": (a, b) => [struct({ m: a.layout, b: b.layout }), struct({ m: a.layout }), ALL, { m: a.value, b: b.value }, { m: a.value }],
  "an optional field is gained": (a, b) => [struct({ m: a.layout, "z?": b.layout }), struct({ m: a.layout }), ALL, { m: a.value, z: b.value }, { m: a.value }],
  "members that differ only deep inside gain a field": () => {
    const both = (more: object) => union(struct({ v: struct({ a: STRING, ...more }) }), struct({ v: struct({ a: STRING, b: STRING, ...more }) }));
    return [both({ c: STRING }), both({}), ALL, { v: { a: "1", b: "2", c: "3" } }, { v: { a: "1", b: "2" } }];
  },
};

function recursive(layout: unknown) {
  const node = struct({ item: layout });
  node.fields.push({ name: "next", layout: seq(node) });
  return node;
}

/** Each puts a type, and a value of it, one level deeper, beside a part that does not change. */
// prettier-ignore
const PLACES: ((beside: Sample) => [(layout: any) => any, (value: any) => any])[] = [
  (s) => [(l) => struct({ k: l, s: s.layout }), (k) => ({ k, s: s.value })],
  () => [(l) => struct({ "k?": tuple(l) }), (v) => ({ k: [v] })],
  () => [(l) => nullable(seq(l)), (v) => [v, v]],
  () => [(l) => ({ kind: "set", item: l }), (v) => new Set([v])],
  () => [(l) => ({ kind: "map", key: STRING, value: l }), (v) => new Map([["k", v]])],
  () => [record, (k) => ({ k })],
  (s) => [(l) => tuple(s.layout, l), (v) => [s.value, v]],
  (s) => [(l) => union(STRING, tagged("x", s.layout), tagged("y", l)), (v) => ({ tag: "y", v })],
  () => [recursive, (item) => ({ item, next: [{ item, next: [] }] })],
];

function changes(rows: Record<string, Row>): fc.Arbitrary<Change & { name: string }> {
  const places = fc.array(fc.tuple(fc.constantFrom(...PLACES), sample), { maxLength: 3 });
  return fc
    .tuple(fc.constantFrom(...Object.keys(rows)), sample, defined, places)
    .map(([name, a, b, around]) => {
      const row = rows[name](a, b);
      let [from, to, , sent] = row;
      let arrives = row.length > 4 ? row[4] : sent;
      for (const [place, beside] of around) {
        const [wrapLayout, wrap] = place(beside);
        [from, to, sent] = [wrapLayout(from), wrapLayout(to), wrap(sent)];
        if (arrives !== MISFIT) arrives = wrap(arrives);
      }
      return { name, from, to, sent, arrives, verdict: row[2] };
    });
}

const outcomeOf = (call: Promise<unknown>) =>
  call.then(
    (value) => ({ value }),
    ({ code }) => ({ code }),
  );

test("a call's arguments arrive as they were sent, or nothing runs", () =>
  forAllAsync(
    changes({ ...EITHER_WAY, ...ARGUMENTS }),
    async ({ from, to, sent, arrives, verdict }) => {
      const theirs = { args: parameters({ first: STRING, x: from }), result: VOID };
      const ours = { args: parameters({ x: to, "extra?": STRING, first: STRING }), result: VOID };
      expect(bridge(describeLayouts([theirs.args, VOID]), ours).args.judgement.verdict).toBe(verdict);
      const { runs, dispatch } = serverWith(ours, undefined);
      const outcome = await outcomeOf(stubWith(theirs, dispatch)("1st", sent));
      expect([outcome, runs]).toStrictEqual(
        verdict === NONE || arrives === MISFIT
          ? [{ code: "unknown_function" }, []]
          : [{ value: undefined }, [[arrives, undefined, "1st"]]],
      );
    },
    200,
  ));

test("a result arrives as far as the caller knows it, or nothing runs, or it is outdated_result", () =>
  forAllAsync(
    changes({ ...EITHER_WAY, ...RESULTS }),
    async ({ from, to, sent, arrives, verdict }) => {
      const args = parameters({});
      const ours = { args, result: from };
      expect(bridge(describeLayouts([args, to]), ours).result.judgement.verdict).toBe(verdict);
      const { runs, dispatch } = serverWith(ours, sent);
      const outcome = await outcomeOf(stubWith({ args, result: to }, dispatch)());
      expect([outcome, runs.length]).toStrictEqual(
        verdict === NONE
          ? [{ code: "unknown_function" }, 0]
          : [arrives === MISFIT ? { code: "outdated_result" } : { value: arrives }, 1],
      );
    },
    200,
  ));

/** What a change of type may leave different: a Buffer for its bytes, -0 as an integer, `undefined` for absence. */
function essence(value: any): unknown {
  if (value instanceof Uint8Array) return { bytes: [...value] };
  if (value instanceof Set || value instanceof Map)
    return { [value.constructor.name]: [...value].map(essence) };
  if (Array.isArray(value))
    return value.slice(0, value.findLastIndex((item) => item !== undefined) + 1).map(essence);
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value === 0 ? 0 : value;
  const entries = Object.entries(value).filter(([, part]) => part !== undefined);
  return new Map(entries.map(([name, part]) => [name, essence(part)]));
}

/** A `nullish` option reads `undefined` as `null` by itself. Only the library's builders make one. */
const exactLayout = randomLayout.filter((layout) => !describeLayouts([layout]).includes('"nullish"'));

test("between any two types, an argument arrives whole or not at all, and as the verdict said", () =>
  forAllAsync(
    fc.tuple(sample, exactLayout, fc.constantFrom(0, 1, 2)),
    async ([{ layout, value }, other, mix]) => {
      const to = [other, union(other, kind("any")), union(other, layout)][mix];
      const theirs = { args: parameters({ x: layout }), result: VOID };
      const ours = { args: parameters({ x: to }), result: VOID };
      const { verdict } = bridge(describeLayouts([theirs.args, VOID]), ours).args.judgement;
      const { runs, dispatch } = serverWith(ours, undefined);
      const outcome = await outcomeOf(stubWith(theirs, dispatch)(value));
      if (mix === 2) expect(verdict).toBe(ALL);
      if (runs.length > 0) expect([verdict < NONE, essence(runs[0][0])]).toEqual([true, essence(value)]);
      else expect([verdict > ALL, outcome]).toEqual([true, { code: "unknown_function" }]);
    },
    200,
  ));

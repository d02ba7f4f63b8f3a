// For each kind of layout, the arguments that cost most to decode for their size. The functions are in
// bench/app/heavy. The benchmark sends these at full size, and test/runtime/budget.test.ts sends small ones.

export function varint(value) {
  const bytes = [];
  for (; value > 127; value = Math.floor(value / 128)) bytes.push((value % 128) | 128);
  return [...bytes, value];
}

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const text = (value) => join(varint(Buffer.byteLength(value)), value);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const repeated = (count, bytes) =>
  join(varint(count), Buffer.alloc(count * bytes.length, Buffer.from(bytes)));
const each = (count, make) => join(varint(count), Buffer.concat(times(count, (i) => Buffer.from(make(i)))));
const float = (value) => new Uint8Array(Float64Array.of(value).buffer);
const jsonList = (count, item) => `[${`${item},`.repeat(count - 1)}${item}]`;
const jsonEach = (count, make) => `[${times(count, make).join()}]`;

/** An array of one small element, over and over. `prefix` is the tag of an array in an `unknown` value. */
const many = (fn, bytes, json, prefix = []) => ({
  fn,
  postcard: (count) => join(prefix, repeated(count, bytes)),
  json: json && ((count) => jsonList(count, json)),
});

/** An array of one long string. */
const oneText = (fn, make) => ({
  fn,
  postcard: (count) => join([1], text(make(count))),
  json: (count) => JSON.stringify([make(count)]),
});

/** Undoes `value ^= value >> shift`, and `value *= odd`, on integers of `bits` bits. */
function unshift(value, shift) {
  for (let part = value >> shift; part > 0n; part >>= shift) value ^= part;
  return value;
}
function divider(odd, bits) {
  let inverse = odd;
  for (let i = 0; i < 6; i++) inverse = BigInt.asUintN(bits, inverse * (2n - odd * inverse));
  return (value) => BigInt.asUintN(bits, value * inverse);
}
const [by2057, by5, by32767] = [2057n, 5n, 32_767n].map((odd) => divider(odd, 32));
const [by65, by21, by262143] = [65n, 21n, 262_143n].map((odd) => divider(odd, 64));

/** Numbers that V8 puts in one bucket of a `Set`, found by running its hash functions backwards. */
export function collidingInteger(i) {
  const hash = BigInt.asUintN(32, (BigInt(i) << 15n) | (BigInt(i) >> 17n));
  return Number(BigInt.asIntN(32, by32767(unshift(by5(unshift(by2057(unshift(hash, 16n)), 4n)), 12n) + 1n)));
}
export function collidingFloat(i) {
  const bits = by262143(unshift(by21(unshift(by65(unshift(BigInt(i) << 32n, 22n)), 11n)), 31n) + 1n);
  const [value] = new Float64Array(BigUint64Array.of(bits).buffer);
  return Number.isFinite(value) ? value : i;
}

const name = (i) => i.toString(36).padStart(5, "k");
const longName = (i) => name(i).padStart(16_384, "k");
const zigzag = (value) => ((value << 1) ^ (value >> 31)) >>> 0;
/** The first 20 bits of a number that is scattered over its range. */
const flags = (i) => times(20, (bit) => (Math.imul(i, 0x9e3779b1) >>> bit) & 1);
const WIDE = "abcdefghij".split("").flatMap((letter) => [letter, `${letter}2`]);
const ideographs = (count) => times(count, (i) => String.fromCharCode(0x4e00 + (i % 20_000))).join("");
const DATE = '"2026-01-05T09:30:00.000Z"';

const keyed = (make) => ({
  fn: "record",
  postcard: (count) => each(count, (i) => join(text(make(i)), [1])),
  json: (count) => `{${times(count, (i) => `"${make(i)}":true`).join()}}`,
});
const stringSet = (make) => ({
  fn: "stringSet",
  postcard: (count) => each(count, (i) => text(make(i))),
  json: (count) => JSON.stringify(times(count, make)),
});
const intSet = (make) => ({
  fn: "intSet",
  postcard: (count) => each(count, (i) => varint(zigzag(make(i)))),
  json: (count) => jsonEach(count, make),
});

/** Each gives the function's one argument, with `count` of whatever makes it heavy, in postcard and in JSON. */
export const HEAVY_INPUTS = {
  "{ a?: string }[]": many("structs", [0], "{}"),
  "objects with 20 optional fields": {
    fn: "wide",
    postcard: (count) => each(count, (i) => flags(i).flatMap((flag) => (flag ? [1, 1] : [0]))),
    json: (count) =>
      jsonEach(
        count,
        (i) =>
          `{${flags(i)
            .flatMap((flag, bit) => (flag ? `"${WIDE[bit]}":true` : []))
            .join()}}`,
      ),
  },
  "[boolean][]": many("tuples", [1], "[true]"),
  "[string, ...boolean[]]": {
    fn: "rest",
    postcard: (count) => join([0], repeated(count, [1])),
    json: (count) => `[""${",true".repeat(count)}]`,
  },
  "boolean[][]": many("lists", [0], "[]"),
  "(string | null)[]": many("options", [0], "null"),
  "tagged unions": many("unions", [1], '{"kind":"b"}'),
  "untagged unions": many("overlaps", [2, 1], '{"c":true}'),
  "recursive types": many("trees", [1, 1, 0], '{"children":[{"children":[]}]}'),
  "u8[]": many("integers", [1], "1"),
  "number[]": { fn: "floats", json: (count) => jsonList(count, "0.1") },
  "i64[]": many("longs", [...Array(8).fill(255), 1], '"9007199254740993"'),
  "u128[]": many("widest", [...Array(18).fill(255), 3], `"${2n ** 128n - 1n}"`),
  "bigint[]": many("bigints", [1, 2], "1"),
  "a huge bigint": {
    fn: "bigints",
    postcard: (count) => join([1], repeated(count, [254])),
    json: (count) => jsonList(Math.ceil(count / 1e5), `"${"9".repeat(Math.min(count, 1e5))}"`),
  },
  "a huge bigint in an error's path": {
    fn: "bigintMap",
    postcard: (count) => join([1], repeated(count, [254]), [2]),
    isMalformed: true,
  },
  "string[]": {
    ...many("strings", text("é")),
    json: (count) => jsonEach(count, (i) => `"${name(i)}"`),
  },
  "Lowercase<string>[]": many("patterns", [0], '""'),
  "a long Lowercase<string>": oneText("patterns", (count) => "я".repeat(count)),
  "a template that backtracks": { ...oneText("ambiguous", (count) => "0".repeat(count)), isMalformed: true },
  "Date[]": many("dates", [0], DATE),
  "URL[]": many("urls", text("ws:a"), '"ws:a"'),
  "a URL with a long host": oneText("urls", (count) => `http://${ideographs(count)}`),
  "a URL with a long path": oneText("urls", (count) => `http://a/${"é/../".repeat(count)}`),
  "Uint8Array[]": many("byteArrays", [0], '""'),
  "ArrayBuffer[]": many("buffers", [1, 0], '"AA"'),
  "Int16Array[]": many("typedArrays", [0], "[]"),
  "a long Int16Array": {
    fn: "typedArrays",
    postcard: (count) => join([1], repeated(count, [1])),
    json: (count) => `[${jsonList(count, "1")}]`,
  },
  "Blob[]": many("blobs", [0, 0], '{"type":"","bytes":""}'),
  "File[]": many("files", [0, 0, 0, 0], `{"name":"","type":"","bytes":"","lastModified":${DATE}}`),
  "Set<number>[]": many("sets", [0], "[]"),
  "Map<string, boolean>[]": many("maps", [1, 0, 1], '[["",true]]'),
  "Record<string, boolean>[], each with a new key": {
    fn: "records",
    postcard: (count) => each(count, (i) => join([1], text(name(i)), [1])),
    json: (count) => jsonEach(count, (i) => `{"${name(i)}":true}`),
  },
  "Record<string, boolean>[], with the key 1000": many("records", [1, ...text("1000"), 1], '{"1000":true}'),
  "Record<number, boolean>[]": many("numbered", [1, ...float(1000), 1], '{"1000":true}'),
  "a Record with many keys": keyed(name),
  "a Record with long keys": keyed(longName),
  "a Set of many strings": stringSet(name),
  "a Set of long strings": stringSet(longName),
  "a Set of many integers": intSet((i) => i),
  "a Set of colliding integers": intSet(collidingInteger),
  "a Set of colliding floats": {
    fn: "floatSet",
    postcard: (count) => each(count, (i) => float(collidingFloat(i))),
    json: (count) => jsonEach(count, collidingFloat),
  },
  "a Map of colliding bigints": {
    fn: "bigintMap",
    postcard: (count) => each(count, (i) => [12, ...Array(9).fill(0), i & 255, (i >> 8) & 255, i >> 16, 1]),
    json: (count) => jsonEach(count, (i) => `["${BigInt(i) << 64n}",true]`),
  },
  "a wireType": many("decimals", text("1"), '"1"'),
  "unknown: nulls": many("anything", [1], "null", [8]),
  "unknown: arrays": many("anything", [8, 1, 1], "[0]", [8]),
  "unknown: objects": many("anything", [9, 0], "{}", [8]),
  "unknown: Maps": many("anything", [10, 0], undefined, [8]),
  "unknown: objects with the key 1000": many("anything", [9, 1, ...text("1000"), 1], '{"1000":0}', [8]),
  "unknown: a Set of colliding floats": {
    fn: "anything",
    postcard: (count) =>
      join(
        [11],
        each(count, (i) => [3, ...float(collidingFloat(i))]),
      ),
  },
  "unknown: text to be mended": { fn: "anything", json: (count) => `[${"[],".repeat(count)}"\\ud800"]` },
  "[[[[": { fn: "anything", json: (count) => "[".repeat(count), isMalformed: true },
};

/** The body of a call. `id` is the function's, from the manifest. */
export function requestOf(id, args) {
  const bytes = [];
  for (id = BigInt(id); id > 127n; id >>= 7n) bytes.push(Number(id & 127n) | 128);
  return join(bytes, [Number(id)], args);
}

/** The frames of a socket message. A batch is the byte 1 and then these. */
export function callFrames(requests) {
  return Buffer.concat(requests.map((request, i) => join(varint(i), [16], varint(request.length), request)));
}

/** The argument of `rows`: ordinary data, of which 200,000 must pass. */
export const ROWS = {
  fn: "rows",
  postcard: (count) =>
    each(count, (i) => join(varint(2 * (1.7e12 + i)), varint(i), text(`User ${i}`), float(i / 8))),
  json: (count) =>
    jsonEach(count, (i) => `{"id":${i},"name":"User ${i}","score":${i % 99},"created":${DATE}}`),
};

// The JSON under interop/rust/schemas is the crates' own. test/full/rust-schemas.test.ts checks that it is current.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as p from "pu-239/postcard";
import { describe, expect, test } from "vitest";
import { generateSchemas } from "../../dist/generators/schemas/module.js";
import { command } from "../support/command.ts";
import { bytesOf, hexOf } from "../support/hex.ts";
import { createProject, Project, REPO, run, tempFolder } from "../support/project.ts";

const fromRust = (name: string) => readFileSync(join(REPO, "interop/rust/schemas", name), "utf8");
const generate = (json: unknown) => generateSchemas([["a.json", json]]).text;
const exportsOf = (json: unknown) =>
  Array.from(generate(json).matchAll(/^export const (\S+)/gm), ([, name]) => name);

const U8 = { name: "u8", ty: "U8" };
const TEXT = { name: "String", ty: "String" };
const vec = (item: object) => ({ name: "Vec<T>", ty: { Seq: item } });
const array = (item: object, length: number) => ({ name: "[T; N]", ty: { Tuple: Array(length).fill(item) } });
const fieldList = (fields: [string, unknown][]) => fields.map(([name, ty]) => ({ name, ty }));
const struct = (name: string, fields: object) => ({
  name,
  ty: { Struct: fieldList(Object.entries(fields)) },
});

const ODD_NAMES = [
  ..."p string class default undefined as type await eval require struct u8 InferType Map Object größe 404".split(
    " ",
  ),
  "",
  "a-b",
  "a_b",
  "__proto__",
  "*/ throw 1; /*",
  '"); throw 1; ("',
  "\n\u2028\u202e</script>",
  "\ud800",
  "\\",
];
const odd = [
  { name: "Fields", ty: { Struct: fieldList(ODD_NAMES.map((name) => [name, U8])) } },
  { name: "Variants", ty: { Enum: fieldList(ODD_NAMES.map((name) => [name, "UnitVariant"])) } },
  ...ODD_NAMES.map((name) => ({ name, ty: { NewtypeStruct: U8 } })),
];

const project = createProject({
  "named.ts": generate(JSON.parse(fromRust("postcard-schema.json"))),
  "ng.ts": generate(JSON.parse(fromRust("postcard-schema-ng.json"))),
  "odd.ts": generate(odd),
  "use.ts": `import type { Error, PageCelsius } from "./named.js";
    export const page: PageCelsius = { items: [1], next: null };
    // @ts-expect-error this variant holds a number
    export const error: Error = { type: "Code", value: "1" };`,
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      strict: true,
      noUnusedLocals: true,
      declaration: true,
      module: "nodenext",
      types: [],
    },
  }),
});

const tsc = await run(process.execPath, [join(REPO, "node_modules/typescript/bin/tsc")], project.root);

describe("values that Rust wrote", () => {
  const id = "67e55044-10b1-426f-9247-bb680e5fe0c8";
  const Scalars = [true, 255, -128, 300, -70_000, 2n ** 64n - 1n, -(2n ** 127n), 0.1, "€", undefined];
  const Device = {
    id,
    type: "Kühler",
    gains: [0.5, -2],
    hertz: 50,
    drift: -3n,
    seen: "2026-01-05T09:30:00.123456789Z",
    uptime: { secs: 90n, nanos: 5 },
    peers: [
      { type: "V6", value: { ip: { octets: [...Array(15).fill(0), 1] }, port: 8080 } },
      { type: "V4", value: { ip: { octets: [127, 0, 0, 1] }, port: 80 } },
    ],
    motor: { rpm: 3000 },
    radio: { channel: -11 },
  };
  const errors = [
    { type: "Timeout" },
    { type: "At", value: [1, "é"] },
    { type: "Overheated", value: { in: 99.5 } },
  ];
  const report = {
    temperatures: { items: [21.5], next: 2 },
    errors: { items: errors, next: null },
    outcomes: [
      { type: "Ok", value: 7 },
      { type: "Err", value: { type: "Code", value: 500 } },
    ],
    patches: [null, { some: null }, { some: 7 }],
    limit: { some: null },
    done: undefined,
    raw: Uint8Array.of(0, 255),
    key: [1, 2, 3, 4, 5, 6, 7, 8],
    nothing: [],
    pair: [1, "one"],
    counts: new Map(Object.entries({ a: 1, b: 2 })),
    window: { start: 3, end: 9 },
    marker: {},
    never: null,
  };

  test.each([
    ["named.js", "Scalars", Scalars],
    ["named.js", "Device", Device],
    [
      "named.js",
      "Report",
      { ...report, ports: new Set([80, 443]), phantom: undefined, "content-type": 1, _404: 2 },
    ],
    ["ng.js", "Scalars", Scalars],
    ["ng.js", "Device", { ...Device, id: bytesOf(id.replaceAll("-", "")) }],
    ["ng.js", "Report", { ...report, ports: [80, 443], phantom: {}, content_type: 1, not_found: 2 }],
  ])("%s reads a %s, and writes it back byte for byte", async (file, name, value) => {
    const schema = (await project.import(file))[name];
    const hex = JSON.parse(fromRust("values.json"))[name];
    expect(p.deserialize(schema, bytesOf(hex))).toStrictEqual({ value, bytesRead: hex.length / 2 });
    expect(hexOf(p.serialize(schema, value), "")).toBe(hex);
  });

  test.each([
    ["named.js", { hertz: 0 }, "at hertz expected an integer other than 0"],
    [
      "ng.js",
      { id: new Uint8Array(16), type: "Kühlerin" },
      "at type expected at most 8 bytes of UTF-8, got 9",
    ],
    ["ng.js", { id: new Uint8Array(16), gains: [1, 2, 3] }, "at gains expected at most 2 items, got 3"],
  ])("%s has the bounds that its crate states: %#", async (file, change, message) => {
    const schemas = await project.import(file);
    expect(() => p.serialize(schemas.Device, { ...Device, ...change })).toThrow(message);
  });
});

test("the example file is what the command writes", () => {
  expect(project.read("named.ts")).toBe(fromRust("schemas.ts"));
});

test("the files pass strict tsc", () => {
  expect(tsc).toEqual({ code: 0, stdout: "", stderr: "" });
});

test("any name stays text, and fields and variants keep their order", async () => {
  const { Fields, Variants, ...others } = await project.import("odd.js");
  const keys = ODD_NAMES.map((name) => (name === "404" ? "_404" : name));
  const data = Uint8Array.from(keys.keys());
  expect(Object.entries(p.deserialize(Fields, data).value as object)).toEqual(keys.map((key, i) => [key, i]));
  expect(keys.map((type) => p.serialize(Variants, { type })[0])).toEqual([...data]);
  expect(
    Object.values<{ name: string }>(others)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(ODD_NAMES.toSorted());
  expect(Object.keys(others)).toEqual(
    expect.arrayContaining(["p_", "class_", "struct", "Map", "größe", "a_b"]),
  );
  expect(project.read("odd.ts")).not.toMatch(/[\u2028\u202e]|<\/script/);
});

const page = (item: object) => struct("Page", { items: vec(item) });

test.each<[string, unknown, string]>([
  ["a type that is used twice", [struct("A", { x: page(U8) }), struct("B", { y: page(U8) })], "Page A B"],
  ["a generic in itself", struct("A", { x: page(page(U8)) }), "PageU8 PagePageU8 A"],
  [
    "const generics",
    struct(
      "A",
      [4, 8].map((n) => struct("Buf", { b: array(U8, n) })),
    ),
    "BufArrayU8x4 BufArrayU8x8 A",
  ],
  [
    "a made-up name that a Rust type has",
    [page(U8), page(TEXT), struct("PageU8", {})],
    "PageU8_2 PageString PageU8",
  ],
  [
    "one name in two modules",
    ["Motor", "Radio"].map((name) => struct(name, { id: struct("Id", { [name]: U8 }) })),
    "MotorId Motor RadioId Radio",
  ],
  ["a listed type and its namesake", struct("Id", { old: struct("Id", { n: U8 }) }), "OldId Id"],
  ["a listed type with no name", [vec(struct("Reading", {})), U8], "Reading VecReading U8"],
  ["a hand-written Schema", vec({ name: "units::Volts", ty: "F32" }), "Volts VecVolts"],
  ["a Box without std, which hides a name", struct("A", { b: struct("Box<T>", { n: U8 }) }), "A"],
])("names: %s", (_, json, names) => {
  expect(exportsOf(json).join(" ")).toBe(names);
});

test("postcard-schema-ng 0.3 has no max_len", () => {
  const json = { Struct: { name: "A", data: { Newtype: { Map: { key: "String", val: { Seq: "U8" } } } } } };
  expect(generate(json)).toContain('A = p.newtypeStruct("A", p.map(p.string(), p.bytes()));');
});

test.each<[unknown, string]>([
  [[], "expected at least one type"],
  [null, "expected an OwnedNamedType"],
  [{ version: 1, functions: [] }, "expected an OwnedNamedType"],
  [[U8, { name: "A" }], 'at [1].ty expected a type, such as "U8" or { "Option": … }, got nothing'],
  [{ name: 5, ty: "U8" }, "at name expected a string, got number 5"],
  [struct("A", { b: { name: "u7", ty: "U7" } }), 'at ty.Struct[0].ty.ty (A.b) expected a type, such as "U8"'],
  [{ name: "A", ty: { Struct: {} } }, "at ty.Struct (A) expected an array, got Object"],
  [{ name: "A", ty: { Map: { key: U8 } } }, 'at ty.Map.val expected an object with "name", got nothing'],
  [{ name: "A", ty: { Enum: [U8] } }, "at ty.Enum[0].ty (A.u8) expected a unit, newtype, tuple or struct"],
  [struct("A", { type: U8, "r#type": U8 }), 'at ty.Struct[1] (A) the name "type" is used twice'],
  [
    struct("A", { b: { name: "OwnedNamedType", ty: "Schema" } }),
    "at ty.Struct[0].ty.ty (A.b) this is a schema sent as a value",
  ],
  [{ String: { max_len: -1 } }, "at String.max_len expected a whole number or null, got number -1"],
])("bad input %# is refused with its place", (json, message) => {
  expect(() => generate(json)).toThrow(`a.json: ${message}`);
});

test("nesting is refused before the stack or the library's limit is reached", () => {
  const json = JSON.parse(`${'{"Option":'.repeat(3000)}"U8"${"}".repeat(3000)}`);
  expect(() => generate(json)).toThrow(/^a\.json: at .{121} it is nested over 200 levels deep\.$/);
});

test("the command needs no app, checks, and keeps the old file on any failure", async () => {
  const folder = new Project(tempFolder()).write({
    // As PowerShell's `>` saves it.
    "a.json": Buffer.from(`\ufeff${JSON.stringify(page(U8))}\r\n`, "utf16le"),
    "b.json": JSON.stringify([page(TEXT)]),
    "cut.json": '{"name":"A","ty":{"Str',
    "mine.ts": "// mine",
  });
  const gen = (line: string) => command(folder, "gen", "schemas", ...line.split(" "));
  const failed = (text: string, code = 1) => ({ code, stdout: "", stderr: expect.stringContaining(text) });
  expect(await gen("a.json b.json --out src/s.ts")).toEqual({
    code: 0,
    stderr: "",
    stdout: 'Wrote 2 types to src/s.ts.\nRenamed: "Page" is PageU8.\nRenamed: "Page" is PageString.\n',
  });
  const checkedOut = folder.read("src/s.ts").replaceAll("\n", "\r\n");
  folder.write({ "src/s.ts": checkedOut });
  const outcomes: [string, object][] = [
    ["a.json b.json --out src/s.ts --check", { code: 0, stdout: "src/s.ts is up to date, with 2 types.\n" }],
    ["a.json --out src/s.ts --check", failed("src/s.ts is out of date")],
    ["a.json --out new.ts --check", failed("new.ts is missing")],
    ["a.json cut.json --out src/s.ts", failed("cannot read cut.json")],
    ["a.json --out mine.ts", failed('mine.ts was not written by "pu-239 gen schemas"')],
    ["a.json --out b.json", failed("--out must name a TypeScript file", 2)],
  ];
  expect(await Promise.all(outcomes.map(([line]) => gen(line)))).toMatchObject(
    outcomes.map(([, outcome]) => outcome),
  );
  expect([folder.read("src/s.ts"), folder.read("mine.ts")]).toEqual([checkedOut, "// mine"]);
  expect(existsSync(folder.path("new.ts"))).toBe(false);
});

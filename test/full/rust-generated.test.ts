// Crates from `pu-239 gen rust`, compiled and run.
import { once } from "node:events";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import fc from "fast-check";
import { createNodeHandler } from "pu-239/node";
import { describe, beforeAll, expect, test } from "vitest";
import { manifestText } from "../../dist/compiler/emit/manifest.js";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { reachable } from "../../dist/postcard/layout/layout.js";
import { createReader, readToEnd } from "../../dist/postcard/wire/reader.js";
import { encode } from "../../dist/postcard/wire/writer.js";
import { conversions, randomLayout, randomValueOf } from "../postcard/random-layouts.ts";
import { bytesOf, hexOf } from "../support/hex.ts";
import { createProject, mustRun, onCleanup, type Project } from "../support/project.ts";
import { fuzzParameters } from "../support/property.ts";
import { cargo, program, RUST } from "../support/rust.ts";

const DENY = ["--", "--deny", "warnings"];

describe("every row of the layout table", () => {
  /** The arguments of each function's last call, as its body got them. */
  const received: Record<string, any> = {};

  beforeAll(async () => {
    const folder = join(RUST, "layouts/server");
    const project = createProject({
      ...Object.fromEntries(
        readdirSync(folder).map((name) => [`src/${name}`, readFileSync(join(folder, name))]),
      ),
      "pu-239.config.js": 'export default { roots: ["src/main.ts"], types: "src/types.ts" };',
    });
    expect(await project.cli("build")).toMatchObject({ code: 0 });
    const out = join(RUST, "layouts/api");
    expect(await project.cli("gen", "rust", "--out", out, "--name", "layouts-api")).toMatchObject({
      code: 0,
    });
    await cargo("layouts", "build", "--locked");

    const onCall = ({ name, context }) => (received[name] = context.args);
    const server = createServer(
      createNodeHandler((await project.import("dist/server/api.js")).default, { onCall }),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    onCleanup(() => server.close());
    await mustRun(program("layouts"), [`http://127.0.0.1:${(server.address() as any).port}/api`], RUST);
  });

  // The program has checked that each value came back. These check that it meant the same in between.
  test("numbers", () => {
    expect(received.sized).toStrictEqual([
      {
        small: [255, 65_535, 2 ** 32 - 1, -128, -32_768, -(2 ** 31)],
        wide: [2n ** 64n - 1n, -(2n ** 63n), 2n ** 128n - 1n, -(2n ** 127n)],
        float: 1.5,
        letter: "🙂",
      },
    ]);
    expect(received.bigints).toEqual([
      [0n, 1n, -1n, 127n, 128n, -128n, -129n, 2n ** 127n - 1n, -(2n ** 127n), -(2n ** 160n)],
    ]);
  });

  test("units, options and unions", () => {
    expect(received.nothing).toStrictEqual([undefined, null, "only"]);
    expect(received.options[0]).toStrictEqual([
      { nullable: null, undefinable: undefined },
      { nullable: "a", undefinable: 0, absent: false, both: null },
    ]);
    expect(received.unions[0]).toStrictEqual({
      level: 1,
      role: "read-only",
      maybeRole: "admin",
      shapes: [{ kind: "circle", radius: 2 }, { kind: "rounded-box", corner: { x: 3 } }, { kind: "dot" }],
      outcomes: [
        { ok: true, value: 1 },
        { ok: false, reason: "no" },
      ],
      mixed: [undefined, null, 1, "a", new Date(5), [true], ["b"]],
    });
  });

  test("collections and parameter lists", () => {
    expect(received.collections[0]).toStrictEqual({
      set: new Set(["a", "b"]),
      floatSet: new Set([2.5, 1.5]),
      map: new Map([[1, "one"]]),
      floatMap: new Map([[0.5, "admin"]]),
      objectMap: new Map([
        [{ id: 1 }, true],
        [{ id: 1 }, false],
      ]),
      record: JSON.parse('{ "__proto__": 1 }'),
      numberRecord: { 1.5: 2 },
      open: { known: "k", other: "o" },
      tuple: ["t", 1, true, false],
      long: Array.from({ length: 17 }, (_, i) => i + 1),
    });
    expect(received.borrowed).toEqual([Uint8Array.of(1, 2), "admin", "n", 3, 4]);
  });

  test("the platform's types, a registered class and unknown", async () => {
    expect(received.platform[0]).toEqual({
      date: new Date("1969-07-20T20:17:40Z"),
      url: new URL("https://example.com/a?b"),
      path: "/home",
      bytes: Uint8Array.of(0, 255),
      buffer: Uint8Array.of(7).buffer,
      floats: Float32Array.of(0.25),
      wide: BigInt64Array.of(-1n),
      money: { cents: 250 },
    });
    const [file, blob] = received.files;
    expect([file.name, file.type, file.lastModified, await file.text()]).toEqual([
      "a.txt",
      "text/plain",
      9,
      "hi",
    ]);
    expect([blob.type, blob.size]).toEqual(["image/png", 1]);
    const scalars = [undefined, null, true, 1.5, "s", -300n, Uint8Array.of(1), new Date(-5)];
    expect(received.anything[0]).toStrictEqual([
      ...scalars,
      { a: null },
      new Map([[1, null]]),
      new Set([false]),
    ]);
  });

  test("recursive types", () => {
    expect(received.recursive[0]).toStrictEqual({
      list: { next: {} },
      expression: { op: "sum", left: 1, right: { op: "negate", of: 2 } },
      nested: [[]],
      pair: [1, [2, null]],
      folder: { src: {} },
    });
  });

  test("odd names", () => {
    const [odd, signs] = received.match;
    expect(odd).toMatchObject({
      type: 1,
      self: 2,
      Self: 3,
      id: 4,
      _id: 5,
      "content-type": 6,
      "2fa": 7,
      "": 8,
    });
    expect(odd).toMatchObject({ größe: 9, 名前: 10, "🙂": 11 });
    expect(signs).toEqual(["<", "<=", "", "self", "a-b", "a_b", 404, -1.5]);
  });

  test("Clippy has no warning, and no name has become a doctest", async () => {
    await cargo("layouts", "clippy", "--locked", "--workspace", ...DENY);
    expect(await cargo("layouts", "test", "--locked", "--doc", "--package", "layouts-api")).toContain(
      "running 0 tests",
    );
  });
});

async function crateOf(functions: object[]): Promise<Project> {
  const entries = functions.map((fn, i) => ({
    id: String(200 + i),
    qualifiedName: `f${i}`,
    file: "a.ts",
    line: 1,
    ...fn,
  }));
  const project = createProject({
    "manifest.json": manifestText({ version: 1, endpoint: "/api", functions: entries } as never),
  });
  const generated = await project.cli("gen", "rust", "--manifest", "manifest.json", "--out", "api");
  expect(generated).toMatchObject({ code: 0, stderr: "" });
  copyFileSync(join(RUST, "layouts/Cargo.lock"), project.path("api/Cargo.lock"));
  return project;
}

const NO_PARAMETERS = { kind: "tuple", elements: [], parameters: true };

test.each([
  ["no plain call", { stream: true }],
  ["no types", {}],
])("a crate with %s has no warning", async (_, traits) => {
  const project = await crateOf([
    { name: "f", arguments: NO_PARAMETERS, result: { kind: "void" }, ...traits },
  ]);
  await expect(cargo(project.path("api"), "clippy", ...DENY)).resolves.toBe("");
});

test("errors, forms and flag enums have Rust types, which read the server's bytes", async () => {
  const project = createProject({
    "pu-239.config.js": 'export default { roots: ["main.ts"] };',
    "main.ts": `import { RpcError, server } from "pu-239";
      enum Perm { Read = 1 << 0, Write = 1 << 1 }
      interface Mixed { error: Error; form: FormData; perm: Perm; query: URLSearchParams }
      export const mixed = server(async (): Promise<Mixed> => {
        const form = new FormData();
        form.append("a", "b");
        return { error: new RpcError("conflict", "Taken"), form, perm: Perm.Read | Perm.Write, query: new URLSearchParams("c=d") };
      }, { id: 128n });`,
  });
  expect(await project.cli("build")).toMatchObject({ code: 0 });
  expect(await project.cli("gen", "rust", "--out", "api", "--name", "api")).toMatchObject({ code: 0 });
  copyFileSync(join(RUST, "layouts/Cargo.lock"), project.path("api/Cargo.lock"));
  const bytes = await (await project.import("dist/server/api.js")).default.dispatch(bytesOf("80 01"));
  project.write({
    "api/examples/mixed.rs": `fn main() { println!("{:?}", postcard::from_bytes::<api::Mixed>(&[${bytes.join()}]).unwrap()); }`,
  });
  await cargo(project.path("api"), "clippy", ...DENY);
  expect(await cargo(project.path("api"), "run", "--example", "mixed")).toMatch(
    /message: "Taken", code: Some\("conflict"\).*"a", String\("b"\).*\(3\).*\("c", "d"\)/,
  );
});

test("random layouts compile with no warning, and their values keep their meaning", async () => {
  // Only explicit schemas have these two kinds.
  const isCompiled = (root) =>
    [...reachable([root])].every((part) => part.kind !== "fixedInt" && (part as any).length === undefined);
  const layouts = fc.sample(randomLayout.filter(isCompiled), fuzzParameters(80));
  const holders = layouts.map((layout, i) => ({
    kind: "struct",
    name: `Case${i}`,
    fields: [{ name: "v", layout }],
  }));
  const project = await crateOf(
    holders.map((result, i) => ({
      name: `f${i}`,
      arguments: { ...NO_PARAMETERS, elements: [{ name: "v", layout: layouts[i] }] },
      result,
    })),
  );
  const cases = holders.flatMap((holder: any, i) => {
    const { write, read } = closureCodec(holder, conversions);
    return fc.sample(randomValueOf(holder), { ...fuzzParameters(), numRuns: 5 }).map((value) => ({
      type: `Case${i}`,
      bytes: encode(write, value) as Uint8Array,
      decode: (bytes) => readToEnd(read, createReader(bytes)),
    }));
  });
  project.write({
    "api/examples/again.rs": `
      fn again<T: serde::Serialize + serde::de::DeserializeOwned>(bytes: &[u8]) {
        let (value, rest) = postcard::take_from_bytes::<T>(bytes).unwrap();
        assert!(rest.is_empty());
        println!("{:02x?}", postcard::to_stdvec(&value).unwrap());
      }
      fn main() { ${cases.map(({ type, bytes }) => `again::<api::${type}>(&[${bytes.join()}]);`).join("\n")} }`,
  });
  await cargo(project.path("api"), "clippy", ...DENY);
  const lines = (await cargo(project.path("api"), "run", "--example", "again")).trimEnd().split("\n");
  expect(lines).toHaveLength(cases.length);
  cases.forEach(({ type, bytes, decode }, i) => {
    // Sorted maps change the order of the bytes, but not the value.
    expect(decode(bytesOf(lines[i].replace(/\W/g, ""))), `${type} ${hexOf(bytes)}`).toEqual(decode(bytes));
  });
});

test("any text can name a function, a parameter, a type, a field or a member", async () => {
  const awkward =
    `Self self crate async gen try dyn _ __ r#a T ID D S Ok None Some Box Vec Default Debug Clone Sized Send
    Serialize Visitor Field __Field main std core serde rpc transport args rest u8 str bool a_1 a1 A1 ß ĸ ǅ ı İ ſ ŉ ΐ ℂ ª
    e\u0301 \u0301 ᾳ ა Ⴀ ꭰ 名 ゛ ٣ · ‿ \u200D \u3164 \ud800 а a`.split(/\s+/);
  const name = fc.oneof(
    fc.constantFrom(...awkward),
    fc.string({ unit: "binary", maxLength: 3 }),
    fc.string({ maxLength: 4 }),
  );
  const lists = fc.sample(fc.uniqueArray(name, { minLength: 4, maxLength: 4 }), fuzzParameters(40));
  const everyAwkward = awkward.map((_, i) => [...awkward, ...awkward].slice(i, i + 4));
  const project = await crateOf(
    [...everyAwkward, ...lists].map((names, i) => {
      const fields = names.map((own) => ({ name: own, layout: { kind: "u8" } }));
      const literals = names.map((value) => ({ kind: "literal", value }));
      const result = [
        { kind: "struct", name: names[0], fields },
        { kind: "union", name: names[0], members: [...literals, { kind: "struct", fields }] },
        { kind: "custom", name: names[0], inner: { kind: "string" } },
      ][i % 3];
      return { name: names[0], file: names[1], arguments: { ...NO_PARAMETERS, elements: fields }, result };
    }),
  );
  await expect(cargo(project.path("api"), "clippy", ...DENY)).resolves.toBe("");
});

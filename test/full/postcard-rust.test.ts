import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomValue } from "../postcard/random-schemas.ts";
import { damage } from "../postcard/random-values.ts";
import { framings, schemas } from "../postcard/vector-schemas.ts";
import { checkRead, revive, type Vector } from "../postcard/vectors.ts";
import { hexOf } from "../support/hex.ts";
import { fuzzParameters } from "../support/property.ts";

const cwd = fileURLToPath(new URL("../../interop/rust/", import.meta.url));

function cargo(args: string[], input?: string): string {
  return execFileSync("cargo", args, { cwd, input, encoding: "utf8", maxBuffer: 1 << 28 });
}

const run = ["run", "--quiet", "--locked", "--package", "vectors", "--"];

function readInRust(inputs: { name: string; framing: string; bytes: Uint8Array }[]): Vector[] {
  const lines = inputs.map(({ name, framing, bytes }) => `${name} ${framing} ${hexOf(bytes, "")}\n`);
  const verdicts = cargo([...run, "read"], lines.join(""))
    .trimEnd()
    .split("\n");
  expect(verdicts).toHaveLength(inputs.length);
  return verdicts.map((line) => JSON.parse(line));
}

function samples(names: string[]) {
  const framing = fc.oneof(fc.constant("plain"), fc.constantFrom(...Object.keys(framings)));
  return names.flatMap((name) =>
    fc
      .sample(fc.tuple(randomValue(schemas[name]), framing, damage), fuzzParameters(200))
      .map(([value, kind, spoil]) => ({
        name,
        framing: kind,
        value,
        spoil,
        bytes: framings[kind].write(schemas[name], value),
      })),
  );
}

test("the committed vectors are what the postcard crate writes", () => {
  expect(cargo([...run, "write"])).toBe(readFileSync(`${cwd}vectors/vectors.json`, "utf8"));
});

test("Rust reads the values that we wrote", () => {
  const inputs = samples(Object.keys(schemas));
  readInRust(inputs).forEach(({ value, ...verdict }, i) => {
    const { name, framing, bytes } = inputs[i];
    expect(verdict).toEqual({ schema: name, framing, hex: hexOf(bytes, ""), bytesRead: bytes.length });
    expect(revive(value)).toStrictEqual(inputs[i].value);
  });
});

test("Rust accepts and refuses the same damaged bytes as we do", () => {
  // Rust has no limit on a seq of units, and would count through a damaged length.
  const names = Object.keys(schemas).filter((name) => name !== "seq_unit");
  const verdicts = readInRust(
    samples(names).map((sample) => ({ ...sample, bytes: sample.spoil(sample.bytes) })),
  );
  expect(new Set(verdicts.map((verdict) => "error" in verdict))).toEqual(new Set([true, false]));
  verdicts.forEach(checkRead);
});

test("the vectors crate passes Clippy", () => {
  const clippy = ["clippy", "--quiet", "--locked", "--package", "vectors", "--", "--deny", "warnings"];
  expect(() => cargo(clippy)).not.toThrow();
});

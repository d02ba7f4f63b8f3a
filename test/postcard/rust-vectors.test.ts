import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";
import { afterAll, describe, expect, test } from "vitest";
import { framings, schemas } from "./vector-schemas.ts";
import { checkRead, checkWritten, type Vectors } from "./vectors.ts";

const at = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const file = at("../../interop/rust/vectors/vectors.json");
const { written, read }: Vectors = JSON.parse(readFileSync(file, "utf8"));

test("the vectors cover every schema and framing", () => {
  expect(new Set(written.map((vector) => vector.schema))).toEqual(new Set(Object.keys(schemas)));
  expect(new Set(written.map((vector) => vector.framing))).toEqual(new Set(Object.keys(framings)));
});

test.each(Object.keys(schemas))("%s is written, read and refused as in Rust", (name) => {
  written.filter((vector) => vector.schema === name).forEach(checkWritten);
  read.filter((vector) => vector.schema === name).forEach(checkRead);
});

describe.each(["node", "browser"] as const)("resolved for %s", (platform) => {
  mkdirSync(at("../../.tmp"), { recursive: true });
  const folder = mkdtempSync(at("../../.tmp/postcard-"));
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ["evaluation allowed", [], "allowed"],
    ["evaluation forbidden", ["--disallow-code-generation-from-strings"], "refused"],
  ])("the vectors pass with %s", async (_, flags, evaluation) => {
    const program = join(folder, "check.js");
    const { output } = await build({
      input: at("fixtures/check-vectors.ts"),
      platform,
      // Node itself resolves the package; for a browser, only a bundler can.
      external: platform === "node" ? [/^node:/, /^pu-239/] : [/^node:/],
      output: { file: program },
    });
    if (platform === "browser") {
      expect(
        output[0].moduleIds.filter((id) => /text(\.node)?\.js$/.test(id) && !id.includes("type-")),
      ).toEqual([at("../../dist/postcard/wire/text.js")]);
    }
    const report = JSON.parse(
      execFileSync(process.execPath, [...flags, program, file], { encoding: "utf8" }),
    );
    expect(report.checked).toBe(written.length + read.length);
    // Each refusal can cost a site a policy violation report, so a browser never tries and Node tries once.
    expect(Object.keys(report.evaluations)).toEqual(platform === "node" ? [evaluation] : []);
    if (platform === "node" && evaluation === "refused") expect(report.evaluations.refused).toBe(1);
  });
});

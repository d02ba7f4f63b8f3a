// The Rust side of `pu-239 gen schemas`. test/formats/gen-schemas.test.ts reads the files that this one keeps current.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { createProject, mustRun, REPO } from "../support/project.ts";
import { cargo, program, RUST } from "../support/rust.ts";

const read = (name: string) => readFileSync(join(RUST, "schemas", name), "utf8");

beforeAll(() =>
  cargo(".", "build", "--locked", "--package", "schemas", "--bins", "--examples").then(() => {}),
);

test.each(["postcard-schema.json", "postcard-schema-ng.json", "values.json"])(
  "%s is what Rust writes",
  async (name) => {
    expect((await mustRun(program("schemas"), [name], RUST)).stdout).toBe(read(name));
  },
);

test("the program in the docs gives the file in the docs", async () => {
  const docs = readFileSync(join(REPO, "docs/rust.md"), "utf8");
  expect(docs).toContain(read("examples/schemas.rs"));
  const project = createProject({
    "schemas.json": (await mustRun(program("examples/schemas"), [], RUST)).stdout,
  });
  expect(await project.cli("gen", "schemas", "schemas.json", "--out", "src/schemas.ts")).toMatchObject({
    code: 0,
  });
  expect(docs).toContain(project.read("src/schemas.ts"));
});

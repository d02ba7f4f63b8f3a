import { join } from "node:path";
import { expect, test } from "vitest";
import { installExample } from "../support/examples.ts";
import { mustRun, run } from "../support/project.ts";
import { cargo, program, RUST } from "../support/rust.ts";

test("a Rust program signs in to the example app, and adds and lists notes", async () => {
  const project = await installExample("notes");
  await mustRun("npm", ["run", "build"], project.root);
  const generated = await project.cli("gen", "rust", "--out", join(RUST, "notes/api"), "--name", "notes-api");
  expect(generated).toMatchObject({ code: 0, stderr: "" });
  expect(generated.stdout).toMatch(/Left out: watchNotes .* is a stream/);
  expect(generated.stdout).toMatch(/Left out: attachFile .* is an upload/);
  await cargo("notes", "build", "--locked");
  await cargo("notes", "clippy", "--locked", "--workspace", "--", "--deny", "warnings");

  const { url } = await project.serve();
  const notes = (password: string, text: string) =>
    run(program("notes"), [`${url}/api`, "ferris", password, text], RUST);
  const before = Date.now();
  expect((await notes("a long password", "first")).stdout).toMatch(/^first \["rust"\] at \d+\n$/);
  const { stdout } = await notes("a long password", "deuxième");
  const [, time] =
    /^welcome back\ndeuxième \["rust"\] at (\d+)\nfirst \["rust"\] at \d+\n$/.exec(stdout) ?? [];
  expect(Number(time), stdout).toBeGreaterThanOrEqual(before);
  expect(await notes("the wrong password", "third")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Unauthenticated: "),
  });
}, 600_000);

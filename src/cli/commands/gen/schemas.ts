import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { counted, UserError } from "../../../compiler/diagnostics.ts";
import { readExactText, readJson, readText } from "../../../compiler/project/read-text.ts";
import { GENERATED_MARK, generateSchemas } from "../../../generators/schemas/module.ts";
import { UsageError, type Command } from "../../command.ts";
import { print } from "../../output.ts";

/** What is at `path` now. Git may have given it Windows' line ends, which is no change. */
function earlierText(path: string): string {
  try {
    return existsSync(path) ? readText(path).replaceAll("\r\n", "\n") : "";
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

/** A write that fails half way, as on a full disk, leaves the old file whole. */
function replaceFile(path: string, text: string): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, target);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw new UserError(`cannot write ${path}: ${(error as Error).message}`);
  }
}

export const schemas: Command = {
  words: "FILE...",
  count: [1, Infinity],
  about:
    "Write schemas for pu-239/postcard from Rust types.\nEach FILE is the JSON of one OwnedNamedType of the postcard-schema crate, or of an array of them.",
  flags: {
    out: { value: "FILE.ts", about: "The file to write" },
    check: { about: "Write nothing, and exit with 1 if the file is out of date" },
  },
  async run(invocation) {
    const out = invocation.text("out");
    if (!out || !/(?<!\.d)\.[cm]?ts$/.test(out))
      throw new UsageError("--out must name a TypeScript file, as in --out src/schemas.ts.");
    const { text, count, renamed } = generateSchemas(
      invocation.words.map((file) => [file, readJson(file, readExactText)]),
    );
    const earlier = earlierText(out);
    if (earlier === text) return print(`${out} is up to date, with ${counted(count, "type")}.`);
    if (invocation.has("check"))
      throw new UserError(
        `${out} is ${earlier ? "out of date" : "missing"}. Run the same command without --check.`,
      );
    if (earlier.trim() && !earlier.includes(GENERATED_MARK))
      throw new UserError(
        `${out} was not written by "pu-239 gen schemas", so it was not changed. Delete it, or give --out another file.`,
      );
    replaceFile(out, text);
    print(`Wrote ${counted(count, "type")} to ${out}.`);
    for (const [inRust, exported] of renamed) print(`Renamed: ${JSON.stringify(inRust)} is ${exported}.`);
  },
};

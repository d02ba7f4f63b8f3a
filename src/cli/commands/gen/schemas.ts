import { counted } from "../../../compiler/diagnostics.ts";
import { readExactText, readJson } from "../../../compiler/project/read-text.ts";
import { GENERATED_MARK, generateSchemas } from "../../../generators/schemas/module.ts";
import { UsageError, type Command } from "../../command.ts";
import { CHECK_FLAG, updateFile } from "../../generated-file.ts";
import { print } from "../../output.ts";

export const schemas: Command = {
  words: "FILE...",
  count: [1, Infinity],
  about:
    "Write schemas for pu-239/postcard from Rust types.\nEach FILE is the JSON of one OwnedNamedType of the postcard-schema crate, or of an array of them.",
  flags: {
    out: { value: "FILE.ts", about: "The file to write" },
    ...CHECK_FLAG,
  },
  async run(invocation) {
    const out = invocation.text("out");
    if (!out || !/(?<!\.d)\.[cm]?ts$/.test(out))
      throw new UsageError("--out must name a TypeScript file, as in --out src/schemas.ts.");
    const { text, count, renamed } = generateSchemas(
      invocation.words.map((file) => [file, readJson(file, readExactText)]),
    );
    if (!updateFile(out, text, { command: "schemas", mark: GENERATED_MARK, invocation }))
      return print(`${out} is up to date, with ${counted(count, "type")}.`);
    print(`Wrote ${counted(count, "type")} to ${out}.`);
    for (const [inRust, exported] of renamed) print(`Renamed: ${JSON.stringify(inRust)} is ${exported}.`);
  },
};

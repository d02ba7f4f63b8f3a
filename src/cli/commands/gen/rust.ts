import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { counted, UserError } from "../../../compiler/diagnostics.ts";
import { GENERATED_MARK, generateCrate } from "../../../generators/rust/crate.ts";
import { isCrateName } from "../../../generators/rust/syntax.ts";
import { UsageError, type Command } from "../../command.ts";
import { print } from "../../output.ts";
import { currentManifest, MANIFEST_FLAG } from "../../project.ts";

/** The text that an earlier run left at `path`, if there is anything there. */
function earlierText(path: string): string | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return undefined;
  const text = stats.isFile() ? readFileSync(path, "utf8") : "";
  if (text.split("\n", 1)[0]!.includes(GENERATED_MARK)) return text;
  throw new UserError(
    `${path} was not written by "pu-239 gen rust", so nothing was changed. Give --out a folder of its own.`,
  );
}

function writeFiles(folder: string, files: ReadonlyMap<string, string>): void {
  try {
    // Every file is checked before any is written. One that is unchanged keeps its time, and Cargo its build.
    const changed = [...files].filter(([name, text]) => earlierText(join(folder, name)) !== text);
    for (const [name, text] of changed) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`cannot write the crate to ${folder}: ${(error as Error).message}`);
  }
}

export const rust: Command = {
  words: "[ROOT...]",
  count: [0, Infinity],
  about:
    "Write a Rust crate that calls the server functions.\nIt has serde types, and an async function for each plain call. Files of your own are never replaced.",
  flags: {
    out: { value: "DIR", about: "The crate's folder" },
    name: { value: "NAME", about: "The crate's name (default: the folder's)" },
    ...MANIFEST_FLAG,
  },
  async run(invocation) {
    const out = invocation.text("out");
    if (!out) throw new UsageError("--out must be given, as in --out crates/api.");
    const name = invocation.text("name") ?? basename(resolve(out));
    if (!isCrateName(name)) {
      throw new UsageError(
        `${JSON.stringify(name)} cannot name a crate. Give --name a letter and then letters, digits, "-" or "_", and no keyword or name of a crate that it uses.`,
      );
    }
    const { files, included, leftOut } = generateCrate(
      await currentManifest(invocation, invocation.words),
      name,
    );
    writeFiles(out, files);
    print(`Wrote the crate ${name} to ${out}, with ${counted(included.length, "function")}.`);
    for (const [fn, what] of leftOut) print(`Left out: ${fn.name} (${fn.file}:${fn.line}) is ${what}.`);
  },
};

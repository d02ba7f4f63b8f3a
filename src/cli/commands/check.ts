import { findBreaks } from "../../compiler/emit/compatibility.ts";
import { counted } from "../../compiler/diagnostics.ts";
import { readManifest } from "../../compiler/emit/manifest.ts";
import type { Command } from "../command.ts";
import { print } from "../output.ts";
import { currentManifest, MANIFEST_FLAG } from "../project.ts";

export const check: Command = {
  words: "OLD_MANIFEST [ROOT...]",
  count: [1, Infinity],
  about:
    "List the functions that clients of an earlier build could no longer call.\nThe exit code is 1 if there are any.",
  flags: MANIFEST_FLAG,
  async run(invocation) {
    const [file, ...roots] = invocation.words;
    const before = readManifest(file!);
    const breaks = findBreaks(before, await currentManifest(invocation, roots));
    const total = counted(before.functions.length, "function");
    if (breaks.length === 0) return print(`Deployed clients can still call all of their ${total}.`);
    print(`Deployed clients could no longer call ${breaks.length} of their ${total}:`);
    for (const [fn, reasons] of breaks)
      print(`\n${fn.name} (${fn.file}:${fn.line})\n${reasons.map((reason) => `  ${reason}`).join("\n")}`);
    return 1;
  },
};

import { compareBuilds, type Outcome } from "../../compiler/emit/compatibility.ts";
import { counted } from "../../compiler/diagnostics.ts";
import { readManifest } from "../../compiler/emit/manifest.ts";
import { ALL, NONE, SOME, type Verdict } from "../../protocol/fit/index.ts";
import type { Command } from "../command.ts";
import { print } from "../output.ts";
import { currentManifest, MANIFEST_FLAG } from "../project.ts";

function printOutcomes(outcomes: Outcome[]): void {
  for (const { fn, reasons } of outcomes)
    print([`\n${fn.name} (${fn.file}:${fn.line})`, ...reasons].join("\n  "));
}

export const check: Command = {
  words: "OLD_MANIFEST [ROOT...]",
  count: [1, Infinity],
  about:
    "List what has changed for the clients of an earlier build: what breaks, what works for some values, and what works.\nThe exit code is 1 if anything breaks.",
  flags: {
    ...MANIFEST_FLAG,
    strict: { about: "Exit with 1 also if a function works only for some values" },
    exact: { about: "Exit with 1 for any change, since Rust and remote() clients cannot adapt to one" },
  },
  async run(invocation) {
    const [file, ...roots] = invocation.words;
    const before = readManifest(file!);
    const outcomes = compareBuilds(before, await currentManifest(invocation, roots));
    const withVerdict = (verdict: Verdict): Outcome[] => outcomes.filter((one) => one.verdict === verdict);
    const [broken, partial, working] = [withVerdict(NONE), withVerdict(SOME), withVerdict(ALL)];
    const total = counted(before.functions.length, "function");
    print(
      broken.length > 0
        ? `Deployed clients could no longer call ${broken.length} of their ${total}:`
        : `Deployed clients can still call all of their ${total}.`,
    );
    printOutcomes(broken);
    if (partial.length > 0) print(`\nOnly some values will fit in ${counted(partial.length, "function")}:`);
    printOutcomes(partial);
    if (working.length > 0)
      print(`\nThe types have changed, and every call will work, in ${counted(working.length, "function")}:`);
    printOutcomes(working);
    if (invocation.has("exact") && outcomes.length > broken.length) {
      print("\nRust and remote() clients cannot adapt, so they could no longer call any function above.");
      return 1;
    }
    return broken.length > 0 || (invocation.has("strict") && partial.length > 0) ? 1 : 0;
  },
};

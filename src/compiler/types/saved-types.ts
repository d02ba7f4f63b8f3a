/**
 * The checker's answers, kept between builds. They follow from the questions, from the code that asks and answers, and
 * from what the checker finds on disk. The first two make the key. The third is recorded, and is compared before each use.
 */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createHash } from "node:crypto";
import { CacheEntry } from "../project/cache-folder.ts";
import type { Settings } from "../project/config.ts";
import { Observations, stillHold, type Observation } from "../project/observations.ts";
import type { Answers, Questions } from "./question.ts";

/** The code that derives layouts. In a checkout of this package, it changes while the version does not. */
const OWN_FOLDERS = ["./", "../../postcard/layout/"];

let knownTools: string | undefined;

function toolsKey(): string {
  const require = createRequire(import.meta.url);
  const hash = createHash("sha256").update(process.version);
  for (const name of ["../../../package.json", "typescript/package.json"])
    hash.update(readFileSync(require.resolve(name)));
  for (const folder of OWN_FOLDERS.map((path) => new URL(path, import.meta.url))) {
    for (const name of readdirSync(folder).sort())
      if (name.endsWith(".js")) hash.update(readFileSync(new URL(name, folder)));
  }
  return hash.digest("base64");
}

/** The saved answers if they still hold, or else those of `ask`, which must note all that it reads if it is given a record. */
export async function savedAnswers(
  { root, types, serverTypes, handler, tsconfig }: Settings,
  ambient: readonly string[],
  questions: Questions,
  ask: (observations: Observations | undefined) => Promise<Answers>,
): Promise<Answers> {
  const entry = CacheEntry.of<{ observations: Observation[]; answers: Answers }>(root, () =>
    JSON.stringify([
      (knownTools ??= toolsKey()),
      root,
      types,
      serverTypes,
      handler,
      tsconfig,
      ambient,
      questions,
    ]),
  );
  const saved = entry?.read();
  if (saved && stillHold(saved.observations)) return saved.answers;
  if (!entry?.prepare()) return ask(undefined);
  const record = new Observations();
  const answers = await ask(record);
  const observations = record.all;
  // If a file was saved meanwhile, nobody knows which of its texts the checker read.
  if (stillHold(observations)) entry.write({ observations, answers });
  return answers;
}

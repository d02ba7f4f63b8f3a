/**
 * The checker's answers, kept between builds. They follow from the questions, from the code that asks and answers, and
 * from what the checker finds on disk. The first two make the key. The third is recorded, and is compared before each use.
 */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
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

/** True if each config still includes the same files. That takes the checker's process, but no program. */
async function haveSameFiles(root: string, { fileLists }: Answers, record: Observations): Promise<boolean> {
  const checker = (await import("./checker-process.ts")).CheckerProcess.use(root, true);
  checker.observations = record;
  try {
    return fileLists.every(([config, files]) =>
      isDeepStrictEqual(checker.parseConfig(config).fileNames, files),
    );
  } catch {
    // Asking in full meets the same failure, and reports it.
    return false;
  } finally {
    checker.observations = undefined;
    checker.release();
  }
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
  const keep = (answers: Answers, observations: Observation[]): Answers => {
    // If a file was saved meanwhile, nobody knows which of its texts the checker read.
    if (stillHold(observations)) entry?.write({ observations, answers });
    return answers;
  };

  const saved = entry?.read();
  const decisive = saved?.observations.filter(([probe]) => probe !== "searched") ?? [];
  if (saved && stillHold(decisive)) {
    if (stillHold(saved.observations.filter(([probe]) => probe === "searched"))) return saved.answers;
    // Something has come or gone near the source, which may be no more than `dist` or a style sheet.
    const search = new Observations();
    if (await haveSameFiles(root, saved.answers, search)) {
      // The search may have taken new looks of other kinds too, such as at where a link leads.
      const all = new Map([...search.all, ...decisive].map((one) => [`${one[0]} ${one[1]}`, one]));
      return keep(saved.answers, [...all.values()]);
    }
  }
  if (!entry?.prepare()) return ask(undefined);
  const record = new Observations();
  return keep(await ask(record), record.all);
}

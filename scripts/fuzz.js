// Runs every property test for longer, with a fresh seed. FUZZ_RUNS and FUZZ_SEED override both.
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const FUZZ_RUNS = process.env.FUZZ_RUNS || "20000";
const FUZZ_SEED = process.env.FUZZ_SEED || String(randomInt(2 ** 31));
console.log(`FUZZ_RUNS=${FUZZ_RUNS} FUZZ_SEED=${FUZZ_SEED}`);

const vitest = join(dirname(createRequire(import.meta.url).resolve("vitest/package.json")), "vitest.mjs");
const { status } = spawnSync(
  process.execPath,
  [vitest, "run", "--project", "quick", "--testTimeout", "0", ".property.test."],
  { stdio: "inherit", env: { ...process.env, FUZZ_RUNS, FUZZ_SEED } },
);
process.exit(status ?? 1);

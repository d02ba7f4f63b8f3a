import fc from "fast-check";

function wholeNumber(name: string): number | undefined {
  const text = process.env[name];
  if (!text) return undefined;
  if (!/^-?\d+$/.test(text) || (name === "FUZZ_RUNS" && Number(text) < 1)) {
    throw new Error(
      `${name} must be a whole number${name === "FUZZ_RUNS" ? " above 0" : ""}, got ${JSON.stringify(text)}`,
    );
  }
  return Number(text);
}

/**
 * The run count and seed of a property test. `runs` is what `npm test` can afford; FUZZ_RUNS and FUZZ_SEED
 * replace it and the fixed seed.
 */
export function fuzzParameters(runs = 200): { numRuns: number; seed: number } {
  return { numRuns: wholeNumber("FUZZ_RUNS") ?? runs, seed: wholeNumber("FUZZ_SEED") ?? 239 };
}

/**
 * Checks that `check` throws for no generated value. A failure prints its seed and a shrunk case. Name the
 * file `*.property.test.ts`, and `npm run fuzz` runs it too.
 */
export function forAll<T>(arbitrary: fc.Arbitrary<T>, check: (value: T) => void, runs?: number): void {
  fc.assert(fc.property(arbitrary, check), fuzzParameters(runs));
}

/** `forAll`, for a check that awaits. */
export function forAllAsync<T>(
  arbitrary: fc.Arbitrary<T>,
  check: (value: T) => Promise<void>,
  runs?: number,
): Promise<void> {
  return fc.assert(fc.asyncProperty(arbitrary, check), fuzzParameters(runs));
}

// Interleaved rounds, so that a slow moment of the machine hits every contender alike.

export function summarize(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.round(share * (sorted.length - 1))];
  const median = at(0.5);
  return { median, spread: (at(0.75) - at(0.25)) / 2 / median };
}

/** `contenders` maps names to functions that take one sample. Each round starts with a different one. */
export async function interleave(contenders, rounds) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (
    let round = 0;
    round < Math.min(rounds, Number(globalThis.process?.env.BENCH_ROUNDS ?? rounds));
    round++
  ) {
    for (let i = 0; i < names.length; i++) {
      const name = names[(i + round) % names.length];
      samples[name].push(await contenders[name]());
    }
  }
  return Object.fromEntries(names.map((name) => [name, summarize(samples[name])]));
}

/** Warms `work` up, and returns a sampler of its microseconds a run. `check` sees each sample's last result. */
export function timed(work, check, sampleMs) {
  const sample = (runs) => {
    let result;
    const start = performance.now();
    for (let i = 0; i < runs; i++) result = work();
    const elapsed = performance.now() - start;
    check(result);
    return elapsed;
  };
  let runs = 1;
  while (sample(runs) < sampleMs) runs *= 2;
  runs = Math.ceil((runs * sampleMs) / sample(runs));
  return () => (sample(runs) * 1000) / runs;
}

export function geometricMean(ratios) {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

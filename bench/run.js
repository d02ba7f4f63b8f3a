// `npm run bench` runs every part. `npm run bench -- codec records text` runs one, with its own arguments.
// `--rounds N` takes at most N samples of each contender.
import { cpus } from "node:os";

const PARTS = {
  codec: ["./codec/index.js", "codec"],
  shapes: ["./codec/index.js", "shapes"],
  "held-out": ["./codec/index.js", "heldOut"],
  node24: ["./codec/index.js", "codecNode24"],
  chromium: ["./codec/index.js", "codecChromium"],
  sizes: ["./codec/index.js", "sizes"],
  growth: ["./codec/index.js", "growth"],
  http: ["./rpc/index.js", "http"],
  tanstack: ["./rpc/tanstack.js", "tanstack"],
  next: ["./rpc/next.js", "next"],
  wire: ["./rpc/wire.js", "wire"],
  records: ["./rpc/index.js", "records"],
  concurrent: ["./rpc/index.js", "concurrent"],
  bundle: ["./bundle.js", "bundle"],
  rows: ["./rows.js", "rows"],
  "start-up": ["./start-up.js", "startUp"],
  build: ["./build.js", "build"],
};

const words = process.argv.slice(2);
if (words.includes("--rounds")) {
  const [, rounds = ""] = words.splice(words.indexOf("--rounds"), 2);
  if (!/^[1-9]\d*$/.test(rounds)) {
    console.error(`--rounds takes a whole number from 1 up, not "${rounds}".`);
    process.exit(2);
  }
  // Some parts measure in other processes, which inherit it.
  process.env.BENCH_ROUNDS = rounds;
}
const [part, ...args] = words;
if (part !== undefined && !Object.hasOwn(PARTS, part)) {
  console.error(`There is no benchmark "${part}". Choose from: ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
if (process.env.BENCH_ROUNDS) console.log(`A shortened run, of at most ${process.env.BENCH_ROUNDS} rounds`);
for (const [file, name] of part ? [PARTS[part]] : Object.values(PARTS))
  await (await import(file))[name](args);

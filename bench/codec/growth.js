// Prints how time and memory grow at ten times each workload, as JSON. It needs --expose-gc.
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { interleave } from "../support/rounds.js";
import { compiled, messagePack } from "./contenders.js";
import { WORKLOADS } from "./data.js";
import { roundTrip } from "./measure.js";

const codecOf = compiled((await import(pathToFileURL(process.argv[2]).href)).default);

async function memoryInUse() {
  gc();
  // Buffers are freed on another thread.
  await sleep(200);
  gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** The bytes that a message and its decoded value hold, from enough copies to drown the noise. */
async function retainedBytes({ encode, decode }, value) {
  const copies = Math.ceil(2 ** 26 / encode(value).length);
  const before = await memoryInUse();
  const kept = Array.from({ length: copies }, () => encode(value)).map((bytes) => [bytes, decode(bytes)]);
  return ((await memoryInUse()) - before) / kept.length;
}

const results = {};
for (const [workload, { make, scales }] of Object.entries(WORKLOADS)) {
  if (!scales) continue;
  const codec = codecOf(workload);
  const [small, large] = [make(1), make(10)];
  const time = await interleave(
    {
      small: roundTrip(workload, codec, small, 60),
      large: roundTrip(workload, codec, large, 60),
      peerSmall: roundTrip(workload, messagePack(), small, 60),
      peerLarge: roundTrip(workload, messagePack(), large, 60),
    },
    9,
  );
  results[workload] = {
    size: codec.encode(large).length / codec.encode(small).length,
    time: time.large.median / time.small.median,
    peerTime: time.peerLarge.median / time.peerSmall.median,
    memory: (await retainedBytes(codec, large)) / (await retainedBytes(codec, small)),
  };
}
console.log(JSON.stringify(results));

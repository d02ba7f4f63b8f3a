// Runs in Node and in a browser alike.
import { interleave, timed } from "../support/rounds.js";
import {
  avro,
  cborX,
  compiled,
  interpreted,
  json,
  library,
  messagePack,
  protobufJs,
  serdePostcard,
} from "./contenders.js";
import { WORKLOADS } from "./data.js";

export function isSame(a, b) {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return Object.is(a, b);
  if (ArrayBuffer.isView(a)) return a.length === b.length && a.every((byte, i) => byte === b[i]);
  if (a instanceof Map)
    return b instanceof Map && a.size === b.size && [...a].every(([key, item]) => isSame(item, b.get(key)));
  return (
    Object.keys(a).length === Object.keys(b).length && Object.keys(a).every((key) => isSame(a[key], b[key]))
  );
}

export const contendersOf = (api, avsc) => withPeers(compiled(api), avsc);

/** avsc needs Node's own modules, so a browser has none. */
export const contendersInBrowser = (codecs) => withPeers(interpreted(codecs));

function withPeers(ours, avsc) {
  return {
    compiled: ours,
    library,
    JSON: json,
    msgpackr: messagePack,
    "cbor-x": cborX,
    ...(avsc && { avsc: avro(avsc) }),
    protobufjs: protobufJs,
    "serde-postcard-ts": serdePostcard,
  };
}

export function roundTrip(name, { encode, decode, prepare, restore }, value, sampleMs) {
  const input = prepare ? prepare(value) : value;
  const check = (result) => {
    if (!isSame(value, restore ? restore(result) : result)) throw new Error(`${name} gave a wrong result`);
  };
  return timed(() => decode(encode(input)), check, sampleMs);
}

/** Microseconds to encode and decode, by workload and contender. */
export async function measureCodecs(
  contenders,
  { rounds = 15, sampleMs = 25, workloads = WORKLOADS, only = Object.keys(workloads) } = {},
) {
  // Every codec meets every workload before any is timed, as in an app with many types.
  const samplers = only.map((workload) => {
    const { make, bulk } = workloads[workload];
    const value = make(1);
    // Large buffers are freed in bursts, which a short sample would hit or miss.
    const duration = bulk ? sampleMs * 6 : sampleMs;
    const codecs = Object.entries(contenders)
      .map(([name, codecOf]) => [name, codecOf(workload)])
      .filter(([, codec]) => codec);
    return Object.fromEntries(
      codecs.map(([name, codec]) => [name, roundTrip(`${name} on ${workload}`, codec, value, duration)]),
    );
  });
  const results = {};
  for (const [i, workload] of only.entries()) results[workload] = await interleave(samplers[i], rounds);
  return results;
}

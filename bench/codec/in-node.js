// Prints the codec results of the Node that runs it, as JSON. Arguments: the built api.js, a set, then any of its workloads.
import { pathToFileURL } from "node:url";
import avsc from "avsc";
import { HELD_OUT } from "./held-out.js";
import { contendersOf, measureCodecs } from "./measure.js";
import { shapeContenders, typedValue } from "./shape-contenders.js";
import { TUNING } from "./tuning.js";

const [apiFile, set, ...names] = process.argv.slice(2);
const { default: api } = await import(pathToFileURL(apiFile).href);
const only = names.length > 0 ? names : undefined;

function measureShapes(shapes) {
  const workloads = Object.fromEntries(
    Object.entries(shapes).map(([name, workload]) => [name, { make: () => typedValue(workload) }]),
  );
  return measureCodecs(shapeContenders(api, shapes), { workloads, only });
}

const SETS = {
  codec: () => measureCodecs(contendersOf(api, avsc), { only }),
  shapes: () => measureShapes(TUNING),
  "held-out": () => measureShapes(HELD_OUT),
};
console.log(JSON.stringify(await SETS[set]()));

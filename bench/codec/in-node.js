// Prints the codec results of the Node that runs it, as JSON. Arguments: the built api.js, then any workloads.
import { pathToFileURL } from "node:url";
import avsc from "avsc";
import { contendersOf, measureCodecs } from "./measure.js";

const [apiFile, ...only] = process.argv.slice(2);
const { default: api } = await import(pathToFileURL(apiFile).href);
console.log(JSON.stringify(await measureCodecs(contendersOf(api, avsc), only.length > 0 ? { only } : {})));

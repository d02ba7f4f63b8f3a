// `npm run bench` runs every part. `npm run bench -- codec records text` runs one, with its own arguments.
import { cpus } from "node:os";

const PARTS = {
  codec: ["./codec/index.js", "codec"],
  node24: ["./codec/index.js", "codecNode24"],
  chromium: ["./codec/index.js", "codecChromium"],
  sizes: ["./codec/index.js", "sizes"],
  growth: ["./codec/index.js", "growth"],
  http: ["./rpc/index.js", "http"],
  tanstack: ["./rpc/tanstack.js", "tanstack"],
  records: ["./rpc/index.js", "records"],
  concurrent: ["./rpc/index.js", "concurrent"],
  bundle: ["./bundle.js", "bundle"],
  rows: ["./rows.js", "rows"],
  "start-up": ["./start-up.js", "startUp"],
  build: ["./build.js", "build"],
};

const [part, ...args] = process.argv.slice(2);
if (part !== undefined && !Object.hasOwn(PARTS, part)) {
  console.error(`There is no benchmark "${part}". Choose from: ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const [file, name] of part ? [PARTS[part]] : Object.values(PARTS))
  await (await import(file))[name](args);

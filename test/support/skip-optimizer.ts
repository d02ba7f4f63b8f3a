/**
 * The tests of the compiler and the plugins are many small builds, which end before V8's optimizer has earned back its
 * time. The runtime's tests keep it, as does the long run of `npm run fuzz`.
 */
import { setFlagsFromString } from "node:v8";
import { expect } from "vitest";

const builds = /\/test\/(compiler|plugins)\/[^/]+$/.test(expect.getState().testPath ?? "");
if (builds && !process.env.FUZZ_RUNS) setFlagsFromString("--no-opt");

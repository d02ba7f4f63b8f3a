import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";
import { forAllAsync, fuzzParameters } from "../support/property.ts";
import { coldIds } from "./open.ts";
import { DECLARATIONS, randomType } from "./random-types.ts";

/** All the types go into one build, so a long fuzzing run gets more values, and only so many more types. */
const MAX_TYPES = 1000;

const { seed, numRuns } = fuzzParameters(150);
const types = fc.sample(randomType(), { seed, numRuns: Math.min(numRuns, MAX_TYPES) });

function source(spelling: "text" | "reversed") {
  const echoes = types.map(
    (type, i) =>
      `export const echo${i} = server(async (value: ${type[spelling]}): Promise<${type[spelling]}> => value);`,
  );
  const ordered = spelling === "text" ? echoes : echoes.toReversed();
  return { "src/main.ts": `import { server } from "pu-239";${DECLARATIONS}${ordered.join("\n")}` };
}

let built: Built;
beforeAll(async () => void (built = await buildBoth(source("text"))));

test("every value of a generated type comes back from its echo function", async () => {
  const cases = fc.nat(types.length - 1).chain((i) => fc.tuple(fc.constant(i), types[i]!.values));
  await forAllAsync(
    fc.noBias(cases),
    async ([i, value]) => {
      const echoed = await built.client[`echo${i}`](value).catch((error: Error) => error);
      expect(echoed, types[i]!.text).toEqual(value);
    },
    3000,
  );
});

test("the same types, written in the opposite order, give the same ids", async () => {
  const ids = await coldIds(createProject(source("reversed")));
  const changed = built.manifest.functions.filter(({ name, id }) => ids[name] !== id);
  expect(Object.keys(ids)).toHaveLength(types.length);
  expect(changed.map(({ name }) => types[Number(name.slice("echo".length))]!.text)).toEqual([]);
});

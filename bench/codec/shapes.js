// Workloads that are described once, as a shape, from which every contender's schema is made. A shape is a scalar's
// name, `[item]`, an object of fields (`name?` is optional), or one of the three below. app/shapes.ts has the same types.
import { generator } from "./data.js";

export const mapOf = (key, value) => ({ $: "map", key, value });
/** A plain object with any keys: `Record<string, Value>`. */
export const dictionaryOf = (value) => ({ $: "dictionary", key: "string", value });
export const oneOf = (...names) => ({ $: "enum", names });

export const optional = (type, names) =>
  Object.fromEntries(names.split(" ").map((name) => [`${name}?`, type]));
export const repeat = (length, make) => Array.from({ length }, make);
export const keyed = (length, entry) => Object.fromEntries(repeat(length, entry));

/** Makes the optional `fields` of one object, each of them present by `chance`. */
export function someOf(fields, chance, { next, below, word }) {
  const makers = {
    string: () => word(3, 14),
    u32: () => below(100_000),
    f64: () => next() * 500,
    bool: () => next() < 0.5,
  };
  const present = Object.entries(fields).filter(() => next() < chance);
  return Object.fromEntries(present.map(([name, type]) => [name.slice(0, -1), makers[type]()]));
}

export const withSeed = (seed, workloads) =>
  Object.fromEntries(
    Object.entries(workloads).map(([name, workload], i) => [
      name,
      { ...workload, make: () => workload.make(generator(seed + i)) },
    ]),
  );

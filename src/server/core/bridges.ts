/** Decides, before anything runs, whether a caller's types fit a function's, and remembers the answer. */
import { explain, Misfit } from "../../postcard/wire/misfit.ts";
import type { Budget } from "../../protocol/budget/budget.ts";
import { bridge, NONE, type Bridge, type Charge } from "../../protocol/fit/index.ts";
import { changed, MAX_PATH_CHARS } from "./adaptation.ts";
import { typesOf } from "./endpoint.ts";
import type { Route } from "./service.ts";

/** What all of a server's remembered comparisons may weigh. Protects memory, since callers choose the types. */
const MAX_CACHE_WEIGHT = 32 * 2 ** 20;
/** A heavier comparison is made anew for each call, so that one caller's cannot push out all the others. */
const MAX_CACHED_WEIGHT = MAX_CACHE_WEIGHT / 4;

function compare(route: Route, description: string, charge: Charge): Bridge | string {
  let made: Bridge;
  try {
    made = bridge(description, typesOf(route.endpoint), charge);
  } catch (error) {
    // A later build may describe a kind of type that this one does not know.
    if (error instanceof Misfit) return explain(error);
    throw error;
  }
  for (const [name, { judgement }] of [
    ["arguments", made.args],
    ["result", made.result],
  ] as const) {
    if (judgement.verdict !== NONE) continue;
    const [finding] = judgement.findings(name);
    return `the two disagree on ${(finding?.path ?? name).slice(0, MAX_PATH_CHARS)}`;
  }
  return made;
}

/** The comparisons that callers have lately asked for. One that failed is kept as its reason. */
export class Bridges {
  readonly #recent = new Map<string, { found: Bridge | string; weight: number }>();
  #weight = 0;

  /** Throws `unknown_function` if no call with these types could work. */
  get(route: Route, description: string, budget: Budget): Bridge {
    const key = `${route.endpoint.id} ${description}`;
    let entry = this.#recent.get(key);
    if (entry) this.#forget(key);
    else {
      let weight = 1024;
      const found = compare(route, description, (more) => (budget.charge(more), void (weight += more)));
      entry = { found, weight };
    }
    if (entry.weight <= MAX_CACHED_WEIGHT) {
      this.#recent.set(key, entry);
      this.#weight += entry.weight;
    }
    while (this.#weight > MAX_CACHE_WEIGHT) this.#forget(this.#recent.keys().next().value!);
    if (typeof entry.found === "string") throw changed(route, entry.found);
    return entry.found;
  }

  #forget(key: string): void {
    this.#weight -= this.#recent.get(key)!.weight;
    this.#recent.delete(key);
  }
}

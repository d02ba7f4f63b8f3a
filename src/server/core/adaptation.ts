/** Serves a caller from another build, whose types for a function differ from ours. */
import { explain, Misfit } from "../../postcard/wire/misfit.ts";
import { createReader, type Reader } from "../../postcard/wire/reader.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import type { Budget } from "../../protocol/budget/budget.ts";
import { RpcError } from "../../protocol/errors.ts";
import { bridge, NONE, type Bridge, type Charge } from "../../protocol/fit/index.ts";
import { typesOf } from "./endpoint.ts";
import type { Route } from "./service.ts";

/** What all of a server's remembered comparisons may weigh. Protects memory, since callers choose the types. */
const MAX_CACHE_WEIGHT = 32 * 2 ** 20;
/** A heavier comparison is made anew for each call, so that one caller's cannot push out all the others. */
const MAX_CACHED_WEIGHT = MAX_CACHE_WEIGHT / 4;

/**
 * Writing a result for a caller may cost this many times what reading it did, and `RESULT_SLACK` more.
 * Protects time and memory from a caller whose type has thousands of optional fields for each row.
 */
const RESULT_GROWTH = 8;
const RESULT_SLACK = 2 ** 20;

/** A path may hold the caller's own text, which the answer should not repeat at any length. */
const MAX_PATH_CHARS = 200;

/** The `unknown_function` that says that nothing ran, and that this server reads described calls. */
export function refusal(message: string): RpcError {
  return new RpcError("unknown_function", message, { adapts: true });
}

export function changed({ endpoint }: Route, reason: string): RpcError {
  return refusal(`${endpoint.name} is from another build than its caller, and did not run: ${reason}`);
}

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

function misfitText(name: string, { path, message }: Misfit): string {
  return `${name}${path.slice(0, MAX_PATH_CHARS)} ${message}`;
}

/** The rest of a request, as the bytes that a caller of our own build would have sent. */
export function adaptArguments(route: Route, { args }: Bridge, reader: Reader, budget: Budget): Bytes {
  const charge: Charge = (weight) => budget.charge(weight);
  const value = args.read(createReader(reader.bytes, reader.pos, route), charge);
  try {
    return args.write(value, charge);
  } catch (error) {
    throw error instanceof Misfit ? changed(route, misfitText("arguments", error)) : error;
  }
}

/** A result, or a stream's item, as the caller's build reads it. */
export function adaptResult(route: Route, { result }: Bridge, bytes: Bytes): Bytes {
  const outdated = (reason: string): RpcError =>
    new RpcError(
      "outdated_result",
      `${route.endpoint.name} ran, but its caller is from another build and cannot take its result: ${reason}`,
    );
  let allowed = RESULT_SLACK;
  const earn: Charge = (weight) => void (allowed += RESULT_GROWTH * weight);
  const spend: Charge = (weight) => {
    if ((allowed -= weight) < 0) throw outdated("it would cost too much to write in the caller's type");
  };
  const value = result.read(createReader(bytes, 0, route), earn);
  try {
    return result.write(value, spend);
  } catch (error) {
    throw error instanceof Misfit ? outdated(misfitText("result", error)) : error;
  }
}

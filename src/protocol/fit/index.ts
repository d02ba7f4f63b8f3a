/** How the calls of one build are carried over to a function of another, whose types differ. */
import type { Layout } from "../../postcard/layout/layout.ts";
import { readDescription } from "../../postcard/layout/read-description.ts";
import { Misfit } from "../../postcard/wire/misfit.ts";
import { createReader, type Reader } from "../../postcard/wire/reader.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import { readValue, writeValue } from "./adapt.ts";
import { adoptPatterns } from "./families/primitives.ts";
import type { Value } from "./family.ts";
import { judge, type Judgement } from "./judge.ts";
import { Matcher } from "./matcher.ts";
import type { Charge } from "./members.ts";

export { ALL, NONE, SOME, type Verdict } from "./family.ts";
export type { Finding } from "./judge.ts";
export type { Charge } from "./members.ts";

/** Each character of a description, which may start an array or a layout. */
const DESCRIPTION_CHARACTER = 64;

const free: Charge = () => {};

/** Whether some bytes are exactly one message of a layout. */
export function reads(layout: Layout, bytes: Uint8Array, charge = free): boolean {
  try {
    readValue(new Matcher(true, charge), layout, createReader(bytes));
    return true;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}

/** One direction of a call: the arguments to the function, or the result to the caller. */
export class Passage {
  readonly judgement: Judgement;
  readonly #matcher: Matcher;
  readonly #from: Layout;
  readonly #to: Layout;

  constructor(from: Layout, to: Layout, trims: boolean, charge: Charge) {
    this.#matcher = new Matcher(trims, free);
    this.#from = from;
    this.#to = to;
    this.judgement = this.#paying(charge, () => judge(this.#matcher, from, to));
  }

  /** Reads the sender's message. A `Misfit` means that the bytes are malformed. */
  read(reader: Reader, charge: Charge): Value {
    return this.#paying(charge, () => readValue(this.#matcher, this.#from, reader));
  }

  /** Writes it for the receiver. A `Misfit` means that the value does not fit. */
  write(value: Value, charge: Charge): Bytes {
    return this.#paying(charge, () => writeValue(this.#matcher, value, this.#to));
  }

  /** Whether the receiver would take these bytes for a message of its own layout. */
  receiverReads(bytes: Uint8Array, charge: Charge): boolean {
    return reads(this.#to, bytes, charge);
  }

  /** A passage is kept for later calls, and must not keep this call's budget alive. */
  #paying<T>(charge: Charge, work: () => T): T {
    this.#matcher.charge = charge;
    try {
      return work();
    } finally {
      this.#matcher.charge = free;
    }
  }
}

export interface Bridge {
  args: Passage;
  result: Passage;
}

/**
 * Compares a caller's `description` of a function's arguments and result with the function's own layouts.
 * It throws a `Misfit` if the description cannot be read.
 */
export function bridge(description: string, ours: { args: Layout; result: Layout }, charge = free): Bridge {
  charge(DESCRIPTION_CHARACTER * description.length);
  const theirs = readDescription(description);
  const [args, result] = theirs;
  if (theirs.length !== 2 || args!.kind !== "tuple" || !args!.parameters)
    throw new Misfit("expected the parameters and the result in the description of the types");
  adoptPatterns(theirs, [ours.args, ours.result]);
  return {
    args: new Passage(args!, ours.args, false, charge),
    result: new Passage(ours.result, result!, true, charge),
  };
}

import { describe } from "../postcard/wire/misfit.ts";
import { createReader } from "../postcard/wire/reader.ts";
import { readU64 } from "../postcard/wire/wide-numbers.ts";
import type { AnyServerFunction } from "../protocol/calls.ts";
import { FORMAT_ID } from "../protocol/wire.ts";

/** What tells a server function from the others. */
export interface FunctionInfo {
  /** Two functions in different files may have one name. */
  name: string;
  /** No two endpoints of an app have one id. It changes with the function's types. */
  id: bigint;
}

/**
 * A server function's name and id, which are the same in the browser and on the server, and after `with`.
 *
 * @example
 * const cacheKey = `${functionInfo(listNotes).id}:${page}`;
 */
export function functionInfo(fn: (...args: never) => unknown): FunctionInfo {
  const label = (fn as Partial<AnyServerFunction> | undefined)?.["~pu239"];
  if (!label) {
    const got = typeof fn === "function" ? "a plain function" : describe(fn);
    throw new TypeError(`expected a server function, as server() returns it, got ${got}`);
  }
  const [name, id] = label;
  if (typeof id === "bigint") return { name, id };
  return { name, id: readU64(createReader(Uint8Array.from(id), id[0] === FORMAT_ID ? 1 : 0)) };
}

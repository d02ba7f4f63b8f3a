import { badBytes, Misfit } from "./misfit.ts";
import { readVarint, type Reader } from "./reader.ts";
import type { Writer } from "./writer.ts";

/** Enters one level of a recursive type. The caller pops `writer.open` on the way out. */
export function enterValue(writer: Writer, value: unknown): void {
  if (writer.open.push(value) > writer.maxDepth) tooDeep(writer.open, writer.maxDepth);
}

/** Without `maxDepth`, it was the stack that ran out. */
export function tooDeep(open: readonly unknown[], maxDepth?: number): never {
  const objects = open.filter((value) => typeof value === "object" && value !== null);
  if (new Set(objects).size < objects.length) {
    throw new Misfit("expected a value that does not contain itself, got a cyclic one");
  }
  throw new Misfit(
    maxDepth === undefined
      ? STACK_FULL
      : `expected nesting of at most ${maxDepth} levels (maxDepth), got more`,
  );
}

export const STACK_FULL = "expected nesting that the stack can hold, got more";

/** Goes by the message, as engines differ in the error's class. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /^(Maximum call stack|too much recursion)/.test(error.message);
}

/** Enters one level of a recursive type. The caller gives `reader.depthLeft` back on the way out. */
export function enterBytes(reader: Reader): void {
  if (reader.depthLeft-- <= 0) badBytes(reader.pos, "nesting within maxDepth", "more");
}

/** Charges elements that take no bytes to the message's allowance. Without `count`, it is read as a length. */
export function takeEmpty(reader: Reader, count?: number): number {
  const { pos, emptyLeft } = reader;
  count ??= readVarint(reader, 64, "a length");
  if (count > emptyLeft) badBytes(pos, `at most ${emptyLeft} zero-byte elements (maxEmptyElements)`, count);
  reader.emptyLeft -= count;
  return count;
}

/** The kinds that have no bytes to carry. */
import { badBytes, badValue } from "./misfit.ts";
import type { Reader } from "./reader.ts";
import type { Writer } from "./writer.ts";

/** TypeScript lets a `void` function return anything, so nothing is checked. */
export function writeVoid(): void {}
export function readVoid(): void {}

export function writeNever(_writer: Writer, value: unknown): void {
  badValue("no value (never)", value);
}
export function readNever(reader: Reader): never {
  return badBytes(reader.pos, "no value (never)", "one");
}

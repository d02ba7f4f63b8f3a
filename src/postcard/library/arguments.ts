/** Checks on what callers pass beside a schema and a value. A `NaN` that slipped through would turn a limit off. */
import { isBytes } from "../wire/binary.ts";
import type { CodecLimits } from "../wire/limits.ts";
import { badValue } from "../wire/misfit.ts";

export function checkBuffer(buffer: unknown, offset: number): void {
  if (!isBytes(buffer)) badValue("the bytes as a Uint8Array", buffer);
  if (!Number.isInteger(offset) || offset < 0 || offset > buffer.length) {
    badValue(`an offset from 0 to ${buffer.length}`, offset);
  }
}

export function checkLimit(name: string, limit: number | undefined): void {
  if (limit !== undefined && limit !== Infinity && !(Number.isInteger(limit) && limit >= 0)) {
    badValue(`${name} to be a whole number or Infinity`, limit);
  }
}

export function checkLimits(limits: CodecLimits | undefined): void {
  if (limits === undefined) return;
  if (typeof limits !== "object" || limits === null) badValue("the options as an object", limits);
  checkLimit("maxDepth", limits.maxDepth);
  checkLimit("maxEmptyElements", limits.maxEmptyElements);
}

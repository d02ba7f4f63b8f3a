/** Rust's `()` and unit structs, as conversions around no bytes. */
import type { Conversion } from "../layout/layout.ts";
import { isRecord } from "../wire/collections.ts";

/** A unit holds no data, so only a value that holds none may stand for it. */
function isEmpty(value: unknown): boolean {
  return value == null || (isRecord(value) && Object.keys(value).length === 0);
}

/** For each kind of unit, what errors call it and its conversion. */
export const UNITS: Record<"unit" | "unit_struct", [name: string, conversion: Conversion]> = {
  unit: ["unit (undefined)", { is: isEmpty, encode() {}, decode() {} }],
  unit_struct: ["a unit struct ({})", { is: isEmpty, encode() {}, decode: () => ({}) }],
};

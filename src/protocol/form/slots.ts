/** Sorts a form's fields by their names, one step at a time. `links[0].url`, `links.0.url` and `links[0][url]` are the same. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";

export type FormValue = string | File;

/** A field of a form. Its name has lost the steps that have been taken, so `links[0].url` becomes `[0].url`. */
export type FormEntry = readonly [name: string, value: FormValue];

/** The fields at one place of the parameter. For `tags`, `values` has those named `tags` or `tags[]`. */
export interface Slot {
  values: FormValue[];
  /** The fields whose names go further, by their next step. Only names that the type leads to are ever taken apart. */
  parts: Map<string, FormEntry[]>;
}

const STEP = /^(?:\[([^\]]*)\]|\.?([^.[]*))/;

export function slotOf(entries: Iterable<FormEntry>): Slot {
  const slot: Slot = { values: [], parts: new Map() };
  for (const [name, value] of entries) {
    if (name === "" || name === "[]") {
      slot.values.push(value);
      continue;
    }
    const [step, bracketed, dotted] = STEP.exec(name)!;
    // A bracket that is never closed gives no step, and so all the rest is one.
    const [key, rest] = step ? [bracketed ?? dotted!, name.slice(step.length)] : [name, ""];
    getOrCreate(slot.parts, key, () => []).push([rest, value]);
  }
  return slot;
}

/** A file input with nothing chosen sends a file that has no name and no content. */
export function isEmpty(value: FormValue): boolean {
  return typeof value === "string" ? value === "" : !value.name && value.size === 0;
}

export function allEmpty(entries: readonly FormEntry[]): boolean {
  return entries.every(([, value]) => isEmpty(value));
}

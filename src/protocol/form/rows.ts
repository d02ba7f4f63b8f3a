/** The elements of a list, from a name that repeats (`tags`, `tags[]`) or from numbered ones (`links[0].url`). */
import type { Layout } from "../../postcard/layout/layout.ts";
import { shapeOf, takesFalse } from "./shapes.ts";
import { allEmpty, isEmpty, type FormEntry, type Slot } from "./slots.ts";

export interface Row {
  entries: FormEntry[];
  /** Its number in the form, if it has one. */
  index?: number;
}

/** The longest list whose gaps are filled. Without a limit, the one field `days[99999999]` would make a huge array. */
const MAX_PLACES = 1000;

/** True for an element that a missing field stands for: a checkbox, a row of nothing but checkboxes, or what may be `null`. */
export function keepsPlace(item: Layout): boolean {
  const { none, members } = shapeOf(item);
  const isCheckboxes = (layout: Layout): boolean =>
    layout.kind === "struct"
      ? layout.fields.length > 0 && layout.fields.every((field) => isCheckboxes(field.layout))
      : takesFalse(layout);
  return members.some(isCheckboxes) || (none !== undefined && members[0]?.kind !== "any");
}

/**
 * With `keepsPlaces`, each element stays at its position. In other lists, gaps in the numbers are closed, and the
 * spare rows that were left empty are dropped.
 */
export function rowsOf({ values, parts }: Slot, keepsPlaces: boolean): Row[] | { message: string } {
  if (parts.size === 0)
    return values
      .filter((value) => keepsPlaces || !isEmpty(value))
      .map((value) => ({ entries: [["", value]] }));
  if (!values.every(isEmpty) || [...parts.keys()].some((key) => !/^(0|[1-9]\d{0,14})$/.test(key)))
    return { message: "Each row of this list needs a number in its fields' names, as in rows[0].title." };
  const rows = Array.from(parts, ([key, entries]) => ({ entries, index: Number(key) }));
  rows.sort((a, b) => a.index - b.index);
  // An empty row before a filled one stays, so that a schema's issue for `links[2]` is about the row of that name.
  if (!keepsPlaces) return rows.slice(0, rows.findLastIndex(({ entries }) => !allEmpty(entries)) + 1);
  const length = rows.at(-1)!.index + 1;
  if (length > Math.max(MAX_PLACES, rows.length))
    return {
      message: `The rows of this list must be numbered from 0, but one has the number ${length - 1}.`,
    };
  return Array.from({ length }, (_, index) => ({ entries: parts.get(String(index)) ?? [], index }));
}

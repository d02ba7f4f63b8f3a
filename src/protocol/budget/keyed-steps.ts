/** Steps over the containers whose cost depends on their keys: `Set`, `Map` and index signatures. */
import { classOf, keyFilter, scalarHelper } from "../../postcard/layout/kinds.ts";
import {
  isScalar,
  minBytes,
  type Index,
  type Layout,
  type StructLayout,
} from "../../postcard/layout/layout.ts";
import { readCount } from "../../postcard/wire/collections.ts";
import { readFlag, readTag, type Reader } from "../../postcard/wire/reader.ts";
import * as scalars from "../../postcard/wire/scalars.ts";
import { readFixedInt } from "../../postcard/wire/wide-numbers.ts";
import { chargeIndex, FEW_KEYS, KeyTable, longKeyWeight, Shapes } from "./keys.ts";
import { ANY_MEMBERS } from "../any-members.ts";
import { skipContent, type ScaleOf, type Step, type Walk } from "./steps.ts";
import * as weights from "./weights.ts";

/** Reads a key again for `table`, if it is a number or a string. It ends at `end`, and is known to be well formed. */
function addKey(table: KeyTable, key: Layout, reader: Reader, end: number, { budget }: Walk): void {
  while (key.kind === "option" || key.kind === "union" || key.kind === "any") {
    if (key.kind !== "option")
      key = (key.kind === "union" ? key.members : ANY_MEMBERS)[readTag(reader, Infinity)]!;
    else if (readFlag(reader)) key = key.inner;
    else return;
  }
  const type = classOf(key);
  if (type === "string") budget.charge(longKeyWeight(end - reader.pos));
  else if (type === "number" || type === "bigint") table.add(readNumber(key, reader));
}

function readNumber(layout: Layout, reader: Reader): unknown {
  if (layout.kind === "fixedInt")
    return readFixedInt(reader, layout.bytes, layout.signed, layout.littleEndian);
  // oxlint-disable-next-line import/namespace -- the type of `scalarHelper` proves that the export exists
  return isScalar(layout) ? scalars[scalarHelper("read", layout.kind)](reader) : undefined;
}

/** A `Map`, or a `Set` if its values take no bytes. */
export function hashed(keyLayout: Layout, valueLayout: Layout, scaleOf: ScaleOf): Step {
  const key = scaleOf(keyLayout);
  const value = scaleOf(valueLayout);
  const entryBytes = minBytes(keyLayout) + minBytes(valueLayout);
  return (reader, walk) => {
    const count = readCount(reader, entryBytes);
    walk.budget.charge(count * (weights.ENTRY + key.weight + value.weight));
    const table = count > FEW_KEYS ? new KeyTable(walk.budget) : undefined;
    for (let i = 0; i < count; i++) {
      const start = reader.pos;
      key.step(reader, walk);
      if (table) {
        const end = reader.pos;
        reader.pos = start;
        addKey(table, keyLayout, reader, end, walk);
        reader.pos = end;
      }
      value.step(reader, walk);
    }
  };
}

/** The number that a name spells, if it has up to four digits and nothing else. */
function smallIndex(bytes: Uint8Array, start: number, end: number): number {
  let index = end > start && end - start <= 4 ? 0 : NaN;
  for (let pos = start; pos < end && index >= 0; pos++) {
    const digit = bytes[pos]! - 48;
    index = digit >= 0 && digit <= 9 ? index * 10 + digit : NaN;
  }
  return index;
}

export function properties(
  owner: StructLayout,
  { key: keyLayout, value: valueLayout }: Index,
  scaleOf: ScaleOf,
): Step {
  const isNumber = keyFilter(keyLayout) === "number";
  const value = scaleOf(valueLayout);
  const entryBytes = minBytes(keyLayout) + minBytes(valueLayout);
  return (reader, walk) => {
    const count = readCount(reader, entryBytes);
    walk.budget.charge(count * (weights.PROPERTY + value.weight));
    const shapes = (walk.shapes ??= new Shapes(walk.budget));
    for (let i = 0, shape = shapes.empty, room = 0; i < count; i++) {
      const start = reader.pos;
      let index: number;
      if (isNumber) index = Number(readNumber(keyLayout, reader));
      else {
        const length = skipContent(reader);
        index = smallIndex(reader.bytes, reader.pos - length, reader.pos);
        walk.budget.charge(weights.namePatternWeight(owner, length));
      }
      shape = shapes.withName(shape, reader.bytes, start, reader.pos);
      room = chargeIndex(walk.budget, room, index);
      value.step(reader, walk);
    }
  };
}

/** Sets, maps and registered classes: each fits its own kind alone, if what it holds fits. */
import type { CustomLayout, Layout, MapLayout, SetLayout } from "../../../postcard/layout/layout.ts";
import { readVarint } from "../../../postcard/wire/reader.ts";
import { writeVarint } from "../../../postcard/wire/writer.ts";
import { flagBits } from "../../built-in-types.ts";
import { NOT_IN_TYPE, refuse, SOME, type Family, type Reading, type Value } from "../family.ts";

/** Reads a length, unless one is given, and then that many items. The budget ends a length that is a lie. */
export function readEach<T>({ reader }: Reading, read: () => T, length?: number): T[] {
  const items: T[] = [];
  for (let left = length ?? readVarint(reader, 32, "a length"); left > 0; left--) items.push(read());
  return items;
}

export function readEntries(reading: Reading, key: Layout, value: Layout): [Value, Value][] {
  return readEach(reading, () => [reading.part(key), reading.part(value)]);
}

export const sets: Family<SetLayout, Value[]> = {
  judge: (from, to, judging) => judging.part("[]", from.item, to.item),
  read: ({ item }, reading) => readEach(reading, () => reading.part(item)),
  write(items, _, to, writing) {
    writeVarint(writing.writer, items.length);
    items.forEach((item, i) => writing.part(i, item, to.item));
  },
};

export const maps: Family<MapLayout, [Value, Value][]> = {
  judge(from, to, judging) {
    judging.part("[key]", from.key, to.key);
    judging.part("[value]", from.value, to.value);
  },
  read: ({ key, value }, reading) => readEntries(reading, key, value),
  write(entries, _, to, writing) {
    writeVarint(writing.writer, entries.length);
    for (const [key, value] of entries) {
      writing.part("[key]", key, to.key);
      writing.part("[value]", value, to.value);
    }
  },
};

/** Whether `to` is a flag enum that lacks some of these bits. */
function lacksBits({ name }: CustomLayout, bits: number): boolean {
  return (bits & ~(flagBits(name) ?? bits)) !== 0;
}

/**
 * A class is known by the name under which it is registered, and is adapted in its plain form. The combinations of a
 * flag enum have its bits in their name, and go to any other that has the bits in use.
 */
export const registered: Family<CustomLayout, Value> = {
  akin: (from, to) => from.name === to.name || [from, to].every(({ name }) => flagBits(name) !== undefined),
  judge(from, to, judging) {
    if (lacksBits(to, flagBits(from.name) ?? 0)) judging.differ(SOME);
    judging.part("", from.inner, to.inner);
  },
  read: ({ inner }, reading) => reading.part(inner),
  write(plain, _, to, writing) {
    if (typeof plain.content === "number" && lacksBits(to, plain.content)) refuse(NOT_IN_TYPE);
    writing.part("", plain, to.inner);
  },
};

/** Containers that generated code and the closure fallback both hand to a helper, with their items' codecs. */
import { badBytes, badValue, describe, Misfit, within } from "./misfit.ts";
import { takeEmpty } from "./nesting.ts";
import { readLength, type Read, type Reader } from "./reader.ts";
import { writeVarint, type Write, type Writer } from "./writer.ts";

export type Properties = Record<string, unknown>;

export function readCount(reader: Reader, itemBytes: number): number {
  return itemBytes ? readLength(reader, itemBytes) : takeEmpty(reader);
}

/** Checks that a value is an array of `min` to `max` elements. */
export function checkLength(value: unknown, min: number, max: number): asserts value is unknown[] {
  if (!Array.isArray(value)) badValue("an array", value);
  if (value.length < min || value.length > max) {
    const range = min === max ? min : max === Infinity ? `at least ${min}` : `${min} to ${max}`;
    throw new Misfit(`expected an array of ${range} elements, got ${value.length}`);
  }
}

/** Drops the absent optional elements from the end of a decoded tuple. */
export function trimAbsent(tuple: unknown[], min: number, max: number): unknown[] {
  if (tuple.length <= max) while (tuple.length > min && tuple.at(-1) === undefined) tuple.pop();
  return tuple;
}

export function writeItems(writer: Writer, items: Iterable<unknown>, write: Write): void {
  let i = 0;
  try {
    for (const item of items) {
      write(writer, item);
      i++;
    }
  } catch (error) {
    throw within(error, i);
  }
}
export function readItems(reader: Reader, count: number, read: Read): unknown[] {
  const items: unknown[] = [];
  try {
    while (items.length < count) items.push(read(reader));
  } catch (error) {
    throw within(error, items.length);
  }
  return items;
}

export function writeSet(writer: Writer, value: unknown, write: Write): void {
  if (!(value instanceof Set)) badValue("Set", value);
  writeVarint(writer, value.size);
  writeItems(writer, value, write);
}
export function readSet(reader: Reader, itemBytes: number, read: Read): Set<unknown> {
  return new Set(readItems(reader, readCount(reader, itemBytes), read));
}

interface TypedArray extends Iterable<unknown> {
  readonly length: number;
  [index: number]: unknown;
}
export type TypedArrayClass = new (length: number) => TypedArray;

export function writeTypedArray(writer: Writer, value: unknown, type: TypedArrayClass, write: Write): void {
  if (!(value instanceof type)) badValue(type.name, value);
  writeVarint(writer, value.length);
  for (let i = 0; i < value.length; i++) write(writer, value[i]);
}
export function readTypedArray(
  reader: Reader,
  type: TypedArrayClass,
  itemBytes: number,
  read: Read,
): TypedArray {
  const array = new type(readLength(reader, itemBytes));
  let i = 0;
  try {
    for (; i < array.length; i++) array[i] = read(reader);
  } catch (error) {
    throw within(error, i);
  }
  return array;
}

/** An entry's step in a path: its key if that can be shown, and else its position. */
export function entryStep(key: unknown, position: number): string {
  if (typeof key === "string") return `[${JSON.stringify(key.slice(0, 40))}]`;
  return typeof key === "number" || typeof key === "bigint" ? `[${key}]` : `[entry ${position}]`;
}

function writeEntries(
  writer: Writer,
  entries: Iterable<[unknown, unknown]>,
  writeKey: Write,
  write: Write,
): void {
  let i = 0;
  for (const [key, item] of entries) {
    try {
      writeKey(writer, key);
      write(writer, item);
    } catch (error) {
      throw within(error, entryStep(key, i));
    }
    i++;
  }
}
function readEntries(reader: Reader, entryBytes: number, readKey: Read, add: (key: unknown) => void): void {
  for (let i = 0, count = readCount(reader, entryBytes); i < count; i++) {
    let key: unknown;
    try {
      add((key = readKey(reader)));
    } catch (error) {
      throw within(error, entryStep(key, i));
    }
  }
}

export function writeMap(writer: Writer, value: unknown, writeKey: Write, write: Write): void {
  if (!(value instanceof Map)) badValue("Map", value);
  writeVarint(writer, value.size);
  writeEntries(writer, value, writeKey, write);
}
export function readMap(
  reader: Reader,
  entryBytes: number,
  readKey: Read,
  read: Read,
): Map<unknown, unknown> {
  const map = new Map();
  readEntries(reader, entryBytes, readKey, (key) => map.set(key, read(reader)));
  return map;
}

/** Reads a property whose name `Object.prototype` also has. */
export function getOwn(object: object, name: string): unknown {
  return Object.hasOwn(object, name) ? (object as Properties)[name] : undefined;
}

/** Sets a property as data, even one called `__proto__`. */
export function setOwn(object: Properties, name: string, value: unknown): void {
  if (name !== "__proto__") object[name] = value;
  else Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
}

/** False for an array, a `Map`, a `Date` and the like, whose content is not in their properties. */
export function isRecord(value: unknown): value is Properties {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** The property names that an index signature takes: any, those that are numbers, or those of a pattern. */
export type KeyFilter = "string" | "number" | RegExp;

export function takesKey(filter: KeyFilter, key: string): boolean {
  return filter === "string" || (filter === "number" ? String(Number(key)) === key : filter.test(key));
}

function isTaken(key: string, named: readonly string[], earlier: readonly KeyFilter[] | undefined): boolean {
  return named.includes(key) || earlier?.some((filter) => takesKey(filter, key)) === true;
}

/** Writes, as a map, the properties that `filter` takes, but for the `named` fields and those of `earlier` indexes. */
export function writeIndex(
  writer: Writer,
  value: unknown,
  named: readonly string[],
  filter: KeyFilter,
  writeKey: Write,
  write: Write,
  earlier?: readonly KeyFilter[],
): void {
  if (!isRecord(value)) badValue("a plain object", value);
  const entries: [unknown, unknown][] = [];
  for (const key of Object.keys(value)) {
    if (takesKey(filter, key) && !isTaken(key, named, earlier))
      entries.push([filter === "number" ? +key : key, value[key]]);
  }
  writeVarint(writer, entries.length);
  writeEntries(writer, entries, writeKey, write);
}
export function readIndex(
  reader: Reader,
  into: Properties,
  named: readonly string[],
  entryBytes: number,
  readKey: Read,
  read: Read,
  earlier?: readonly KeyFilter[],
): void {
  readEntries(reader, entryBytes, readKey, (key) => {
    const name = String(key);
    // Otherwise an entry could replace a field, or an earlier entry, with a value of the index's wider type.
    if (isTaken(name, named, earlier))
      badBytes(reader.pos, "a key that no field or narrower index takes", describe(name));
    setOwn(into, name, read(reader));
  });
}

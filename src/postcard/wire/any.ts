/** The self-describing enum that carries `unknown`, `any` and an error's data. Its tags are part of the protocol. */
import { isBytes, readBytes, writeBytes } from "./binary.ts";
import { writeIndex, writeItems, writeMap, writeSet } from "./collections.ts";
import { badValue } from "./misfit.ts";
import { enterBytes, enterValue } from "./nesting.ts";
import { readBool, readF64, writeBool, writeF64 } from "./numbers.ts";
import { readLength, readTag, type Read, type Reader } from "./reader.ts";
import { readString, writeString } from "./strings.ts";
import { readBigint, readDate, writeBigint, writeDate } from "./wide-numbers.ts";
import { writeByte, writeVarint, type Write, type Writer } from "./writer.ts";

function isPlainObject(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function writeArray(writer: Writer, value: unknown): void {
  writeVarint(writer, (value as unknown[]).length);
  writeItems(writer, value as unknown[], writeAny);
}

/** In tag order. From `FIRST_CONTAINER` on, a variant holds further values. */
const WRITERS: [test: (value: unknown) => boolean, write: Write][] = [
  [(value) => value === undefined, () => {}],
  [(value) => value === null, () => {}],
  [(value) => typeof value === "boolean", writeBool],
  [(value) => typeof value === "number", writeF64],
  [(value) => typeof value === "string", writeString],
  [(value) => typeof value === "bigint", writeBigint],
  [isBytes, writeBytes],
  [(value) => value instanceof Date, writeDate],
  [Array.isArray, writeArray],
  [isPlainObject, (writer, value) => writeIndex(writer, value, [], "string", writeString, writeAny)],
  [(value) => value instanceof Map, (writer, value) => writeMap(writer, value, writeAny, writeAny)],
  [(value) => value instanceof Set, (writer, value) => writeSet(writer, value, writeAny)],
];
const FIRST_CONTAINER = 8;

function tagOf(value: unknown): number {
  return WRITERS.findIndex(([test]) => test(value));
}

/** Whether every part of a value has a variant, or is an `Error` if `orErrors` is set. */
export function isPlainData(root: unknown, orErrors = false): boolean {
  const parts = new Set([root]);
  for (const value of parts) {
    const tag = tagOf(value);
    if (tag < 0 && !(orErrors && value instanceof Error)) return false;
    if (tag < FIRST_CONTAINER) continue;
    const inner = isPlainObject(value) ? Object.values(value as object) : (value as Iterable<unknown>);
    for (const part of inner) parts.add(part);
  }
  return true;
}

export function writeAny(writer: Writer, value: unknown): void {
  const tag = tagOf(value);
  if (tag < 0 && writer.writeOther?.(writer, value)) return;
  if (tag < 0) badValue("plain data (no function, symbol or class instance)", value);
  writeByte(writer, tag);
  if (tag >= FIRST_CONTAINER) enterValue(writer, value);
  WRITERS[tag]![1](writer, value);
  if (tag >= FIRST_CONTAINER) writer.open.pop();
}

// Every client holds the reading half, for errors, so it leans on as little other code as it can.
function readList<T>(reader: Reader, read: Read<T>): T[] {
  enterBytes(reader);
  const items: T[] = [];
  for (let count = readLength(reader, 1); count--;) items.push(read(reader));
  reader.depthLeft++;
  return items;
}

export const ANY_READERS: Read[] = [
  () => undefined,
  () => null,
  readBool,
  readF64,
  readString,
  readBigint,
  readBytes,
  readDate,
  (reader) => readList(reader, readAny),
  (reader) => Object.fromEntries(readList(reader, () => [readString(reader), readAny(reader)] as const)),
  (reader) => new Map(readList(reader, () => [readAny(reader), readAny(reader)] as const)),
  (reader) => new Set(readList(reader, readAny)),
];

export function readAny(reader: Reader): unknown {
  const readers = reader.variants ?? ANY_READERS;
  return readers[readTag(reader, readers.length)]!(reader);
}

/** Arrays of the commonest numbers. One loop over a whole array is several times faster than a call for each item. */
import { badValue, within } from "./misfit.ts";
import {
  readF32,
  readF64,
  readI32,
  readU32,
  unzigzag,
  writeF32,
  writeF64,
  writeI32,
  writeU32,
} from "./numbers.ts";
import { readLength, type Read, type Reader } from "./reader.ts";
import { reserve, writeVarint, type Write, type Writer } from "./writer.ts";

/** Below this many items, a view of the input costs more than it saves. */
const FEW_ITEMS = 16;

function beginList(writer: Writer, value: unknown, maxItemBytes: number): unknown[] {
  if (!Array.isArray(value)) badValue("an array", value);
  writeVarint(writer, value.length);
  reserve(writer, value.length * maxItemBytes);
  return value;
}

/** The fast loops stop at the first item that is out of the ordinary, and leave the rest to these two. */
function writeRest(writer: Writer, items: unknown[], from: number, write: Write): void {
  let i = from;
  try {
    for (; i < items.length; i++) write(writer, items[i]);
  } catch (error) {
    throw within(error, i);
  }
}

function readRest<T>(reader: Reader, items: T[], from: number, read: Read<T>): T[] {
  let i = from;
  try {
    for (; i < items.length; i++) items[i] = read(reader);
  } catch (error) {
    throw within(error, i);
  }
  return items;
}

export function writeF64List(writer: Writer, value: unknown): void {
  const items = beginList(writer, value, 8);
  const { view } = writer;
  let { pos } = writer;
  let i = 0;
  for (const { length } = items; i < length; i++, pos += 8) {
    const item = items[i];
    if (typeof item !== "number") break;
    view.setFloat64(pos, item, true);
  }
  writer.pos = pos;
  if (i < items.length) writeRest(writer, items, i, writeF64);
}

export function writeF32List(writer: Writer, value: unknown): void {
  const items = beginList(writer, value, 4);
  const { view } = writer;
  let { pos } = writer;
  let i = 0;
  for (const { length } = items; i < length; i++, pos += 4) {
    const item = items[i];
    if (typeof item !== "number" || Math.abs(item) > 3.4e38) break;
    view.setFloat32(pos, item, true);
  }
  writer.pos = pos;
  if (i < items.length) writeRest(writer, items, i, writeF32);
}

function readFloats(reader: Reader, itemBytes: 4 | 8, read: Read<number>): number[] {
  const count = readLength(reader, itemBytes);
  const items = new Array<number>(count);
  if (count < FEW_ITEMS) {
    for (let i = 0; i < count; i++) items[i] = read(reader);
    return items;
  }
  const view = new DataView(reader.bytes.buffer, reader.bytes.byteOffset + reader.pos, count * itemBytes);
  if (itemBytes === 8) for (let i = 0; i < count; i++) items[i] = view.getFloat64(i * 8, true);
  else for (let i = 0; i < count; i++) items[i] = view.getFloat32(i * 4, true);
  reader.pos += count * itemBytes;
  return items;
}

export function readF64List(reader: Reader): number[] {
  return readFloats(reader, 8, readF64);
}

export function readF32List(reader: Reader): number[] {
  return readFloats(reader, 4, readF32);
}

function writeIntegers(writer: Writer, value: unknown, signed: boolean): void {
  const items = beginList(writer, value, 5);
  const { bytes } = writer;
  let { pos } = writer;
  let i = 0;
  for (const { length } = items; i < length; i++) {
    const item = items[i];
    if (typeof item !== "number" || (signed ? item | 0 : item >>> 0) !== item) break;
    let bits = signed ? (item << 1) ^ (item >> 31) : item | 0;
    for (; bits & ~127; bits >>>= 7) bytes[pos++] = bits | 128;
    bytes[pos++] = bits;
  }
  writer.pos = pos;
  if (i < items.length) writeRest(writer, items, i, signed ? writeI32 : writeU32);
}

function readIntegers(reader: Reader, signed: boolean): number[] {
  const count = readLength(reader, 1);
  const items = new Array<number>(count);
  const { bytes } = reader;
  let { pos } = reader;
  let i = 0;
  // Five bytes, the longest varint, are sure to be there.
  for (const last = bytes.length - 5; i < count && pos <= last; i++) {
    let byte = bytes[pos++]!;
    let bits = byte & 127;
    let shift = 7;
    for (; byte > 127 && shift < 35; shift += 7) bits |= ((byte = bytes[pos++]!) & 127) << shift;
    if (shift === 35 && byte > 15) {
      pos -= 5;
      break;
    }
    items[i] = signed ? unzigzag(bits) : bits >>> 0;
  }
  reader.pos = pos;
  return readRest(reader, items, i, signed ? readI32 : readU32);
}

export function writeI32List(writer: Writer, value: unknown): void {
  writeIntegers(writer, value, true);
}
export function readI32List(reader: Reader): number[] {
  return readIntegers(reader, true);
}

export function writeU32List(writer: Writer, value: unknown): void {
  writeIntegers(writer, value, false);
}
export function readU32List(reader: Reader): number[] {
  return readIntegers(reader, false);
}

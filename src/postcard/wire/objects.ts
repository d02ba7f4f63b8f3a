/** Faster ways with objects whose keys vary. Only generated code uses them, so a page does not pay for them. */
import { entryStep, isRecord, setOwn, type Properties } from "./collections.ts";
import { badValue, within } from "./misfit.ts";
import { readLength, type Read, type Reader } from "./reader.ts";
import { readString, writeString } from "./strings.ts";
import { writeVarint, type Write, type Writer } from "./writer.ts";

/** From this many combinations of present fields, `object.name` is slower than a look-up that caches nothing. */
const MANY_SHAPES = 32;

function lookUp(object: object, names: readonly string[]): unknown[] {
  const values = new Array<unknown>(names.length);
  for (let i = 0; i < names.length; i++) values[i] = Reflect.get(object, names[i]!);
  return values;
}

/**
 * Returns a function that lists the values of an object's fields. It is for a struct with many optional fields.
 *
 * An engine caches where `object.name` lies for each combination of keys. Hundreds of combinations overflow that cache,
 * and each read then takes ten times as long as `Reflect.get`. So `direct`, which reads `[object.a, object.b]`, is used
 * only until many combinations have been seen.
 */
export function fieldLister(names: readonly string[], direct: (object: object) => unknown[]): typeof direct {
  const shapes = new Set<number>();
  let lastShape = -1;
  let isVaried = false;
  return (object) => {
    if (isVaried) return lookUp(object, names);
    const values = direct(object);
    // A hash of which fields are present.
    let shape = 0;
    for (let i = 0; i < values.length; i++)
      shape = (shape * 3 + (values[i] === undefined ? 0 : 1)) & 0xfff_ffff;
    if (shape !== lastShape) isVaried = shapes.add((lastShape = shape)).size >= MANY_SHAPES;
    return values;
  };
}

/** The room for each kept key's length and bytes. */
const SLOT_BYTES = 32;
const SLOT_BITS = 11;
let kept: { keys: string[]; encoded: Uint8Array } | undefined;

/** Reads a property's name. An engine must look up each new string that becomes a key, so recent short ones are reused. */
function readKey(reader: Reader): string {
  const { bytes, pos } = reader;
  const size = bytes[pos]! + 1;
  if (!(size <= SLOT_BYTES) || pos + size > bytes.length) return readString(reader);
  // An unused slot is all zeros, which is how its empty key is encoded.
  const { keys, encoded } = (kept ??= {
    keys: new Array<string>(1 << SLOT_BITS).fill(""),
    encoded: new Uint8Array(SLOT_BYTES << SLOT_BITS),
  });
  let hash = 0;
  for (let i = 0; i < size; i++) hash = ((hash << 5) - hash + bytes[pos + i]!) | 0;
  const slot = Math.imul(hash, 0x9e37_79b1) >>> (32 - SLOT_BITS);
  const offset = slot * SLOT_BYTES;
  let same = 0;
  while (same < size && encoded[offset + same] === bytes[pos + same]) same++;
  if (same === size) reader.pos += size;
  else {
    keys[slot] = readString(reader);
    for (let i = same; i < size; i++) encoded[offset + i] = bytes[pos + i]!;
  }
  return keys[slot]!;
}

/** `writeIndex` for a `Record<string, T>`, which has no fields and takes every key. */
export function writeRecord(writer: Writer, value: unknown, write: Write): void {
  if (!isRecord(value)) badValue("a plain object", value);
  const keys = Object.keys(value);
  writeVarint(writer, keys.length);
  let i = 0;
  try {
    for (; i < keys.length; i++) {
      writeString(writer, keys[i]);
      write(writer, value[keys[i]!]);
    }
  } catch (error) {
    throw within(error, entryStep(keys[i], i));
  }
}

/** With more keys than this, an engine keeps an object as a hash table. */
const MANY_KEYS = 32;

export function readRecord(reader: Reader, entryBytes: number, read: Read): Properties {
  const count = readLength(reader, entryBytes);
  // An object with no prototype starts as a hash table, and no key needs to be checked against inherited ones.
  const record = (count > MANY_KEYS ? Object.create(null) : {}) as Properties;
  for (let i = 0; i < count; i++) {
    let key: string | undefined;
    try {
      setOwn(record, (key = readKey(reader)), read(reader));
    } catch (error) {
      throw within(error, entryStep(key, i));
    }
  }
  return count > MANY_KEYS ? (Object.setPrototypeOf(record, Object.prototype) as Properties) : record;
}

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
  return (object) => {
    if (shapes.size >= MANY_SHAPES) return lookUp(object, names);
    const values = direct(object);
    let shape = 0;
    for (let i = 0; i < values.length; i++) if (values[i] !== undefined) shape ^= 1 << (i % 30);
    shapes.add(shape);
    return values;
  };
}

const MAX_KEPT_KEY_BYTES = 32;
const KEY_SLOT_BITS = 12;
let keptKeys: string[] | undefined;

/** Reads a property's name. An engine must look up each new string that becomes a key, so recent ASCII ones are reused. */
function readKey(reader: Reader): string {
  const { bytes } = reader;
  const length = bytes[reader.pos]!;
  const start = reader.pos + 1;
  if (!(length <= MAX_KEPT_KEY_BYTES) || start + length > bytes.length) return readString(reader);
  let hash = length;
  for (let i = 0; i < length; i++) hash = Math.imul(hash ^ bytes[start + i]!, 0x9e37_79b1);
  const slot = hash >>> (32 - KEY_SLOT_BITS);
  const kept = (keptKeys ??= new Array<string>(1 << KEY_SLOT_BITS).fill(""))[slot]!;
  if (kept.length === length) {
    let same = 0;
    while (same < length && kept.charCodeAt(same) === bytes[start + same]) same++;
    if (same === length) {
      reader.pos = start + length;
      return kept;
    }
  }
  const key = readString(reader);
  if (key.length === length) keptKeys[slot] = key;
  return key;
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

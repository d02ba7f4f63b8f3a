/**
 * Arrays of strings. For a sentence that is not ASCII, calling the platform's encoder or decoder costs more than its work
 * does. So neighbouring strings are joined with a separator, and share one call.
 */
import { decodeLong, writeText } from "#text";
import { checkLength, writeItems } from "./collections.ts";
import { within } from "./misfit.ts";
import { readLength, type Reader } from "./reader.ts";
import { readString, writeString } from "./strings.ts";
import { writeVarint, type Writer } from "./writer.ts";

/** Below this many strings, joining them costs more than it saves. */
const FEW_ITEMS = 16;
/** The most input that is decoded as one string. A string cut from it may keep that much alive. */
const RUN_BYTES = 16_384;
/** Rare in text, and unlike NUL quickly found in a string of two-byte characters. */
const SEPARATOR = "\x1f";
const SEPARATOR_BYTE = 0x1f;
let run: Uint8Array | undefined;

/**
 * Decodes neighbouring strings with one call, by overwriting their lengths with separators and cutting there.
 * Returns how many it has read: none if anything is amiss, which reading them singly will then report.
 */
function readRun(reader: Reader, items: string[], from: number): number {
  const { bytes, pos: start } = reader;
  const input = bytes.subarray(start, start + RUN_BYTES);
  (run ??= new Uint8Array(RUN_BYTES)).set(input);
  // The size of each string's length: one byte or two.
  const gaps: number[] = [];
  let pos = 0;
  for (let next; from + gaps.length < items.length && pos + 1 < input.length; pos = next) {
    const low = input[pos]!;
    const gap = low < 128 ? 1 : 2;
    next = pos + gap + (low < 128 ? low : (low & 127) + (input[pos + 1]! << 7));
    if (next > input.length) break;
    run[pos] = run[pos + gap - 1] = SEPARATOR_BYTE;
    gaps.push(gap);
  }
  let at = 0;
  try {
    const text = decodeLong(run, 0, pos);
    for (const gap of gaps) {
      const first = at + gap;
      at = text.indexOf(SEPARATOR, first);
      items[from++] = text.slice(first, at < 0 ? text.length : at);
    }
  } catch {
    return 0;
  }
  // A separator within a string leaves one over at the end.
  if (at >= 0) return 0;
  reader.pos += pos;
  return gaps.length;
}

export function readStringList(reader: Reader): string[] {
  const count = readLength(reader, 1);
  const items = new Array<string>(count);
  let i = 0;
  let inRuns = count >= FEW_ITEMS;
  try {
    while (i < count) {
      const start = reader.pos;
      const { length } = (items[i] = readString(reader));
      i++;
      // ASCII has a faster way of its own.
      if (!inRuns || reader.pos - start <= length + 3 || count - i < 8) continue;
      const read = readRun(reader, items, i);
      inRuns = read > 0;
      i += read;
    }
  } catch (error) {
    throw within(error, i);
  }
  return items;
}

function gainsByJoining(items: unknown[]): boolean {
  return (
    items.length >= FEW_ITEMS &&
    // Unlike `every`, this also visits the holes of a sparse array.
    items.findIndex((item) => typeof item !== "string" || item.includes(SEPARATOR)) < 0 &&
    // ASCII has a faster way of its own. The first string stands for all.
    /[^\s -~]/.test(items[0] as string)
  );
}

/** For browsers. On Node a call for each string costs little. */
export function writeStringList(writer: Writer, value: unknown): void {
  checkLength(value, 0, Infinity);
  writeVarint(writer, value.length);
  if (!gainsByJoining(value)) return writeItems(writer, value, writeString);
  // The joined text is written further on, past room for every length. Then each string moves back behind its own length.
  const start = writer.pos;
  let from = (writer.pos += value.length * 5);
  writeText(writer, value.join(SEPARATOR) + SEPARATOR);
  const { bytes, pos: last } = writer;
  // Steps over the length of the joined text.
  while (bytes[from++]! > 127);
  writer.pos = start;
  while (from < last) {
    const end = bytes.indexOf(SEPARATOR_BYTE, from);
    writeVarint(writer, end - from);
    bytes.copyWithin(writer.pos, from, end);
    writer.pos += end - from;
    from = end + 1;
  }
}

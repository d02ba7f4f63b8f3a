/** Weighs data that has no layout yet: JSON text before it is parsed, and what a user's format has decoded. */
import { isRecord } from "../../postcard/wire/collections.ts";
import type { Budget } from "./budget.ts";
import { Shapes } from "./keys.ts";
import { ARRAY, bigintWeight, ENTRY, ITEM, OBJECT, TEXT_BYTE } from "./weights.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** An element of an array, with the number that it may be. A string is also looked up in the table of names. */
const ELEMENT = ITEM + 16;
const STRING_ELEMENT = ITEM + 128;
/** The table that an object is given for names that are numbers. A digit can also be written as an escape. */
const NUMBERED = 192;
const mayBeNumber = (first: number): boolean => (first >= 0x30 && first <= 0x39) || first === BACKSLASH;

/** The position of the quote that ends the string whose content starts at `pos`. */
function endOfString(json: Uint8Array, pos: number): number {
  while (pos < json.length && json[pos] !== QUOTE) pos += json[pos] === BACKSLASH ? 2 : 1;
  return pos;
}

/**
 * Charges for what `JSON.parse` would make of this UTF-8 text, and returns how deeply it nests. The text need not
 * be valid: up to its first fault, where the parser stops, both read it alike.
 */
export function chargeJsonText(budget: Budget, json: Uint8Array): number {
  // An object is built by the parser, and again when it is checked against its type.
  const shapes = new Shapes(budget, 2);
  /** The shapes of the objects around the current one. */
  const open: number[] = [];
  let shape = shapes.empty;
  let deepest = 0;
  for (let pos = 0, start = 0, end = 0; pos < json.length; pos++) {
    switch (json[pos]) {
      case QUOTE:
        start = pos + 1;
        end = pos = endOfString(json, start);
        break;
      case 0x3a: // ":"
        shape = shapes.withName(shape, json, start, end);
        if (mayBeNumber(json[start]!)) budget.charge(NUMBERED);
        start = end;
        break;
      case 0x2c: // ","
        budget.charge(shape !== shapes.empty ? ITEM : start < end ? STRING_ELEMENT : ELEMENT);
        start = end;
        break;
      case 0x5b: // "["
      case 0x7b: // "{"
        budget.charge(OBJECT + ITEM);
        deepest = Math.max(deepest, open.push(shape));
        shape = shapes.empty;
        break;
      case 0x5d: // "]"
      case 0x7d: // "}"
        shape = open.pop() ?? shape;
    }
  }
  return deepest;
}

/**
 * Charges for checking a value against its type. A format may let one object appear many times, so that a few bytes
 * hold billions of paths. Each appearance is charged, since each will be copied.
 */
export function chargeValue(budget: Budget, root: unknown): void {
  const waiting = [root];
  while (waiting.length > 0) {
    const value = waiting.pop();
    if (typeof value === "string") budget.charge(TEXT_BYTE * value.length);
    else if (typeof value === "bigint") budget.charge(bigintWeight(value.toString(16).length >> 1));
    else if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) budget.charge(value.byteLength);
    else if (Array.isArray(value)) {
      budget.charge(ARRAY + 2 * ITEM * value.length);
      for (const item of value) waiting.push(item);
    } else if (value instanceof Set || value instanceof Map) {
      budget.charge(OBJECT + ENTRY * value.size);
      for (const entry of value) waiting.push(entry);
    } else if (isRecord(value)) {
      const parts = Object.entries(value);
      budget.charge(OBJECT + 2 * ITEM * parts.length);
      for (const [name, part] of parts) {
        budget.charge(name.length);
        waiting.push(part);
      }
    }
  }
}

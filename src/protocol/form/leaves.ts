/** From the text of one field to a value. The messages are for the person who filled the form in. */
import { classOf, patternOf } from "../../postcard/layout/kinds.ts";
import type { Layout, Literal } from "../../postcard/layout/layout.ts";
import { readDate } from "../json-leaves.ts";
import type { FormValue } from "./slots.ts";

/** A field's value, or why it has none. */
export type Reading = { value: unknown } | { message: string };

const TICKED = /^(on|true|yes|1)$/i;
const UNTICKED = /^(off|false|no|0|)$/i;
/** What `<input type="number">` sends in every language. `Number()` would also take "0x10", "Infinity" and " ". */
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** The digits are bounded because the time to read a bigint grows faster than its length. */
const WHOLE = /^[+-]?\d{1,1000}$/;

function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** Undefined for text that is neither a yes nor a no. */
export function booleanOf(value: FormValue): boolean | undefined {
  if (typeof value !== "string") return undefined;
  return TICKED.test(value) || (UNTICKED.test(value) ? false : undefined);
}

export function spells(value: FormValue, literal: Literal): boolean {
  return typeof literal === "boolean" ? booleanOf(value) === literal : value === String(literal);
}

export function chooseAmong(literals: readonly Literal[]): string {
  const shown = literals.slice(0, 12).map((literal) => quoted(String(literal)));
  return `Choose one of ${shown.join(", ")}${literals.length > 12 ? ", …" : "."}`;
}

function readInteger(kind: string, text: string): Reading {
  if (!WHOLE.test(text)) return { message: `${quoted(text)} is not a whole number. Write only digits.` };
  const value = BigInt(text);
  if (kind === "bigint") return { value };
  const bits = BigInt(kind.slice(1));
  const min = kind[0] === "u" ? 0n : -(1n << (bits - 1n));
  const max = min + (1n << bits) - 1n;
  if (value < min || value > max) return { message: `Enter a number from ${min} to ${max}.` };
  return { value: bits > 32n ? value : Number(value) };
}

function readFloat(kind: string, text: string): Reading {
  if (!DECIMAL.test(text)) return { message: `${quoted(text)} is not a number. Write it like 1234.5.` };
  const value = kind === "f32" ? Math.fround(Number(text)) : Number(text);
  // A long run of digits is more likely an account's number than a quantity, and must not be rounded.
  const isExact = Number.isFinite(value) && (!/^[+-]?\d+$/.test(text) || Number.isSafeInteger(value));
  return isExact ? { value } : { message: `${quoted(text)} is too large.` };
}

/** A post does not tell the visitor's time zone, so a time without one is in UTC, in the browser too. */
function readMoment(text: string): Reading {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? "T00:00" : "";
  const zone = /(z|[+-]\d\d:?\d\d)$/i.test(text) ? "" : "Z";
  try {
    return { value: readDate(text + time + zone) };
  } catch {
    return { message: `${quoted(text)} is not a date. Write it like 2026-01-31 or 2026-01-31T09:30.` };
  }
}

/** Reads a field as one type that is not a literal. */
export function readLeaf(layout: Layout, given: FormValue): Reading {
  const { kind } = layout;
  if (kind === "file" || kind === "blob") {
    if (typeof given !== "string") return { value: given };
    return { message: 'Only the name of the file was sent. The form needs enctype="multipart/form-data".' };
  }
  if (typeof given !== "string")
    return kind === "any" ? { value: given } : { message: "This field does not take a file." };
  if (kind === "any" || classOf(layout) === "string") {
    // A browser posts each line break as CRLF, but gives a script LF.
    const value = given.replace(/\r(?=\n)/g, "");
    if (kind === "char" && !/^.$/su.test(value)) return { message: "Enter one character." };
    if (kind === "pattern" && !patternOf(layout).test(value))
      return { message: `Write it as ${layout.text}.` };
    return { value };
  }
  const text = given.trim();
  if (kind === "date") return readMoment(text);
  if (kind === "url")
    return URL.canParse(text)
      ? { value: new URL(text) }
      : { message: "Enter a whole address, like https://example.com." };
  if (kind !== "bool") return kind[0] === "f" ? readFloat(kind, text) : readInteger(kind, text);
  const value = booleanOf(text);
  return value === undefined ? { message: `${quoted(text)} is neither "true" nor "false".` } : { value };
}

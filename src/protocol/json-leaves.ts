/** Reads the spellings of the values that JSON lacks: dates, bytes, bigints, files and the like. */
import { entryStep, isRecord, type Properties } from "../postcard/wire/collections.ts";
import { classOf } from "../postcard/layout/kinds.ts";
import type { Layout } from "../postcard/layout/layout.ts";
import { badValue, Misfit, within } from "../postcard/wire/misfit.ts";
import type { Bytes } from "../postcard/wire/writer.ts";
import { fromBase64 } from "./base64.ts";
import type { Budget } from "./budget/budget.ts";
import { bigintWeight, ownWeight, patternWeight, urlWeight } from "./budget/weights.ts";

/** As RFC 3339 allows, a space may stand for the T. `strftime` writes an offset with no colon. */
const ISO_DATE =
  /^((?:[+-]\d{6}|\d{4})-\d\d-(\d\d))[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3}(\d*))?)?)(?:Z|([+-]\d\d):?(\d\d))$/i;
/** What `toISOString` writes, which needs no taking apart. */
const PLAIN_DATE = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
/** Reading decimal digits takes more than linear time. */
const MAX_BIGINT_DIGITS = 100_000;

/** Runs `read`, and adds `step` to the path of what does not fit. */
export function at<T>(step: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw within(error, step);
  }
}

export function readDate(json: unknown): Date {
  if (typeof json === "string" && PLAIN_DATE.test(json)) {
    const date = new Date(json);
    if (date.getUTCDate() === Number(json.slice(8, 10))) return date;
  }
  const [, day, dayOfMonth, time, finer = "", hours = "+00", minutes = "00"] =
    (typeof json === "string" && ISO_DATE.exec(json)) || [];
  if (/[1-9]/.test(finer)) badValue("a date in whole milliseconds", json);
  const date = new Date(day ? `${day}T${time}${hours}:${minutes}` : NaN);
  // Engines read 30 February as a day in March.
  const exists =
    !Number.isNaN(date.getTime()) && new Date(`${day}T00:00Z`).getUTCDate() === Number(dayOfMonth);
  return exists ? date : badValue('a date such as "2026-01-05T09:30:00.000Z"', json);
}

function readNumber(json: unknown): unknown {
  // `JSON.parse` reads 1e999 as Infinity.
  if (json === Infinity || json === -Infinity)
    throw new Misfit("expected a number, got one that is too large");
  return json === "NaN" || json === "Infinity" || json === "-Infinity" ? Number(json) : json;
}

function readBase64(json: unknown): Bytes {
  return (typeof json === "string" ? fromBase64(json) : undefined) ?? badValue("bytes as base64", json);
}

export function unknownProperty(): never {
  throw new Misfit("expected only the properties of the type, got this one too");
}

export function blobFromJson(isFile: boolean, json: unknown): Blob {
  const keys = [...(isFile ? ["name", "lastModified"] : []), "type", "bytes"];
  if (!isRecord(json)) badValue(`{ ${keys.join(", ")} }`, json);
  for (const key of Object.keys(json)) if (!keys.includes(key)) at(entryStep(key, 0), unknownProperty);
  const text = (key: string): string =>
    at(`.${key}`, () => (typeof json[key] === "string" ? json[key] : badValue("string", json[key])));
  const parts = [at(".bytes", () => readBase64(json.bytes))];
  if (!isFile) return new Blob(parts, { type: text("type") });
  const lastModified = at(".lastModified", () => readDate(json.lastModified)).getTime();
  return new File(parts, text("name"), { type: text("type"), lastModified });
}

const RANGES = {
  u8: [0, 0xff],
  u16: [0, 0xffff],
  u32: [0, 0xffff_ffff],
  i8: [-0x80, 0x7f],
  i16: [-0x8000, 0x7fff],
  i32: [-0x8000_0000, 0x7fff_ffff],
} as const;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The commonest leaves, which the codec would give back as they are. `value` is what `unspell` gave. */
export function needsNoCheck(layout: Layout, value: unknown): boolean {
  switch (layout.kind) {
    case "literal":
      return layout.value === value;
    case "string":
      return typeof value === "string" && !LONE_SURROGATE.test(value);
    case "bool":
      return typeof value === "boolean";
    case "f64":
      return typeof value === "number";
    case "u64":
      return typeof value === "bigint" && BigInt.asUintN(64, value) === value;
    case "i64":
      return typeof value === "bigint" && BigInt.asIntN(64, value) === value;
    case "u8":
    case "u16":
    case "u32":
    case "i8":
    case "i16":
    case "i32": {
      const [min, max] = RANGES[layout.kind];
      // The codec turns -0 into 0.
      return (
        typeof value === "number" &&
        Number.isInteger(value) &&
        value >= min &&
        value <= max &&
        !Object.is(value, -0)
      );
    }
    default:
      return layout.kind === "date" || layout.kind === "url" || layout.kind === "bigint";
  }
}

/** Whether the codec of `unknown` would give parsed JSON back as it is: it is not too deep, and its text is valid. */
export function isPlainJson(json: unknown, depthLeft: number): boolean {
  if (typeof json !== "object" || json === null)
    return typeof json !== "string" || !LONE_SURROGATE.test(json);
  if (depthLeft <= 0) return false;
  if (Array.isArray(json)) return json.every((item) => isPlainJson(item, depthLeft - 1));
  return Object.keys(json).every(
    (key) => !LONE_SURROGATE.test(key) && isPlainJson((json as Properties)[key], depthLeft - 1),
  );
}

/** What it weighs to read a string as a value of this layout, whose class is `type`. */
export function spellingWeight(layout: Layout, text: string, type = classOf(layout)): number {
  if (layout.kind === "pattern") return patternWeight(layout, text.length);
  if (type === "URL") return 2 * (ownWeight(layout) + urlWeight(text));
  if (type === "bigint") return 64 + bigintWeight(Math.min(text.length, MAX_BIGINT_DIGITS));
  if (type === "Uint8Array" || type === "ArrayBuffer") return 256 + 2 * text.length;
  return type === "Date" ? (PLAIN_DATE.test(text) ? 160 : 256) : 0;
}

/** The value that a leaf's JSON stands for. It is checked afterwards. */
export function unspell(layout: Layout, json: unknown, budget: Budget): unknown {
  const type = layout.kind === "literal" ? typeof layout.value : classOf(layout);
  if (typeof json === "string") budget.charge(spellingWeight(layout, json, type));
  if (type === "undefined") return json ?? undefined;
  if (type === "number") return readNumber(json);
  if (type === "Date") return readDate(json);
  if (type === "Uint8Array") return readBase64(json);
  if (type === "ArrayBuffer") return readBase64(json).buffer;
  if (type === "URL")
    return typeof json === "string" && URL.canParse(json) ? new URL(json) : badValue("an absolute URL", json);
  if (type !== "bigint") return json;
  const whole =
    typeof json === "string"
      ? json.length <= MAX_BIGINT_DIGITS && /^-?\d+$/.test(json)
      : Number.isSafeInteger(json);
  return whole ? BigInt(json as string) : badValue('an integer as a string, such as "12"', json);
}

import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { positionOf, UserError } from "../diagnostics.ts";

/** A file's text without its byte-order mark: UTF-16 if the mark says so, and otherwise UTF-8. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  return bytes.toString("utf8", bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
}

export const NOT_UTF8 = "Save the file as UTF-8.";

/** Whether `readText` had to replace some of a file's bytes, as with a legacy code page. */
export function isGarbled(path: string, text: string): boolean {
  if (!text.includes("\uFFFD")) return false;
  const bytes = readFileSync(path);
  return bytes[0]! < 0xfe && !isUtf8(bytes);
}

/** As `readText`, for a file in which every character counts. */
export function readExactText(path: string): string {
  const text = readText(path);
  if (!isGarbled(path, text)) return text;
  throw new Error(`line ${positionOf(text, text.indexOf("\uFFFD")).line} is not UTF-8. ${NOT_UTF8}`);
}

export function readJson(path: string, read = readText): unknown {
  try {
    return JSON.parse(read(path));
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

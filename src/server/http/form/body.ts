/**
 * Reads the fields of a posted form. The platform's `formData()` would not do: it cannot be stopped when the budget
 * runs out, and it replaces text that is not UTF-8 without a word.
 */
import type { Bytes } from "../../../postcard/wire/writer.ts";
import type { Budget } from "../../../protocol/budget/budget.ts";
import { ownWeight, TEXT_BYTE } from "../../../protocol/budget/weights.ts";
import { RpcError } from "../../../protocol/errors.ts";
import type { FormEntry } from "../../../protocol/form/slots.ts";

/** What a field weighs without its text: it is decoded, and then sorted by each step of its name. */
const FIELD = 1024;

/** Keeps the search for a part's name short. A browser sends two lines. */
const MAX_HEADER_BYTES = 8192;

const [CR, DASH, AMPERSAND, PLUS, SPACE] = [0x0d, 0x2d, 0x26, 0x2b, 0x20];

export type BodyReader = (bytes: Uint8Array, budget: Budget) => FormEntry[];

function unreadable(reason: string): RpcError {
  return new RpcError("invalid_argument", `cannot read the form: ${reason}`);
}

const NOT_UTF8 = 'its text is not UTF-8. Give its page <meta charset="utf-8">';

let decoder: TextDecoder | undefined;

function textOf(bytes: Uint8Array, budget: Budget): string {
  budget.charge(TEXT_BYTE * bytes.length);
  try {
    return (decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })).decode(bytes);
  } catch {
    throw unreadable(NOT_UTF8);
  }
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw unreadable(/%(?![\da-f]{2})/i.test(text) ? 'it has a "%" that is not written as %25' : NOT_UTF8);
  }
}

const readUrlEncoded: BodyReader = (body, budget) => {
  const bytes = new Uint8Array(body);
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === PLUS) bytes[i] = SPACE;
  const entries: FormEntry[] = [];
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    budget.charge(FIELD);
    end = bytes.indexOf(AMPERSAND, start);
    if (end < 0) end = bytes.length;
    const pair = textOf(bytes.subarray(start, end), budget);
    const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
    entries.push([unescaped(pair.slice(0, equals)), unescaped(pair.slice(equals + 1))]);
  }
  return entries;
};

function startsWith(bytes: Uint8Array, pos: number, mark: Uint8Array): boolean {
  for (let i = 0; i < mark.length; i++) if (bytes[pos + i] !== mark[i]) return false;
  return true;
}

/** The position of a mark that starts with a line break, or -1. */
function find(bytes: Uint8Array, from: number, mark: Uint8Array): number {
  for (let pos = from; pos < bytes.length; pos++)
    if (bytes[pos] === CR && startsWith(bytes, pos, mark)) return pos;
  return -1;
}

const DISPOSITION = /^content-disposition:[ \t]*form-data(.*)/ims;

/** A browser escapes only quotes and line breaks in a field's or a file's name. */
function dispositionOf(headers: string): Map<string, string> {
  const [line = ""] = DISPOSITION.exec(headers)?.[1]!.split("\r\n") ?? [];
  const parameters = line.matchAll(/;[ \t]*(\w+)=(?:"([^"]*)"|([^;\s]*))/g);
  return new Map(
    Array.from(parameters, ([, key, quoted, bare]) => [
      key!.toLowerCase(),
      (quoted ?? bare!).replace(/%(22|0D|0A)/g, (code) => decodeURIComponent(code)),
    ]),
  );
}

function readPart(head: Uint8Array, content: Uint8Array, budget: Budget): FormEntry {
  // A header costs far more to take apart than text does to keep.
  budget.charge(FIELD + 16 * head.length);
  const headers = textOf(head, budget);
  const disposition = dispositionOf(headers);
  const [name, filename] = [disposition.get("name"), disposition.get("filename")];
  if (name === undefined) throw unreadable("one of its parts has no name");
  if (filename === undefined) return [name, textOf(content, budget)];
  budget.charge(ownWeight({ kind: "file" }) + content.length);
  const type = /^content-type:(.*)/im.exec(headers)?.[1]!.trim() ?? "";
  return [name, new File([content as Bytes], filename, { type })];
}

function readMultipart(boundary: string, bytes: Uint8Array, budget: Budget): FormEntry[] {
  const encoder = new TextEncoder();
  const [delimiter, emptyLine] = [encoder.encode(`\r\n--${boundary}`), encoder.encode("\r\n\r\n")];
  const entries: FormEntry[] = [];
  // The first delimiter needs no line break before it.
  let at = startsWith(bytes, 0, delimiter.subarray(2)) ? -2 : find(bytes, 0, delimiter);
  while (at !== -1) {
    const start = at + delimiter.length;
    if (bytes[start] === DASH && bytes[start + 1] === DASH) return entries;
    at = find(bytes, start, delimiter);
    if (at === -1) break;
    const part = bytes.subarray(start, at);
    const headEnd = find(part.subarray(0, MAX_HEADER_BYTES), 0, emptyLine);
    if (headEnd < 0) throw unreadable(`the headers of a part do not end within ${MAX_HEADER_BYTES} bytes`);
    entries.push(readPart(part.subarray(0, headEnd), part.subarray(headEnd + emptyLine.length), budget));
  }
  throw unreadable("it ends before its last boundary");
}

/** The reader for a body of this content type. It throws for any but a form's two, before the body is read. */
export function bodyReader(contentType: string): BodyReader {
  if (/^application\/x-www-form-urlencoded\s*(;|$)/i.test(contentType)) return readUrlEncoded;
  if (!/^multipart\/form-data\s*(;|$)/i.test(contentType))
    throw unreadable(
      `expected application/x-www-form-urlencoded or multipart/form-data, got ${JSON.stringify(contentType.slice(0, 100))}`,
    );
  const [, quoted, boundary = quoted] = /;[ \t]*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType) ?? [];
  if (!boundary) throw unreadable("its content type names no boundary");
  return (bytes, budget) => readMultipart(boundary, bytes, budget);
}

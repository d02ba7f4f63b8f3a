/** The text of one `.env` file, in the syntax that Node, Vite and dotenv have in common. */

export interface Assignment {
  name: string;
  /** Without its quotes. Names in it are not yet expanded. */
  value: string;
  line: number;
}

export interface ParsedEnv {
  assignments: Assignment[];
  /** Lines that may not mean what their author meant. A message never quotes a value, which may be a secret. */
  doubts: { line: number; message: string }[];
}

const NAME = /^\s*(?:export\s+)?([^\s=#"'`]+)\s*=\s*/;
const BLANK_OR_COMMENT = /^\s*(#|$)/;

export function decodeEnv(bytes: Uint8Array): string {
  const mark = (bytes[0]! << 8) | bytes[1]!;
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/**
 * Where the quote that opens `text` is closed, or -1. That is at the next such quote. If text follows it, as in
 * `"{"a":1}"`, it is at a later one that ends the line, where there is one.
 */
function closingQuote(text: string): number {
  const quote = text[0]!;
  const first = text.indexOf(quote, 1);
  if (first < 0) return -1;
  const [rest = ""] = text.slice(first).split("\n", 1);
  // On a later line, a quote with text after it is more likely the one that opens another value.
  if (text.lastIndexOf("\n", first) >= 0) return BLANK_OR_COMMENT.test(rest.slice(1)) ? first : -1;
  for (let at = 0; at >= 0; at = rest.indexOf(quote, at + 1))
    if (BLANK_OR_COMMENT.test(rest.slice(at + 1))) return first + at;
  return first;
}

export function parseEnv(text: string): ParsedEnv {
  const lines = text.split(/\r\n|\r|\n/);
  const parsed: ParsedEnv = { assignments: [], doubts: [] };
  for (let i = 0; i < lines.length; i++) {
    const line = i + 1;
    const doubt = (message: string): void => void parsed.doubts.push({ line, message });
    if (BLANK_OR_COMMENT.test(lines[i]!)) continue;
    const [head, name] = NAME.exec(lines[i]!) ?? [];
    if (!head || !name) {
      doubt("this line is not NAME=value, so it is ignored.");
      continue;
    }
    const rest = lines[i]!.slice(head.length);
    const quoted = /^["'`]/.test(rest) ? [rest, ...lines.slice(line)].join("\n") : "";
    const end = quoted ? closingQuote(quoted) : -1;
    let value: string;
    if (end > 0) {
      value = quoted.slice(1, end);
      i += value.split("\n").length - 1;
      if (!BLANK_OR_COMMENT.test(quoted.slice(end + 1).split("\n", 1)[0]!))
        doubt(`the text after the closing quote of ${name} is ignored.`);
      if (rest[0] === '"') value = value.replaceAll("\\n", "\n").replaceAll('\\"', '"');
    } else {
      value = rest.replace(/#.*/s, "").trim();
      if (quoted) doubt(`the quote that opens ${name} is not closed, so it is part of the value.`);
      else if (/^[“„‘]/.test(value)) doubt(`${name} is in curly quotes, which are part of the value.`);
      else if (/^[^#]*[^\s#]#/.test(rest))
        doubt(`${name} ends at its "#", which starts a comment. To keep the rest, put the value in quotes.`);
    }
    parsed.assignments.push({ name, value, line });
  }
  return parsed;
}

/** Users' text as Rust identifiers, strings and comments. Nothing of theirs enters a crate any other way. */

const KEYWORDS = new Set(
  `abstract as async await become box break const continue do dyn else enum extern false final fn for gen if
  impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type
  typeof unsafe unsized use virtual where while yield`.split(/\s+/),
);
/** The keywords that have no raw form. */
const PATH_KEYWORDS = new Set(["crate", "self", "super", "Self"]);

/** For names that hold nothing but signs, such as the members of `"<" | "<="`. */
const SIGNS = new Map(
  `+plus -minus *star /slash %percent <less >greater =equals !not &and |or ?question .dot ,comma :colon
  ;semicolon #hash @at $dollar ^caret ~tilde _underscore`
    .split(/\s+/)
    .map((entry) => [entry[0]!, entry.slice(1)]),
);

function codeOf(character: string): string {
  return character.codePointAt(0)!.toString(16);
}

/** The words of a name, in lower case. There is always one. */
function wordsOf(text: string): string[] {
  const words = text
    .normalize("NFKC")
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, " ")
    .toLowerCase()
    .split(/[\P{XID_Continue}\p{Pc}\p{Uppercase}\p{Default_Ignorable_Code_Point}]+/u)
    .filter(Boolean);
  if (words.length > 0) return words;
  return text ? Array.from(text, (sign) => SIGNS.get(sign) ?? `u${codeOf(sign)}`) : ["empty"];
}

/** `created_at`. `prefix` goes before a name that cannot start an identifier. */
export function snakeCase(text: string, prefix: string): string {
  const name = wordsOf(text).join("_").normalize("NFC");
  return /^\p{XID_Start}/u.test(name) ? name : `${prefix}_${name}`;
}

/** `CreatedAt`. `prefix` goes before a name that cannot start a type's name. */
export function pascalCase(text: string, prefix = ""): string {
  const name = wordsOf(text)
    .map((word) => word.replace(/^./u, (first) => first.toUpperCase()))
    .join("");
  return (/^(?!\p{Lowercase})\p{XID_Start}/u.test(name) ? name : prefix + name).normalize("NFC");
}

/** Hands out identifiers, each once. */
export class Scope {
  readonly #taken: Set<string>;
  readonly #separator: string;

  /** `separator` goes before the number that tells two of a name apart. */
  constructor(separator: "" | "_", reserved: Iterable<string> = []) {
    this.#separator = separator;
    this.#taken = new Set(reserved);
  }

  claim(wanted: string): string {
    const base = PATH_KEYWORDS.has(wanted) ? wanted + (this.#separator || "Value") : wanted;
    let name = base;
    for (let n = 2; this.#taken.has(name); n++) name = `${wanted}${this.#separator}${n}`;
    this.#taken.add(name);
    return KEYWORDS.has(name) ? `r#${name}` : name;
  }

  /** Snake-case identifiers for `names`. One that is already in snake case keeps it: `id` beats `_id`. */
  claimAll(names: readonly string[], prefix: string): string[] {
    const exact = names.map((name) => (snakeCase(name, prefix) === name ? this.claim(name) : undefined));
    return names.map((name, i) => exact[i] ?? this.claim(snakeCase(name, prefix)));
  }
}

/** Controls, line breaks, and what is invisible or turns the direction of text. */
const UNPRINTABLE = /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/gu;

function escaped(character: string): string {
  return `\\u{${codeOf(character)}}`;
}

export function stringLiteral(text: string): string {
  // A Rust string cannot hold a lone surrogate.
  const whole = text.replace(/\p{Surrogate}/gu, "\uFFFD");
  return `"${whole.replace(/["\\]/g, "\\$&").replace(UNPRINTABLE, escaped)}"`;
}

/** A code span for a doc comment. It stays on its line, so it can become neither code nor a doctest. */
export function codeSpan(text: string): string {
  const line = text.replace(UNPRINTABLE, escaped) || '""';
  const fence = "`".repeat(Math.max(0, ...(line.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  // At the start of a line, three backticks would open a block of code.
  if (fence.length > 2) return `\`${line.replaceAll("`", escaped)}\``;
  return fence.length > 1 ? `${fence} ${line} ${fence}` : `\`${line}\``;
}

/** The width at which rustfmt breaks a line. */
export const LINE_WIDTH = 100;

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `    ${line}`);
}

export function tupleOf(items: readonly string[]): string {
  return `(${items.join(", ")}${items.length === 1 ? "," : ""})`;
}

/** Whether Cargo takes it as a package's name, and code can then `use` it. */
export function isCrateName(name: string): boolean {
  const isTaken =
    KEYWORDS.has(name) || PATH_KEYWORDS.has(name) || /^(std|core|alloc|serde|postcard)$/.test(name);
  return /^[A-Za-z][\w-]*$/.test(name) && !isTaken;
}

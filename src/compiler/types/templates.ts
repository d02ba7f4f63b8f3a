/** Template literal types as regular expressions. */
import type { PatternLayout } from "../../postcard/layout/layout.ts";

export type Placeholder = "string" | "number" | "bigint";

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;

const CASE_PATTERNS: Readonly<Record<string, string>> = {
  Uppercase: String.raw`^(?!.*\p{Changes_When_Uppercased})`,
  Lowercase: String.raw`^(?!.*\p{Changes_When_Lowercased})`,
  Capitalize: String.raw`^(?!\p{Changes_When_Uppercased})`,
  Uncapitalize: String.raw`^(?!\p{Changes_When_Lowercased})`,
};

function escape(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

/**
 * As in TypeScript, a placeholder ends at the first occurrence of the text after it, and takes one character
 * if another placeholder follows. That needs no backtracking, so a long hostile string takes linear time.
 */
export function templatePattern(
  texts: readonly string[],
  placeholders: readonly Placeholder[],
): PatternLayout {
  let groups = 0;
  const parts = placeholders.map((placeholder, i) => {
    const after = escape(texts[i + 1]!);
    const isLast = i === placeholders.length - 1;
    if (after === "" && !isLast) return placeholder === "string" ? "." : String.raw`\d`;
    if (placeholder !== "string") return (placeholder === "number" ? NUMBER : String.raw`-?\d+`) + after;
    return isLast ? `.*${after}` : `(?=(.*?${after}))(?:\\${++groups})`;
  });
  const text = texts.map((piece, i) => (i === 0 ? piece : `\${${placeholders[i - 1]}}${piece}`)).join("");
  return {
    kind: "pattern",
    source: `^${escape(texts[0]!)}${parts.join("")}$`,
    text: `\`${JSON.stringify(text).slice(1, -1)}\``,
  };
}

/** For `Uppercase<string>` and its three siblings. */
export function casePattern(name: string): PatternLayout {
  return { kind: "pattern", source: CASE_PATTERNS[name] ?? "", text: `${name}<string>` };
}

import { fileOnDisk, relativeTo } from "./project/paths.ts";

export interface Span {
  start: number;
  end: number;
}

export interface SourceText {
  path: string;
  text: string;
}

/** An error or a warning: where, why, and what to do. */
export interface Diagnostic {
  source: SourceText;
  span: Span;
  message: string;
  hint: string;
}

/** Records a diagnostic for a span of the file in hand. */
export type Fail = (span: Span, message: string, hint: string) => void;

/** Lines and columns count from 1. */
export function positionOf(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  const end = text.includes("\n") ? "\n" : "\r";
  for (let next; (next = text.indexOf(end, lineStart)) >= 0 && next < offset; line++) lineStart = next + 1;
  return { line, column: offset - lineStart + 1 };
}

export function placeOf(root: string, { path, text }: SourceText, offset: number): string {
  const { line, column } = positionOf(text, offset);
  return `${relativeTo(root, fileOnDisk(path))}:${line}:${column}`;
}

/** Keeps a user's text from acting on the terminal that shows it. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

/** "1 function", "2 functions". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

const FRAME_COLUMNS = 140;

function codeFrame({ source: { text }, span }: Diagnostic): string {
  const { line, column } = positionOf(text, span.start);
  const from = span.start - (column < FRAME_COLUMNS ? column - 1 : FRAME_COLUMNS / 2);
  const shown = text.slice(from, span.start + FRAME_COLUMNS).split(/[\r\n]/, 1)[0]!;
  const lead = shown.slice(0, span.start - from).replace(/[^\t]/gu, " ");
  const width = Math.max(1, Math.min(span.end - span.start, shown.length - (span.start - from)));
  return `  ${line} | ${printable(shown)}\n  ${" ".repeat(String(line).length)} | ${lead}${"^".repeat(width)}`;
}

export function formatDiagnostic(root: string, diagnostic: Diagnostic, label: "error" | "warning"): string {
  const { source, span, message, hint } = diagnostic;
  return printable(
    `${placeOf(root, source, span.start)} ${label}: ${message}\n${codeFrame(diagnostic)}\n${hint}`,
  );
}

/** A fault in what the user gave us. Its message is all that they need, so it has no stack. */
export class UserError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = `${this.name}: ${message}`;
  }
}

/** Every diagnostic of one build. `id` and `loc` are where bundlers and Vite's overlay look for the place. */
export class BuildError extends UserError {
  readonly id: string;
  readonly loc: { file: string; line: number; column: number };

  constructor(root: string, diagnostics: readonly Diagnostic[]) {
    const sorted = diagnostics.toSorted((a, b) =>
      a.source.path === b.source.path ? a.span.start - b.span.start : a.source.path < b.source.path ? -1 : 1,
    );
    const count = sorted.length > 1 ? `\n\n${sorted.length} errors` : "";
    super(sorted.map((diagnostic) => formatDiagnostic(root, diagnostic, "error")).join("\n\n") + count);
    const { source, span } = sorted[0]!;
    this.id = fileOnDisk(source.path);
    this.loc = { file: this.id, ...positionOf(source.text, span.start) };
  }
}

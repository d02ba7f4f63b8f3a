import { printable } from "../compiler/diagnostics.ts";

/** Results go to standard output, and all else to standard error. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

function labelled(label: string, color: number, text: string): void {
  const colors = process.stderr.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  const paint = (word: string): string => (colors ? `\u001B[1;${color}m${word}\u001B[0m` : word);
  // A diagnostic has its label already, after its place.
  const placed = new RegExp(`^(.+:\\d+:\\d+ )(${label}:)`, "gm");
  const clean = printable(text);
  process.stderr.write(
    `${clean.search(placed) === 0 ? clean.replace(placed, (_, place: string, word: string) => place + paint(word)) : `${paint(`${label}:`)} ${clean}`}\n`,
  );
}

export function printError(text: string): void {
  labelled("error", 31, text);
}

export function printWarning(text: string): void {
  labelled("warning", 33, text);
}

/** Reads the examples out of docs/protocol.md. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { REPO } from "../support/project.ts";

const page = readFileSync(join(REPO, "docs/protocol.md"), "utf8").replaceAll("\r\n", "\n");

export function blocks(language: string): string[] {
  return [...page.matchAll(/^```(\w+)\n(.*?)^```$/gms)]
    .filter((match) => match[1] === language)
    .map((match) => match[2]);
}

/** The cells of every table whose header starts with these columns, without their backticks. */
export function rows(...columns: string[]): string[][] {
  const cellsOf = (line: string) =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) =>
        cell
          .trim()
          .replace(/^`(.*)`$/, "$1")
          .replaceAll("\\|", "|"),
      );
  return page
    .match(/(^\|.*\n)+/gm)!
    .map((table) => table.trimEnd().split("\n").map(cellsOf))
    .filter(([header]) => columns.every((name, i) => header[i] === name))
    .flatMap((table) => table.slice(2));
}

/** `02 "hi"` as bytes. */
export function bytesIn(notation: string): Buffer {
  return Buffer.concat(
    (notation.match(/"[^"]*"|\S+/g) ?? []).map((token) => {
      if (token.startsWith('"')) return Buffer.from(token.slice(1, -1));
      if (!/^[\da-f]{2}$/.test(token)) throw new Error(`${token} is not a byte`);
      return Buffer.from(token, "hex");
    }),
  );
}

export interface Turn {
  sender: "client" | "server";
  lines: string[];
}

/** A `wire` block as the turns that client and server take. */
export function turnsOf(block: string): Turn[] {
  const turns: Turn[] = [];
  for (const line of block.trimEnd().split("\n")) {
    if (!/^[<>] /.test(line)) throw new Error(`expected < or > at the start of: ${line}`);
    const sender = line.startsWith(">") ? "client" : "server";
    if (turns.at(-1)?.sender !== sender) turns.push({ sender, lines: [] });
    turns.at(-1)!.lines.push(line.slice(2).replace(/ +#.*/, ""));
  }
  return turns;
}

/** An HTTP message: its first line, its headers, and its body's lines as one. */
export function messageOf({ lines: [start, ...lines] }: Turn) {
  const isHeader = (line: string) => /^[a-z-]+: /.test(line);
  const headers: Record<string, string> = Object.fromEntries(
    lines.filter(isHeader).map((line) => line.split(": ")),
  );
  return { start, headers, body: lines.filter((line) => !isHeader(line)).join(" ") };
}

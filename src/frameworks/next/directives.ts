/** React's directives, which say on which side a file runs. */
import { blank } from "../../compiler/syntax/components/format.ts";
import type { Module } from "../../compiler/syntax/module.ts";

const DIRECTIVE = /(["'])use (client|server|cache[^"']*)\1;?/g;

/** Only comments and directives stand before a module's first statement. */
function directivesOf({ code, statements, comments }: Module): RegExpExecArray[] {
  let head = code.slice(0, statements[0]?.start);
  for (const { start, end } of comments.filter((comment) => comment.end <= head.length))
    head = head.slice(0, start) + blank(head.slice(start, end)) + head.slice(end);
  return [...head.matchAll(DIRECTIVE)];
}

export function isClientComponent(module: Module): boolean {
  return directivesOf(module).some((match) => match[2] === "client");
}

/** The browser gets only references to the exports of a "use server" or "use cache" file. */
export function staysOnServer(module: Module): boolean {
  return directivesOf(module).some((match) => match[2] !== "client");
}

/** A server half is no Client Component, and its exports are no Server Actions. */
export function withoutDirectives(half: Module): string {
  return directivesOf(half).reduce(
    (code, { 0: text, index }) => code.slice(0, index) + blank(text) + code.slice(index + text.length),
    half.code,
  );
}

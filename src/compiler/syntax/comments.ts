/** Finds the JSDoc of a value. */
import type { Span } from "../diagnostics.ts";
import { holderOf, type Node } from "./ast.ts";
import type { Module } from "./module.ts";

/** Comments that tools read, or that a licence requires. */
export const PRAGMA = /^\/\*!|^\/\/\/|@(jsx|license|preserve|refresh|vitest-)/;

/** The nodes that stand for the one value inside them: `export const save = debounce(VALUE)`, `save: VALUE`. */
const CARRIER =
  /^(CallExpression|VariableDeclarat(or|ion)|Export(Named|Default)Declaration|AssignmentExpression|ExpressionStatement|Property(Definition)?)$/;

/** Other comments may stand between, such as one for a linter. */
function docBefore({ code, comments }: Module, { start: position }: Node): Span | undefined {
  let next = position;
  for (let i = comments.findLastIndex(({ end }) => end <= position); i >= 0; i--) {
    const { start, end } = comments[i]!;
    if (/\S/.test(code.slice(end, next))) break;
    const text = code.slice(start, end);
    if (/^\/\*\*[^*/]/.test(text) && !PRAGMA.test(text)) return { start, end };
    next = start;
  }
  return undefined;
}

/** The nearest JSDoc above a value, or above the declaration or property that holds it. */
export function docCommentOf(module: Module, value: Node): Span | undefined {
  for (let node = value; ;) {
    const found = docBefore(module, node);
    const holder = holderOf(node);
    if (found || !CARRIER.test(holder.type)) return found;
    // The comment above `const a = …, b = …` is about `a`.
    if (holder.type === "VariableDeclaration" && holder.declarations[0] !== node) return undefined;
    node = holder;
  }
}

/** That comment's text, without its stars. */
export function docTextOf(module: Module, value: Node): string | undefined {
  const span = docCommentOf(module, value);
  const lines = span && module.code.slice(span.start + 3, span.end - 2).split(/\r\n?|\n/);
  const text = lines?.map((line) => line.replace(/^\s*\*(?: |$)/, "").trimEnd()).join("\n");
  return text?.trim() || undefined;
}

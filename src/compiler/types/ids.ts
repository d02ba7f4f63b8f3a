/** Function ids. Deployed clients hold them, so what goes into the hash must never change. */
import { createHash } from "node:crypto";
import { FIRST_FUNCTION_ID } from "../../protocol/wire.ts";
import type { Span } from "../diagnostics.ts";
import { contains, forEachChild, type Node } from "../syntax/ast.ts";
import type { Module } from "../syntax/module.ts";

/** `identity` is the package, path and name, or the string that stands for them. */
export function hashId(identity: readonly string[], fingerprint: string, tokens?: readonly string[]): bigint {
  const text = JSON.stringify([
    identity.map((part) => part.normalize("NFC")),
    fingerprint,
    ...(tokens ? [tokens] : []),
  ]);
  const id = createHash("sha256").update(text).digest().readBigUInt64BE();
  return id < FIRST_FUNCTION_ID ? id + BigInt(FIRST_FUNCTION_ID) : id;
}

/**
 * What a function is known by when its types have changed. Every stub holds the part before the colon, which is a
 * hash so that no path reaches the browser. The functions of one file share it, so it compresses to almost nothing.
 */
export function identityOf(place: readonly string[], name?: string): string {
  const text = JSON.stringify(place.map((part) => part.normalize("NFC")));
  const hash = createHash("sha256").update(text).digest("base64url");
  return name === undefined ? hash.slice(0, 11) : `${hash.slice(0, 6)}:${name}`;
}

/** A function's code without its comments, its spacing and its kind of line ending. */
export function tokensOf({ code, comments }: Module, body: Node): string[] {
  const pieces: (Span & { kept: boolean })[] = comments
    .filter((span) => contains(body, span))
    .map(({ start, end }) => ({ start, end, kept: false }));
  const visit = (node: Node): void => {
    if (node.type === "Literal" || node.type === "TemplateElement")
      pieces.push({ start: node.start, end: node.end, kept: true });
    else forEachChild(node, visit);
  };
  visit(body);
  const tokens: string[] = [];
  let from = body.start;
  for (const { start, end, kept } of [
    ...pieces.sort((a, b) => a.start - b.start),
    { start: body.end, end: body.end, kept: false },
  ]) {
    tokens.push(...(code.slice(from, start).match(/[\p{ID_Continue}$]+|\S/gu) ?? []));
    if (kept) tokens.push(code.slice(start, end).replace(/\r\n?/g, "\n"));
    from = end;
  }
  return tokens;
}

import MagicString from "magic-string";
import type { Span } from "../diagnostics.ts";
import { contains, type ESTree, type Node } from "../syntax/ast.ts";
import { docCommentOf, PRAGMA } from "../syntax/comments.ts";
import { blank } from "../syntax/components/format.ts";
import type { Module } from "../syntax/module.ts";
import type { Unit } from "../syntax/units.ts";

export interface SourceMap {
  version: 3;
  sources: string[];
  sourcesContent: string[];
  names: string[];
  mappings: string;
}

/** One side's version of a file. */
export interface Half {
  code: string;
  /** Made when it is asked for. `source` is what the map calls the original. */
  map(source: string): SourceMap;
}

/** A compiled file's own source map holds the original, server code and all. */
const SOURCE_MAP_COMMENT = /^\/[/*][#@]\s*sourceMappingURL=/;

/** Cuts units out of a module's text, and keeps track of where the rest came from. */
export class Editor {
  readonly text: MagicString;
  readonly #module: Module;
  readonly #spared: readonly Span[];
  /** What a source map must not show. */
  readonly #hidden: Span[] = [];

  /** No cut touches the `spared` spans, which are in order. */
  constructor(module: Module, text: string, spared: readonly Span[] = []) {
    this.#module = module;
    this.#spared = spared;
    // Text can be moved to the end only if something stands after it.
    this.text = new MagicString(`${text}\n`);
    for (const comment of module.comments)
      if (SOURCE_MAP_COMMENT.test(module.code.slice(comment.start, comment.start + 40))) this.#cut(comment);
  }

  replace(span: Span, code: string): void {
    this.#hidden.push(span);
    this.text.overwrite(span.start, span.end, code, { contentOnly: true });
  }

  /** Removes the units that `keeps` refuses. `instead` may give code to stand where an import was. */
  keepOnly(
    keeps: (unit: Unit) => boolean,
    instead?: (statement: Node, units: Unit[]) => string | undefined,
  ): void {
    const { statements, units, code } = this.#module;
    let next = 0;
    let open: Node | undefined;
    for (const [i, statement] of statements.entries()) {
      const own: Unit[] = [];
      while (units[next]?.statement === statement) own.push(units[next++]!);
      const kept = own.filter(keeps);
      const replacement = kept.length < own.length ? instead?.(statement, own) : undefined;
      if (replacement) this.replace(statement, replacement);
      else if (kept.length === 0) {
        this.#cutStatement(statement, statements[i - 1]);
        // Without its semicolon, the statement before could run on into the one after.
        if (open && !/[;}]/.test(code[open.end - 1]!)) this.text.appendLeft(open.end, ";");
        else if (
          open &&
          code[open.end - 1] === "}" &&
          /^[([`+\-/<]/.test(code[statements[i + 1]?.start ?? -1] ?? "")
        )
          this.text.appendLeft(open.end, ";");
        open = undefined;
        continue;
      } else if (kept.length < own.length) this.#keepSome(statement, own, kept);
      open = statement;
    }
  }

  /** Removes the comments that belong to a statement. */
  cutComments(statement: Node): void {
    const { statements } = this.#module;
    for (const comment of this.#commentsOf(statement, statements[statements.indexOf(statement) - 1]))
      this.#cut(comment);
  }

  /** Removes the comments that stand on lines of their own just above a node, at any depth. */
  cutCommentsAbove(node: Node): void {
    const { code, comments } = this.#module;
    let next = node.start;
    for (let i = comments.findLastIndex(({ end }) => end <= node.start); i >= 0; i--) {
      const { start, end } = comments[i]!;
      const lead = code.slice(code.lastIndexOf("\n", start) + 1, start);
      if (/\S/.test(code.slice(end, next) + lead) || PRAGMA.test(code.slice(start, end))) return;
      this.#cut({ start, end });
      next = start;
    }
  }

  /** Removes the JSDoc that describes a value. */
  cutDoc(value: Node): void {
    const comment = docCommentOf(this.#module, value);
    if (comment) this.#cut(comment);
  }

  /** With `redacted`, the map's copy of the source has blanks where anything was cut. */
  finish(redacted: boolean): Half {
    const { text } = this;
    const content = (): string => {
      const original = this.#module.text;
      let shown = "";
      for (const { start, end } of redacted ? this.#hidden.toSorted((a, b) => a.start - b.start) : []) {
        shown += original.slice(shown.length, start);
        shown += blank(original.slice(shown.length, end));
      }
      return shown + original.slice(shown.length);
    };
    let mappings: string | undefined;
    return {
      code: text.toString(),
      map: (source) => ({
        version: 3,
        sources: [source],
        sourcesContent: [content()],
        names: [],
        mappings: (mappings ??= text.generateMap({ hires: "boundary" }).mappings),
      }),
    };
  }

  #cut(span: Span): void {
    this.#hidden.push(span);
    let from = span.start;
    for (const { start, end } of [
      ...this.#spared.filter((spared) => contains(span, spared)),
      { start: span.end, end: span.end },
    ]) {
      if (start > from) this.text.remove(from, start);
      from = end;
    }
  }

  /** Those above it, and those after it on its last line. */
  #commentsOf(statement: Node, previous: Node | undefined): Span[] {
    const { code, comments, statements } = this.#module;
    const sameLine = (from: number, to: number): boolean => !/[\r\n]/.test(code.slice(from, to));
    const following = statements[statements.indexOf(statement) + 1];
    return comments.filter(({ start, end }) => {
      const above =
        end <= statement.start && (!previous || (start >= previous.end && !sameLine(previous.end, start)));
      const beside =
        start >= statement.end && end <= (following?.start ?? Infinity) && sameLine(statement.end, start);
      return (above || beside) && !PRAGMA.test(code.slice(start, end)) && !code.startsWith("#!", start);
    });
  }

  #cutStatement(statement: Node, previous: Node | undefined): void {
    const { code, units } = this.#module;
    // Decorators may stand before `export`.
    const start = Math.min(statement.start, units.find((unit) => unit.statement === statement)!.node.start);
    for (const span of [{ start, end: statement.end }, ...this.#commentsOf(statement, previous)]) {
      const ownsLine = span.start === 0 || code[span.start - 1] === "\n";
      const lineEnd = ownsLine ? (/^\r?\n/.exec(code.slice(span.end, span.end + 2))?.[0].length ?? 0) : 0;
      this.#cut({ start: span.start, end: span.end + lineEnd });
    }
  }

  #keepSome(statement: Node, own: Unit[], kept: Unit[]): void {
    if (statement.type === "ImportDeclaration")
      return this.replace(statement, this.importOf(statement, kept));
    this.cutComments(statement);
    const last = own.indexOf(kept.at(-1)!);
    own.forEach(({ node }, i) => {
      if (kept.includes(own[i]!)) return;
      this.#cut(
        i < last
          ? { start: node.start, end: own[i + 1]!.node.start }
          : { start: own[i - 1]!.node.end, end: node.end },
      );
    });
  }

  /** An import of only these specifiers. */
  importOf(statement: ESTree.ImportDeclaration, kept: readonly Unit[]): string {
    const { code } = this.#module;
    const textsOf = (named: boolean): string[] =>
      kept
        .filter(({ node }) => (node.type === "ImportSpecifier") === named)
        .map(({ node }) => code.slice(node.start, node.end));
    const clause = [
      ...textsOf(false),
      ...(textsOf(true).length > 0 ? [`{ ${textsOf(true).join(", ")} }`] : []),
    ];
    return `import ${statement.importKind === "type" ? "type " : ""}${clause.join(", ")} from ${code.slice(statement.source.start, statement.end)}`;
  }
}

/** Pages. They have no framework to lend a parser, and we need no more of them than their script tags. */
import type { Span } from "../../diagnostics.ts";
import type { Format, Outline } from "./format.ts";

/** A `<script>` or `<style>` element. The span is its content. */
export interface RawElement extends Span {
  tag: string;
  opening: Span;
}

const ATTRIBUTES = String.raw`(?:[^>"']|"[^"]*"|'[^']*')*`;
/** A comment is matched too, so that a script inside one is passed over. */
const RAW_ELEMENT = new RegExp(
  String.raw`<!--[^]*?-->|(<(script|style)(?=[\s>])${ATTRIBUTES}>)(?:(?<=/>)|([^]*?)</\2\s*>)`,
  "gi",
);

export function rawElements(text: string): RawElement[] {
  return [...text.matchAll(RAW_ELEMENT)].flatMap(({ 1: opening, 2: tag, 3: content = "", index }) => {
    if (!opening) return [];
    const start = index + opening.length;
    return { tag: tag!, opening: { start: index, end: start }, start, end: start + content.length };
  });
}

/** An attribute's value, which is "" if it has none. Undefined if the element lacks the attribute. */
export function attributeOf(text: string, { opening }: RawElement, name: string): string | undefined {
  const match = new RegExp(String.raw`\s${name}(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))|(?=[\s/]|$))`).exec(
    text.slice(opening.start, opening.end - 1),
  );
  return match ? (match[1] ?? match[2] ?? match[3] ?? "") : undefined;
}

/** Sorts script elements into those that hold their code and those that name another file. */
export function scriptsOf(
  text: string,
  scripts: readonly RawElement[],
  isInstance: (script: RawElement) => boolean,
): Pick<Outline, "blocks" | "sources"> {
  const found: Pick<Outline, "blocks" | "sources"> = { blocks: [], sources: [] };
  for (const script of scripts) {
    const { start, end, opening } = script;
    const specifier = attributeOf(text, script, "src");
    if (specifier) found.sources.push({ specifier, names: [], ...opening });
    else
      found.blocks.push({
        start,
        end,
        instance: isInstance(script),
        lang: attributeOf(text, script, "lang"),
      });
  }
  return found;
}

export const html: Format = (text) => {
  const modules = rawElements(text).filter(
    (element) => element.tag.toLowerCase() === "script" && attributeOf(text, element, "type") === "module",
  );
  return scriptsOf(text, modules, () => false);
};

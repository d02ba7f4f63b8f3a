/** The scripts inside `.vue`, `.svelte` and `.html` files. */
import type { Span } from "../diagnostics.ts";
import { readExpression, templateNames } from "./template-names.ts";

export type Language = "js" | "jsx" | "ts" | "tsx";

export interface ScriptBlock extends Span {
  /** True for `<script setup>` and Svelte's instance script, whose variables belong to one component. */
  instance: boolean;
}

export interface Markup {
  /** The file with all but its scripts blanked, so that every position stays what it was. */
  code: string;
  language: Language;
  blocks: ScriptBlock[];
  /** Scripts in other files. */
  sources: (Span & { specifier: string })[];
  /** Names that the template's expressions and tags may use. */
  names: Set<string>;
}

const ATTRIBUTES = String.raw`((?:[^>"']|"[^"]*"|'[^']*')*)`;
const SCRIPT = String.raw`<script(?=[\s>])${ATTRIBUTES}(?:(?<=/)>|>([^]*?)</script\s*>)`;
const COMMENT = String.raw`<!--[^]*?-->`;

/** What a search for scripts stops at. All but scripts are matched so that a script inside one is passed over. */
const LANDMARKS = {
  html: new RegExp(`${COMMENT}|${SCRIPT}`, "dgi"),
  // In a component, `<Script>` is another component.
  vue: new RegExp(String.raw`${COMMENT}|${SCRIPT}|<template(?=[\s>])${ATTRIBUTES}>|</template\s*>`, "dg"),
  svelte: new RegExp(
    String.raw`${COMMENT}|${SCRIPT}|<svelte:head>[^]*?</svelte:head>|<style[\s>][^]*?</style>|\{`,
    "dg",
  ),
};

type Kind = keyof typeof LANDMARKS;

export function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}

function attribute(attributes: string, name: string): string | undefined {
  const match = new RegExp(
    String.raw`(?:^|\s)${name}(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))|(?=[\s/]|$))`,
  ).exec(attributes);
  return match ? (match[1] ?? match[2] ?? match[3] ?? "") : undefined;
}

/** The file's own scripts, and its text without those and without comments. */
function findScripts(text: string, kind: Kind): { scripts: RegExpExecArray[]; template: string } {
  const pattern = new RegExp(LANDMARKS[kind]);
  const scripts: RegExpExecArray[] = [];
  let template = "";
  let copied = 0;
  let depth = 0;
  for (let match; (match = pattern.exec(text));) {
    const [found, attributes] = match;
    if (found === "{") pattern.lastIndex = readExpression(text, pattern.lastIndex).end;
    else if (found.startsWith("</template")) depth--;
    else if (found.startsWith("<template") && !found.endsWith("/>")) depth++;
    if (attributes === undefined && !found.startsWith("<!--")) continue;
    template += text.slice(copied, match.index);
    copied = pattern.lastIndex;
    if (attributes !== undefined && depth <= 0 && isCode(attributes, kind)) scripts.push(match);
  }
  return { scripts, template: template + text.slice(copied) };
}

function isCode(attributes: string, kind: Kind): boolean {
  const type = attribute(attributes, "type");
  return type === "module" || (kind !== "html" && (type === undefined || /(java|type)script$/.test(type)));
}

export function readMarkup(path: string, text: string): Markup | undefined {
  const kind = /\.(vue|svelte|html)$/.exec(path)?.[1] as Kind | undefined;
  if (!kind) return undefined;
  const markup: Markup = { code: "", language: "js", blocks: [], sources: [], names: new Set() };
  const { scripts, template } = findScripts(text, kind);
  for (const match of scripts) {
    const [, attributes = "", content] = match;
    const specifier = attribute(attributes, "src");
    if (specifier) markup.sources.push({ specifier, start: match.index, end: match.indices![1]![1] });
    if (specifier || content === undefined) continue;
    const [start, end] = match.indices![2]!;
    const isModule = (attribute(attributes, "module") ?? attribute(attributes, "context")) !== undefined;
    markup.blocks.push({
      start,
      end,
      instance:
        kind === "vue" ? attribute(attributes, "setup") !== undefined : kind === "svelte" && !isModule,
    });
    markup.code +=
      blank(text.slice(markup.code.length, start - 1)) + (markup.blocks.length > 1 ? ";" : " ") + content;
    const language = attribute(attributes, "lang")?.replace("typescript", "ts");
    if (language === "ts" || language === "tsx" || language === "jsx") markup.language = language;
  }
  markup.code += blank(text.slice(markup.code.length));
  if (kind !== "html") markup.names = templateNames(template, kind);
  return markup;
}

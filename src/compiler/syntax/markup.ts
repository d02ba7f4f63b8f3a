/** The scripts inside `.vue`, `.svelte` and `.html` files. */
import type { Span } from "../diagnostics.ts";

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
// Comments and Svelte's head are matched so that a script inside one is passed over.
const SCRIPT = new RegExp(
  String.raw`<!--[^]*?-->|<svelte:head>[^]*?</svelte:head>|<script(?=[\s>])${ATTRIBUTES}(?:(?<=/)>|>([^]*?)</script\s*>)`,
  "dgi",
);

export function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}

function attribute(attributes: string, name: string): string | undefined {
  const match = new RegExp(
    String.raw`(?:^|\s)${name}(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))|(?=[\s/]|$))`,
  ).exec(attributes);
  return match ? (match[1] ?? match[2] ?? match[3] ?? "") : undefined;
}

/** The text of each outermost `{ … }`. A brace inside a string does not count. */
function braced(template: string): string[] {
  const found: string[] = [];
  const token = /[{}]|"[^"\n]*"|'[^'\n]*'/g;
  for (let start; (start = template.indexOf("{", token.lastIndex)) >= 0;) {
    token.lastIndex = start + 1;
    for (let depth = 1, match; depth > 0; depth += match[0] === "{" ? 1 : match[0] === "}" ? -1 : 0) {
      if (!(match = token.exec(template))) return [...found, template.slice(start)];
    }
    found.push(template.slice(start, token.lastIndex));
  }
  return found;
}

/** Only expressions and tags count: a word in the page's text must not keep a server value in the browser. */
function templateNames(template: string, isVue: boolean): Set<string> {
  const captures = (pattern: RegExp, text = template): string[] =>
    Array.from(text.matchAll(pattern), (match) => match.slice(1).join(" "));
  const camel = (name: string): string => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const expressions = isVue
    ? [
        ...captures(/\{\{([^]*?)\}\}|v-bind\(([^)]*)\)/g).map((text) =>
          text.replace(/^\s*(["'])(.*)\1\s*$/, "$2"),
        ),
        ...captures(/\s(?:(?:v-|[:@#.])[^\s=>]*|ref)\s*=\s*(?:"([^"]*)"|'([^']*)')/g),
        ...captures(/\s(?:v-bind)?:([\w-]+)(?![^\s=>]*\s*=)|[:@#]\[(\w+)\]/g).map(camel),
        ...captures(/\s(v-[\w-]+)/g).map(camel),
        ...captures(/<([A-Z][\w$]*|\w+(?:-\w+)+|\w+(?=\.))/g).map(
          (tag) => `${camel(tag)} ${camel(`-${tag}`)}`,
        ),
      ]
    : [
        ...braced(template.replace(/<style[^]*?<\/style>/g, "")),
        ...captures(
          /<([A-Z][\w$]*|\w+(?=\.))|\s(?:use|transition|in|out|animate):([\w$]+)|\s(?:bind|class|style):([\w$]+)(?![\w$|-]*=)/g,
        ),
      ];
  const code = expressions.join("\n").replace(/"[^"\n]*"|'[^'\n]*'/g, "");
  const names = captures(/(?<![\p{ID_Continue}$]|[^.]\.)([\p{ID_Start}$_][\p{ID_Continue}$]*)/gu, code);
  return new Set(names.flatMap((name) => [name, name.replace(/^\$/, "")]));
}

export function readMarkup(path: string, text: string): Markup | undefined {
  const kind = /\.(vue|svelte|html)$/.exec(path)?.[1];
  if (!kind) return undefined;
  const markup: Markup = { code: "", language: "js", blocks: [], sources: [], names: new Set() };
  for (const match of text.matchAll(SCRIPT)) {
    const [, attributes, content] = match;
    if (attributes === undefined || (kind === "html" && attribute(attributes, "type") !== "module")) continue;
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
  const template = text.replace(SCRIPT, (match) => (match.startsWith("<svelte:") ? match : ""));
  if (kind !== "html") markup.names = templateNames(template, kind === "vue");
  return markup;
}

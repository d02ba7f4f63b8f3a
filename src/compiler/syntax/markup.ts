/** Files that hold scripts among markup: components and pages. This is the one way in to their formats. */
import { posix } from "node:path";
import type { Diagnostic } from "../diagnostics.ts";
import type { ComponentExtension } from "../project/paths.ts";
import { astro } from "./components/astro.ts";
import { blank, type Format, type Outline } from "./components/format.ts";
import { html } from "./components/html.ts";
import { MissingParser, parserLoader } from "./components/load-parser.ts";
import { svelte } from "./components/svelte.ts";
import { vue } from "./components/vue.ts";

export type Language = "js" | "jsx" | "ts" | "tsx";

export interface Markup extends Outline {
  /** The file with all but its `blocks` blanked, so that every position stays what it was. */
  code: string;
  language: Language;
  /** Set if the framework's parser is not installed. Nothing is then known of the file. */
  missingParser?: Diagnostic;
}

const FORMATS: Record<ComponentExtension | "html", Format> = { vue, svelte, astro, html };

function languageOf({ blocks }: Outline): Language {
  const named = blocks.map(({ lang }) => lang?.replace("typescript", "ts"));
  return named.findLast((lang) => lang === "ts" || lang === "tsx" || lang === "jsx") ?? "js";
}

function codeOf(text: string, { blocks }: Outline): string {
  let code = "";
  for (const { start, end } of blocks) {
    const gap = blank(text.slice(code.length, start));
    // Without a semicolon, one script's last statement could run on into the next script's first.
    code += (code ? `${gap.slice(0, -1)};` : gap) + text.slice(start, end);
  }
  return code + blank(text.slice(code.length));
}

/** Undefined for a file that is all script. `root` is the app's folder, where a framework's parser may be installed. */
export function readMarkup(path: string, text: string, root: string): Markup | undefined {
  const extension = posix.extname(path).slice(1);
  if (!Object.hasOwn(FORMATS, extension)) return undefined;
  const markup: Markup = {
    code: "",
    language: "js",
    blocks: [],
    serverOnly: false,
    sources: [],
    browserScripts: [],
    verbatimScripts: [],
    names: new Set(),
    tags: new Set(),
    hasStores: false,
    errors: [],
  };
  try {
    Object.assign(markup, FORMATS[extension as keyof typeof FORMATS](text, parserLoader(path, root)));
  } catch (error) {
    if (!(error instanceof MissingParser)) throw error;
    markup.missingParser = {
      source: { path, text },
      span: { start: 0, end: 0 },
      message: `the parser for .${extension} files is not installed, so this one cannot be read.`,
      hint: error.message,
    };
  }
  markup.blocks.sort((a, b) => a.start - b.start);
  return Object.assign(markup, { code: codeOf(text, markup), language: languageOf(markup) });
}

/** Svelte's components, read by `svelte/compiler`. */
import type { Span } from "../../diagnostics.ts";
import { blank, type Format, type MarkupError } from "./format.ts";
import { attributeOf, rawElements, scriptsOf, type RawElement } from "./html.ts";
import { collectNames, rootName } from "./names.ts";
import { readBySpelling } from "./spelling.ts";

interface TemplateNode {
  type: string;
  name: string;
  value?: unknown;
}

interface Script extends Span {
  content: Span;
}

/** Svelte 5 calls the template `fragment`, and earlier versions call it `html`. */
type Root = Partial<Record<"instance" | "module", Script | null> & Record<"fragment" | "html", TemplateNode>>;

/** The part of `svelte/compiler` that we use. */
interface SvelteCompiler {
  parse(text: string, options: object): Root;
}

/** Svelte 5 gives the place in `position`, and earlier versions in `pos`. */
type SvelteError = Error & { position?: [number, number]; pos?: number };

/** Each pattern has the names of Svelte 5's nodes, and those of earlier versions. */
const COMPONENT = /^(Inline)?Component$/;
const NAMES_A_FUNCTION = /^((Use|Transition|Animate)Directive|Action|Transition|Animation)$/;

function withoutContent(text: string, { start, end }: Span): string {
  return text.slice(0, start) + blank(text.slice(start, end)) + text.slice(end);
}

/**
 * Svelte's parser expects preprocessors to have run, and we read the file before them. So a style in Sass, say, is
 * hidden from it, and so is each script or style that it stumbles on. The compiler parses scripts itself anyway.
 */
function parseTemplate(compiler: SvelteCompiler, text: string): Root | MarkupError {
  const elements = rawElements(text).filter(({ tag }) => tag === "script" || tag === "style");
  const shown = new Set(elements);
  let visible = text;
  const hide = (element: RawElement): void => {
    shown.delete(element);
    visible = withoutContent(visible, element);
  };
  for (const element of elements) if (attributeOf(text, element, "lang") !== undefined) hide(element);
  for (;;) {
    try {
      return compiler.parse(visible, { modern: true });
    } catch (thrown) {
      const { message, position, pos = 0 } = thrown as SvelteError;
      const [start, end] = position ?? [pos, pos];
      const suspect = [...shown].findLast((element) => element.start <= start);
      if (!suspect) return { start, end, message: message.split("\n", 1)[0]! };
      hide(suspect);
    }
  }
}

export const svelte: Format = (text, load) => {
  const compiler = load<SvelteCompiler>({ specifier: "svelte/compiler", framework: "svelte", since: 3 });
  const root = parseTemplate(compiler, text);
  const isInstance = (script: RawElement): boolean =>
    (attributeOf(text, script, "module") ?? attributeOf(text, script, "context")) === undefined;
  // A preprocessor may yet make sense of the markup. If none does, Svelte reports the fault itself.
  if ("message" in root) return { ...readBySpelling(text, root, isInstance), hasStores: true };

  const names = new Set<string>();
  const tags = new Set<string>();
  collectNames((root.fragment ?? root.html)!, names, ({ type, name, value }) => {
    if (COMPONENT.test(type) && !name.startsWith("svelte:")) tags.add(rootName(name));
    // `style:color` is short for `style:color={color}`.
    else if (NAMES_A_FUNCTION.test(type) || (type === "StyleDirective" && value === true))
      names.add(rootName(name));
  });
  const scripts = [root.module, root.instance].flatMap((script): RawElement | [] => {
    if (!script) return [];
    const { start } = script.content;
    const end = text.lastIndexOf("</script", script.end - 1);
    return { tag: "script", opening: { start: script.start, end: start }, start, end };
  });
  return {
    ...scriptsOf(text, scripts, isInstance),
    names: new Set([...names, ...tags].flatMap((name) => [name, name.replace(/^\$/, "")])),
    tags,
    hasStores: true,
  };
};

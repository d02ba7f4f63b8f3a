/** Reads a component without its framework's parser: one for Vue 2, or Svelte's markup before a preprocessor has run. */
import { blank, type MarkupError, type Outline } from "./format.ts";
import { attributeOf, rawElements, scriptsOf, type RawElement } from "./html.ts";

/** Each captures a place that may hold names: a tag's name, a directive's name, and the value of a Vue directive or `ref`. */
const PLACES = [
  /(?:<|^\s*(?=[A-Z]))([\w$-]+)/gm,
  /[\s(]\w*[:-]([\w$-]+)/g,
  /[\s(](?:(?:v-|[:@#])[^\s=]*|ref)=("[^"]*"|'[^']*')/g,
];
const NAME = /(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*/g;

/** All that stands between braces, at any depth. */
function inBraces(markup: string): string {
  let depth = 0;
  return markup.replace(/[{}]|[^{}]+/g, (part) => {
    depth = Math.max(0, depth + Number(part === "{") - Number(part === "}"));
    return depth > 0 ? part : " ";
  });
}

/** `why` says what kept the parser from reading it. The names may be too many, which the build warns of. */
export function readBySpelling(
  text: string,
  why: MarkupError,
  isInstance: (script: RawElement) => boolean,
): Partial<Outline> {
  const scripts = rawElements(text).filter(
    (element) =>
      element.tag === "script" &&
      !/[^\s>]/.test(text[element.opening.start - 1] ?? "") &&
      !attributeOf(text, element, "type")?.includes("json"),
  );
  let markup = text;
  for (const { start, end } of scripts)
    markup = markup.slice(0, start) + blank(text.slice(start, end)) + markup.slice(end);
  const named = PLACES.flatMap((place) => Array.from(markup.matchAll(place), (match) => match[1])).join(" ");
  const camelCased = named.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const names = [inBraces(markup), named, camelCased].flatMap((code) => code.match(NAME) ?? []);
  const spellings = (name: string): string[] => [
    name,
    name.replace(/^\$/, ""),
    name[0]!.toUpperCase() + name.slice(1),
  ];
  return {
    ...scriptsOf(text, scripts, isInstance),
    names: new Set(names.flatMap(spellings)),
    // A tag that is never closed can hide a whole script.
    ...(scripts.length > 0 ? { unparsed: why } : { errors: [why] }),
  };
}

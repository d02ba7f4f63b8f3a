/** Vue's single-file components, read by `vue/compiler-sfc`. */
import { parseSync } from "rolldown/utils";
import type { Span } from "../../diagnostics.ts";
import type { Format, MarkupError, Outline } from "./format.ts";
import { attributeOf } from "./html.ts";
import { collectNames, rootName } from "./names.ts";
import { readBySpelling } from "./spelling.ts";

interface Located {
  loc: { start: { offset: number }; end: { offset: number } };
}

interface Expression extends Located {
  content: string;
  isStatic: boolean;
}

/** An attribute, or a directive such as `v-bind:arg="exp"`, whose name is then `bind`. */
interface Prop {
  type: number;
  name: string;
  value?: { content: string };
  arg?: Expression;
  exp?: Expression;
}

interface TemplateNode {
  type: number;
  tag?: string;
  tagType?: number;
  props?: Prop[];
  children?: TemplateNode[];
  content?: Expression;
}

interface Block extends Located {
  content: string;
  lang?: string;
  src?: string;
  ast?: TemplateNode;
}

type VueError = string | (Partial<Located> & { message: string });

/** The part of `vue/compiler-sfc` that we use. */
interface VueCompiler {
  parse(
    text: string,
    options: object,
  ): {
    descriptor: Record<"script" | "scriptSetup" | "template", Block | null> & { cssVars: string[] };
    errors: VueError[];
  };
  compileTemplate(options: object): { source: string; errors: VueError[] };
}

/** Members of Vue's `NodeTypes` and `ElementTypes`. */
const INTERPOLATION = 5;
const DIRECTIVE = 7;
const COMPONENT = 1;

const PARSE_OPTIONS = { sourceMap: false, templateParseOptions: { prefixIdentifiers: false } };
const BUILT_IN_DIRECTIVE = /^(bind|cloak|else|else-if|for|html|if|memo|model|on|once|pre|show|slot|text)$/;

const spanOf = ({ loc }: Located): Span => ({ start: loc.start.offset, end: loc.end.offset });
const camelCase = (name: string): string =>
  name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
const pascalCase = (name: string): string => camelCase(`-${name}`).replace(/^-/, "");

function errorAt(span: Span, error: VueError): MarkupError {
  return { ...span, message: typeof error === "string" ? error : error.message };
}

class Template implements Pick<Outline, "names" | "tags" | "errors"> {
  readonly names = new Set<string>();
  readonly tags = new Set<string>();
  readonly errors: MarkupError[] = [];

  /** `within` is where to report errors, if the tree's own positions are not the file's. */
  read(node: TemplateNode, within?: Span): void {
    const readExpression = (expression: Expression, code = expression.content): void =>
      this.readCode(code, within ?? spanOf(expression));
    if (node.type === INTERPOLATION) readExpression(node.content!);
    if (node.tagType === COMPONENT && node.tag !== "component") this.#addTag(node.tag!);
    for (const { type, name, value, arg, exp } of node.props ?? []) {
      if (type !== DIRECTIVE) {
        if (name === "ref" && value) this.names.add(value.content);
        if (name === "is" && value?.content.startsWith("vue:")) this.#addTag(value.content.slice(4));
        continue;
      }
      if (!BUILT_IN_DIRECTIVE.test(name)) this.names.add(`v${pascalCase(name)}`);
      if (arg && !arg.isStatic) readExpression(arg);
      // `:user-name` is short for `:user-name="userName"`.
      else if (arg && !exp && name === "bind") this.names.add(camelCase(arg.content));
      // `(item, i) in list` is read as the function `(item, i) => list`.
      if (exp && name === "for")
        readExpression(exp, exp.content.replace(/^\s*\(?([^]*?)\)?\s+(?:in|of)\s+([^]*)/, "($1) => ($2\n)"));
      else if (exp) readExpression(exp, name === "slot" ? `(${exp.content}) => {}` : exp.content);
    }
    for (const child of node.children ?? []) this.read(child, within);
  }

  /** Reads an expression, or the statements of a handler such as `@click="a(); b()"`. */
  readCode(code: string, span: Span): void {
    const parse = (text: string): ReturnType<typeof parseSync> => parseSync("template.ts", text);
    const expression = parse(`(${code}\n)`);
    const { program, errors } = expression.errors.length === 0 ? expression : parse(`() => {${code}\n}`);
    collectNames(program, this.names);
    if (errors[0]) this.errors.push(errorAt(span, expression.errors[0]!));
  }

  #addTag(tag: string): void {
    const name = rootName(tag);
    this.names.add(camelCase(name)).add(pascalCase(name));
    this.tags.add(pascalCase(name));
  }
}

export const vue: Format = (text, load) => {
  const compiler = load<VueCompiler>({ specifier: "vue/compiler-sfc", framework: "vue", since: 2 });
  if ("parseComponent" in compiler) {
    // Only Vue 2 has that function.
    const why = { start: 0, end: 0, message: "Vue 2's parser is not supported" };
    return readBySpelling(text, why, (script) => attributeOf(text, script, "setup") !== undefined);
  }
  const { descriptor, errors } = compiler.parse(text, PARSE_OPTIONS);
  const { script, scriptSetup, template, cssVars } = descriptor;
  const found = new Template();
  const nowhere = { start: 0, end: 0 };
  for (const error of errors)
    found.errors.push(
      errorAt(typeof error !== "string" && error.loc ? spanOf(error as Located) : nowhere, error),
    );

  if (template?.lang && template.lang !== "html") {
    // Vue turns Pug and the like into HTML with the package that the app has for it.
    const options = { source: template.content, preprocessLang: template.lang, filename: "a.vue", id: "a" };
    const converted = compiler.compileTemplate(options);
    found.errors.push(...converted.errors.map((error) => errorAt(spanOf(template), error)));
    const { ast } = compiler.parse(`<template>${converted.source}</template>`, PARSE_OPTIONS).descriptor
      .template!;
    found.read(ast!, spanOf(template));
  } else if (template?.ast) found.read(template.ast);
  // These are the expressions of `v-bind()` in styles.
  for (const code of cssVars) found.readCode(code, nowhere);

  const scripts = [script, scriptSetup].filter((block) => block !== null);
  return {
    names: found.names,
    tags: found.tags,
    errors: found.errors,
    blocks: scripts
      .filter(({ src }) => !src)
      .map((block) => ({ ...spanOf(block), instance: block === scriptSetup, lang: block.lang })),
    sources: scripts.flatMap(({ src, loc }) => {
      const end = loc.start.offset;
      return src ? { specifier: src, names: [], start: text.lastIndexOf("<script", end), end } : [];
    }),
  };
};

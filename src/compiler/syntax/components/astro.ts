/** Astro's components, read by `@astrojs/compiler-rs`, which Astro 7 compiles them with. */
import type { Span } from "../../diagnostics.ts";
import { stringOf, type ESTree, type Node } from "../ast.ts";
import type { Format, MarkupError, ScriptBlock, Source } from "./format.ts";
import { collectNames, rootName } from "./names.ts";

interface FrontMatter extends Span {
  program: ESTree.Program;
}

interface AstroDiagnostic {
  severity: string;
  text: string;
  /** These count bytes of UTF-8, where the tree counts UTF-16 units as a string does. */
  labels: Span[];
}

interface Island {
  specifier: string;
  exportName: string;
}

/** The part of `@astrojs/compiler-rs` that we use. The template is given as JSX. */
interface AstroCompiler {
  parse(text: string): {
    ast: { frontmatter?: FrontMatter | null; body?: Node[] };
    diagnostics: AstroDiagnostic[];
  };
  transform(text: string): {
    scripts: { code?: string; src?: string }[];
    hydratedComponents: Island[];
    clientOnlyComponents: Island[];
  };
}

const FENCE = "---";

function errorOf(text: string, { text: message, labels: [label] }: AstroDiagnostic): MarkupError {
  const indexOf = (bytes = 0): number => Buffer.from(text).toString("utf8", 0, bytes).length;
  return { message, start: indexOf(label?.start), end: indexOf(label?.end) };
}

/** The code between the fences. It runs again for each rendering of the component. */
function blockOf(text: string, frontMatter: FrontMatter): ScriptBlock {
  const afterFence = text.indexOf(FENCE, frontMatter.start) + FENCE.length;
  const start = afterFence + /^(\r?\n)?/.exec(text.slice(afterFence))![0].length;
  return { start, end: text.lastIndexOf(FENCE, frontMatter.end - FENCE.length), instance: true, lang: "tsx" };
}

function tagOf(name: ESTree.JSXElementName): string {
  if (name.type === "JSXMemberExpression") return `${tagOf(name.object)}.${name.property.name}`;
  return name.type === "JSXIdentifier" ? name.name : "";
}

function contentOf({ openingElement, closingElement }: ESTree.JSXElement): Span {
  return { start: openingElement.end, end: closingElement?.start ?? openingElement.end };
}

function attributeOf({ openingElement }: ESTree.JSXElement, name: string): string | undefined {
  const found = openingElement.attributes.find(
    (attribute) => attribute.type === "JSXAttribute" && attribute.name.name === name,
  );
  return stringOf((found as ESTree.JSXAttribute | undefined)?.value);
}

/**
 * Whether Astro processes a script depends on its attributes and on the elements around it.
 * Its compiler reports that with no positions. So it is given a copy in which each script holds only its number.
 */
function numberScripts(text: string, scripts: readonly ESTree.JSXElement[]): string {
  return scripts.reduceRight((copy, script, number) => {
    const { start, end } = contentOf(script);
    return /\S/.test(text.slice(start, end)) ? `${copy.slice(0, start)}s${number}${copy.slice(end)}` : copy;
  }, text);
}

export const astro: Format = (text, load) => {
  const compiler = load<AstroCompiler>({ specifier: "@astrojs/compiler-rs", framework: "astro", since: 7 });
  const { ast, diagnostics } = compiler.parse(text);
  const errors = diagnostics
    .filter(({ severity }) => severity === "error")
    .map((error) => errorOf(text, error));
  const { frontmatter, body = [] } = ast;
  const blocks = frontmatter && frontmatter.end > frontmatter.start ? [blockOf(text, frontmatter)] : [];

  const names = new Set<string>();
  const tags = new Set<string>();
  const scripts: ESTree.JSXElement[] = [];
  const enter = (node: Node): boolean => {
    const tag = node.type === "JSXElement" ? tagOf(node.openingElement.name) : "";
    if (tag === "script") scripts.push(node as ESTree.JSXElement);
    else if (/^[A-Z]|\./.test(tag)) tags.add(rootName(tag));
    // A script's code is no part of the template.
    return (node.type as string) !== "AstroScript";
  };
  for (const node of body) collectNames(node, names, enter);

  const compiled = compiler.transform(numberScripts(text, scripts));
  const sources: Source[] = [];
  const browserScripts: Span[] = [];
  for (const { code = "", src } of compiled.scripts) {
    const script = src
      ? scripts.find((each) => attributeOf(each, "src") === src)
      : scripts[Number(/\d+/.exec(code)?.[0])];
    const { start, end } = script?.openingElement ?? { start: 0, end: 0 };
    if (src) sources.push({ specifier: src, names: [], start, end });
    else if (script) browserScripts.push(contentOf(script));
  }
  for (const { specifier, exportName } of [
    ...compiled.hydratedComponents,
    ...compiled.clientOnlyComponents,
  ]) {
    const { start, end } = frontmatter!.program.body.find(
      (node) => node.type === "ImportDeclaration" && node.source.value === specifier,
    ) ?? { start: 0, end: 0 };
    sources.push({ specifier, names: [rootName(exportName)], start, end });
  }
  return {
    blocks,
    serverOnly: true,
    sources,
    browserScripts,
    verbatimScripts: scripts
      .filter((script) => /^module$|javascript|typescript/.test(attributeOf(script, "type") ?? "module"))
      .map(contentOf)
      .filter(({ start }) => !browserScripts.some((processed) => processed.start === start)),
    names: new Set([...names, ...tags]),
    tags,
    errors,
  };
};

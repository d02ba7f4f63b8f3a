/** Reads Markdown and MDX files for the layouts and components that they bring into a page. */
import { createRequire } from "node:module";
import { readText } from "../../compiler/project/read-text.ts";
import { rootName } from "../../compiler/syntax/components/names.ts";
import { parseModule } from "../../compiler/syntax/module.ts";

/** The specifiers that a document names. */
export interface DocumentImports {
  /** Its layout and all of its imports. */
  rendered: string[];
  /** The imports that it uses with a `client:*` directive. */
  islands: string[];
}

/** The part of a Markdown syntax tree that we use. */
interface MdxNode {
  type: string;
  value?: string;
  name?: string | null;
  attributes?: { name?: string }[];
  children?: MdxNode[];
}

const FRONT_MATTER = /^\s*(---|\+\+\+)\r?\n([^]*?)^\1/m;
const LAYOUT = /^layout\s*[:=]\s*["']?([^"'\r\n]+?)["']?\s*(?:\s#.*)?$/m;

/** Astro's MDX parser. Each package is looked for from the one before, since the app itself may not see it. */
function loadParser(root: string): { mdxToMdast: (text: string) => MdxNode } {
  const astro = createRequire(`${root}/package.json`).resolve("astro/package.json");
  return createRequire(createRequire(astro).resolve("@astrojs/markdown-satteri"))("satteri");
}

/** Only a parser can tell an import or a tag from the same words in a code sample. */
function mdxNodes(text: string, root: string): MdxNode[] {
  const nodes: MdxNode[] = [];
  try {
    nodes.push(loadParser(root).mdxToMdast(text));
  } catch {
    // Astro reports a syntax error itself. If it can read what we cannot, a missed island with functions fails the build.
  }
  for (const node of nodes) nodes.push(...(node.children ?? []));
  return nodes;
}

export function readDocument(path: string, root: string): DocumentImports {
  const text = readText(path);
  const layout = LAYOUT.exec(FRONT_MATTER.exec(text)?.[2] ?? "")?.[1];
  const nodes = path.endsWith(".mdx") && /^(import|export)\b/m.test(text) ? mdxNodes(text, root) : [];
  const code = nodes.flatMap(({ type, value }) => (type === "mdxjsEsm" ? value : [])).join("\n");
  const { specifiers, bindings } = parseModule("document.jsx", code);
  const islands = nodes
    .filter(({ attributes }) => attributes?.some(({ name }) => name?.startsWith("client:")))
    .flatMap(({ name }) => bindings.get(rootName(name ?? ""))?.[0]?.from?.specifier ?? []);
  return { rendered: layout ? [layout, ...specifiers] : specifiers, islands };
}

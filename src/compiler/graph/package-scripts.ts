/** What the text of a package's scripts shows of where they can run. The compiler does not parse packages. */
import { existsSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { isSourceFile } from "../project/paths.ts";
import { readText } from "../project/read-text.ts";

/** Those of Node's modules that pages commonly polyfill. */
const POLYFILLED =
  /^(node:)?(assert|buffer|console|constants|domain|events|path|process|punycode|querystring|stream|string_decoder|sys|timers|tty|url|util|vm|zlib)\b/;
/** Those that some pages polyfill, though they mostly mean Node. */
const SELDOM_POLYFILLED = /^(node:)?(crypto|https?|os)$/;
const IMPORT = /\b(?:require\(|from|import)\s*["']([^"'\n]+)["']/g;
/** Bounds the search through a large package. A driver imports `net` or `fs` within a few files of its entry. */
const MAX_SCRIPTS = 40;

const pageFiles = new Map<string, boolean>();
const nodeFiles = new Map<string, boolean>();

/** For one of Node's modules, how usual it is for a page to have a stand-in: `buffer` often, `crypto` seldom, `fs` never. */
export function howOftenPolyfilled(specifier: string): "often" | "seldom" | "never" | undefined {
  if (!isBuiltin(specifier) && !specifier.startsWith("node:")) return undefined;
  return POLYFILLED.test(specifier) ? "often" : SELDOM_POLYFILLED.test(specifier) ? "seldom" : "never";
}

/** True for a style sheet or the like, and for a script whose text uses the page, as `document.body` does. */
export function isForPages(path: string | undefined): boolean {
  if (!path || !isSourceFile(path)) return !!path && !path.endsWith(".json");
  return getOrCreate(pageFiles, path, () => /\b(document|window|customElements)\.\w/.test(readText(path)));
}

/** True for the entry of a package such as `pg`, which imports `net` and offers browsers nothing in its place. */
export function isForNode(entry: string | undefined): boolean {
  const folder = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(entry ?? "")?.[0];
  if (!entry || !folder || isForPages(entry)) return false;
  return getOrCreate(nodeFiles, entry, () => {
    const json = `${folder}/package.json`;
    if (!existsSync(json) || /"browser"\s*:/.test(readText(json))) return false;
    // A package with native code, such as `libsql`, names the systems that it is built for.
    if (/"(cpu|gypfile|napi)"\s*:/.test(readText(json))) return true;
    const scripts = new Set([entry]);
    for (const script of scripts) {
      for (const [, specifier = ""] of readText(script).matchAll(IMPORT)) {
        if (howOftenPolyfilled(specifier) === "never") return true;
        if (!specifier.startsWith(".") || scripts.size >= MAX_SCRIPTS) continue;
        const base = posix.join(posix.dirname(script), specifier);
        const found = [base, `${base}.js`, `${base}/index.js`].find(
          (path) => isSourceFile(path) && existsSync(path) && statSync(path).isFile(),
        );
        if (found) scripts.add(found);
      }
    }
    return false;
  });
}

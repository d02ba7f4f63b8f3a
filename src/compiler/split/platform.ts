/** What only a browser has, and what only Node has. */
import { howOftenPolyfilled } from "../graph/package-scripts.ts";
import { namesServerFile } from "../project/paths.ts";
import { holderOf, memberRead, stringOf, type Node } from "../syntax/ast.ts";
import { branchesAround, isCall, methodOf, rootName } from "../syntax/flow.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Region, Unit } from "../syntax/units.ts";
import { isJsx, SERVER_ENTRIES, type FileFacts } from "./file-facts.ts";
import { globalName } from "./values.ts";

const BROWSER_GLOBALS = new Set(
  `window document self location history navigator localStorage sessionStorage indexedDB customElements screen alert
  confirm prompt matchMedia getComputedStyle requestAnimationFrame addEventListener postMessage onmessage HTMLElement
  Image Audio Worker MutationObserver ResizeObserver IntersectionObserver`.split(/\s+/),
);

/** Packages that read `.env` files into `process.env`. */
export const ENV_LOADER = /^(dotenv(-flow|-safe|-expand|-defaults)?|@dotenvx\/dotenvx)(\/|$)/;
const PROCESS_CONTROL = /^(exit|exitCode|on|once|chdir|loadEnvFile|stdout|stderr|umask)$/;
/** The variables that bundlers put into the browser's code. */
const PUBLIC_VARIABLE = /^process\.env\.(NODE_ENV$|VITE_|REACT_APP_|(\w+_)?PUBLIC_)/;

/** `maybe` is for what a bundler can be told to provide, and for a branch that the browser may never take. */
export type NeedsNode = "surely" | "maybe" | undefined;

export function importNeedsNode(specifier: string): NeedsNode {
  const polyfilled = howOftenPolyfilled(specifier);
  if (polyfilled) return polyfilled === "often" ? "maybe" : "surely";
  // Next.js fails a build in which the browser has this.
  if (specifier === "next/headers") return "surely";
  const isServers = SERVER_ENTRIES.has(specifier) || ENV_LOADER.test(specifier) || namesServerFile(specifier);
  return isServers ? "surely" : undefined;
}

export function globalNeedsNode(reference: Reference, statement: Unit): NeedsNode {
  const { name, node } = reference;
  const member = name === "process" ? memberRead(node) : undefined;
  if (member !== "env") {
    if (!PROCESS_CONTROL.test(member ?? "")) return undefined;
    const isMainPath = (branch: Node): boolean =>
      branch === statement.node && !("alternate" in branch && branch.alternate);
    return branchesAround(node).every(isMainPath) ? "surely" : "maybe";
  }
  // A bundler fills in only the variables that code names, so `process.env[name]` and `Env.parse(process.env)` need Node.
  const holder = holderOf(holderOf(node));
  const takesAll = isCall(holder)
    ? /parse|assert|valid|^cleanEnv$/i.test(methodOf(holder) ?? rootName(holder.callee) ?? "")
    : holder.type === "MemberExpression" && memberRead(holderOf(node)) === undefined;
  return takesAll ? "surely" : PUBLIC_VARIABLE.test(globalName(reference)) ? undefined : "maybe";
}

function isTypeof(node: Node): boolean {
  const holder = holderOf(node);
  return holder.type === "UnaryExpression" && holder.operator === "typeof";
}

/** True if code asks `typeof window` or the like, and so knows that there are two sides. */
export function asksWhichSide(file: FileFacts, { references }: Region): boolean {
  return references.some(
    (reference) =>
      (BROWSER_GLOBALS.has(reference.name) || reference.name === "process") &&
      file.isGlobal(reference) &&
      isTypeof(reference.node),
  );
}

/** True for `window` in `if (typeof window === "undefined") …`, with no `else`. */
export function testsForServer(node: Node): boolean {
  const test = isTypeof(node) ? holderOf(holderOf(node)) : undefined;
  if (test?.type !== "BinaryExpression" || !test.operator.startsWith("==")) return false;
  const holder = holderOf(test);
  return stringOf(test.right) === "undefined" && !("alternate" in holder && holder.alternate);
}

/** Where a region names a browser global, JSX or `import.meta.hot`. */
export function browserMention(file: FileFacts, region: Region, isStatement: boolean): Node | undefined {
  const globals = region.references.filter(
    (reference) => file.isGlobal(reference) && BROWSER_GLOBALS.has(globalName(reference)),
  );
  // A helper that asks `typeof window` is written for both sides.
  if (!isStatement && globals.some(({ node }) => isTypeof(node))) return undefined;
  return (
    globals.find(({ node }) => !testsForServer(node))?.node ??
    region.landmarks.find(
      (node) => isJsx(node) || (node.type === "MetaProperty" && memberRead(node) === "hot"),
    )
  );
}

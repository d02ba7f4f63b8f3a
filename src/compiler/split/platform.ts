/** What only a browser has, and what only Node has. */
import { PAGE_GLOBALS } from "../graph/definitions.ts";
import { howOftenPolyfilled } from "../graph/package-scripts.ts";
import { namesServerFile } from "../project/paths.ts";
import { holderOf, keyName, memberRead, stringOf, unwrap, type Node } from "../syntax/ast.ts";
import { alwaysRuns, isCall, methodOf, rootName, throws } from "../syntax/flow.ts";
import { ALL } from "../syntax/requests.ts";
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
/** The modules that frameworks refuse to give to a browser. */
const FRAMEWORK_SERVER_MODULE =
  /^(server-only|next\/headers|\$app\/(server|env\/private)|\$env\/\w+\/private|astro:env\/server|cloudflare:.+)$/;
const PROCESS_CONTROL = /^(exit|exitCode|on|once|chdir|loadEnvFile|stdout|stderr|umask)$/;
/** The variables that bundlers put into the browser's code. */
const PUBLIC_VARIABLE = /^process\.env\.(NODE_ENV$|VITE_|REACT_APP_|(\w+_)?PUBLIC_)/;

/** `maybe` is for what a bundler can be told to provide, and for a branch that the browser may never take. */
export type NeedsNode = "surely" | "maybe" | undefined;

/**
 * How a statement comes to a mention. `directly`: its own file gets there as it loads. `indirectly`: by a callback or
 * through another file. `perhaps`: in a branch, or in code that knows of two sides.
 */
export type Route = "directly" | "indirectly" | "perhaps";

export function importNeedsNode(specifier: string, route: Route): NeedsNode {
  const polyfilled = howOftenPolyfilled(specifier);
  if (polyfilled === "never") return route === "perhaps" ? "maybe" : "surely";
  if (polyfilled) return polyfilled === "seldom" && route === "directly" ? "surely" : "maybe";
  const isServers = SERVER_ENTRIES.has(specifier) || ENV_LOADER.test(specifier) || namesServerFile(specifier);
  return isServers || FRAMEWORK_SERVER_MODULE.test(specifier) ? "surely" : undefined;
}

/** For a mention of `process` in `unit`. Bundlers can give a page a `process`, so what it shows depends on the route. */
export function processNeedsNode(reference: Reference, unit: Unit, route: Route): NeedsNode {
  const { node } = reference;
  const member = memberRead(node);
  if (PROCESS_CONTROL.test(member ?? "")) return route === "directly" ? "surely" : "maybe";
  if (member !== "env") return undefined;
  // A bundler fills in only the variables that code names. So `Env.parse(process.env)` needs Node, and so does code
  // that throws if `process.env[name]` is missing.
  const holder = holderOf(holderOf(node));
  const demandsAny = isCall(holder)
    ? /parse|assert|valid|^cleanEnv$/i.test(methodOf(holder) ?? rootName(holder.callee) ?? "")
    : globalName(reference) === `process.env.${ALL}` &&
      holder.type === "MemberExpression" &&
      (holderOf(holder).type === "UnaryExpression" || throws(unit.node));
  if (demandsAny && route !== "perhaps") return "surely";
  return PUBLIC_VARIABLE.test(globalName(reference)) ? undefined : "maybe";
}

function isTypeof(node: Node): boolean {
  const holder = holderOf(node);
  return holder.type === "UnaryExpression" && holder.operator === "typeof";
}

/** True if a unit asks `typeof window` or the like, and so knows that there are two sides. */
export function asksWhichSide(file: FileFacts, unit: Unit): boolean {
  const asked = file.outer(unit).references.filter((one) => isTypeof(one.node) && file.isGlobal(one));
  return asked.some(({ name }) => BROWSER_GLOBALS.has(name) || name === "process");
}

/** The name in a test such as `if (typeof window === "undefined") …`, which has no `else`. */
function testedAsMissing(test: Node): string | undefined {
  if (test.type !== "BinaryExpression" || !test.operator.startsWith("==")) return undefined;
  const [left, holder] = [unwrap(test.left), holderOf(test)];
  if (stringOf(test.right) !== "undefined" || ("alternate" in holder && holder.alternate)) return undefined;
  return left.type === "UnaryExpression" ? keyName(unwrap(left.argument)) : undefined;
}

/** True for a statement that is all under a test for a missing page, so that it does nothing in a browser. */
export function runsOnlyOnServer({ node }: Unit): boolean {
  if (node.type !== "IfStatement" || node.alternate) return false;
  let test = unwrap(node.test);
  while (test.type === "LogicalExpression" && test.operator === "&&") test = unwrap(test.left);
  return PAGE_GLOBALS.has(testedAsMissing(test) ?? "");
}

/** True for `onMount(…)`, `watch(…)`, `useHead(…)`, `$effect(…)` or `$: …` in a component's script. They work only in a component. */
function isComponentHook(file: FileFacts, { node }: Unit): boolean {
  if (!file.inInstance(node)) return false;
  const call = node.type === "ExpressionStatement" ? unwrap(node.expression) : node;
  if (call.type !== "CallExpression") return call.type === "LabeledStatement";
  const name = rootName(call.callee) ?? "";
  const from = file.module.bindings.get(name)?.[0]!.from?.specifier;
  if (from === "vue" || from === "svelte" || name === "$effect") return true;
  return !methodOf(call) && /^(use|on|define)[A-Z]/.test(name);
}

/** Where a unit names a browser global, JSX or `import.meta.hot`. A statement may also be a component's hook. */
export function browserMention(file: FileFacts, unit: Unit, isStatement: boolean): Node | undefined {
  if (isStatement && isComponentHook(file, unit)) return unit.node;
  const { references, landmarks } = file.outer(unit);
  const globals = references.filter((one) => file.isGlobal(one) && BROWSER_GLOBALS.has(globalName(one)));
  // A helper that asks `typeof window` is written for both sides.
  if (!isStatement && globals.some(({ node }) => isTypeof(node))) return undefined;
  const used = globals.find(({ node }) => !isTypeof(node) || !testedAsMissing(holderOf(holderOf(node))));
  return used?.node ?? landmarks.find((node) => isJsx(node) || metaMember(node) === "hot");
}

/** A mention of `document` or the like that throws as the unit loads on a server. */
export function pageGlobalAtLoad(file: FileFacts, unit: Unit): Reference | undefined {
  const named = file.outer(unit).references.filter(({ name }) => PAGE_GLOBALS.has(name));
  const found = named.find((reference) => file.isGlobal(reference) && alwaysRuns(reference.node));
  return found && !asksWhichSide(file, unit) ? found : undefined;
}

function metaMember(node: Node): string | undefined {
  return node.type === "MetaProperty" ? memberRead(node) : undefined;
}

/** The reads such as `import.meta.env.MODE`, which throw unless Vite builds the code. */
export function viteEnvReads({ module }: FileFacts, { landmarks }: Region): Node[] {
  const reads = landmarks.flatMap((node) => (metaMember(node) === "env" ? holderOf(holderOf(node)) : []));
  // A file that asks whether there is one, as in `import.meta.env?.DEV`, knows that there may be none.
  if (reads.length === 0 || /import\.meta\.env\s*(\?|&&|[!=]=)/.test(module.code)) return [];
  return reads.filter(({ type }) => type === "MemberExpression");
}

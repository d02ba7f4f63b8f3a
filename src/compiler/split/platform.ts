/** What only a browser has, and what only Node has. */
import { howOftenPolyfilled } from "../graph/package-scripts.ts";
import { isServerFile, namesServerFile } from "../project/paths.ts";
import { contains, holderOf, memberRead, stringOf, unwrap, type Node } from "../syntax/ast.ts";
import { isCall, methodOf, rootName, throws } from "../syntax/flow.ts";
import { ALL } from "../syntax/requests.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Region, Unit } from "../syntax/units.ts";
import { isJsx, SERVER_ENTRIES, type FileFacts } from "./file-facts.ts";
import { globalName, type World } from "./values.ts";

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

/** True for `db.server.ts`, a file in a framework's server folder, and one that imports `server-only`. */
export function isForServerOnly(world: World, file: FileFacts): boolean {
  const { path, specifiers } = file.module;
  if (isServerFile(path)) return true;
  return !world.mixed.has(file) && (specifiers.includes("server-only") || world.isInServerFolder(path));
}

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
function testsForServer(node: Node): boolean {
  const test = isTypeof(node) ? holderOf(holderOf(node)) : undefined;
  if (test?.type !== "BinaryExpression" || !test.operator.startsWith("==")) return false;
  const holder = holderOf(test);
  return stringOf(test.right) === "undefined" && !("alternate" in holder && holder.alternate);
}

/** True for a statement that is all under such a test, so that it does nothing in a page. */
export function runsOnlyOnServer({ node, references }: Unit): boolean {
  if (node.type !== "IfStatement" || node.alternate) return false;
  let test = unwrap(node.test);
  while (test.type === "LogicalExpression" && test.operator === "&&") test = unwrap(test.left);
  return (
    test.type === "BinaryExpression" &&
    references.some((one) => contains(test, one.node) && testsForServer(one.node))
  );
}

/** True for `onMount(…)`, `watch(…)`, `useHead(…)`, `$effect(…)` or `$: …` in a component's script. They work only in a component. */
export function isComponentHook(file: FileFacts, { node }: Unit): boolean {
  if (!file.inInstance(node)) return false;
  const call = node.type === "ExpressionStatement" ? unwrap(node.expression) : node;
  if (call.type !== "CallExpression") return call.type === "LabeledStatement";
  const name = rootName(call.callee) ?? "";
  const from = file.module.bindings.get(name)?.[0]!.from?.specifier;
  if (from === "vue" || from === "svelte" || name === "$effect") return true;
  return !methodOf(call) && /^(use|on|define)[A-Z]/.test(name);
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

/** The ways in which one module asks for another. */
import {
  forEachChild,
  holderOf,
  keyName,
  memberRead,
  stringOf,
  unwrap,
  type ESTree,
  type Node,
} from "./ast.ts";

/** The export name that stands for all of them. */
export const ALL = "*";

export interface Request {
  /** An import's specifier, or the patterns of a glob. */
  specifier: string | string[];
  /** The code that asks. */
  node: Node;
  /** The exports that it uses. */
  names: string[];
  /** Set for a framework's auto-import, since one name may mean one file in the browser and another on the server. */
  side?: "client" | "server";
}

function namesIn(pattern: ESTree.ObjectPattern): string[] {
  return pattern.properties.map(
    (property) => (property.type === "Property" && keyName(property.key, property.computed)) || ALL,
  );
}

/** What the callback of `import(…).then(…)` takes from its parameter. */
function namesInCallback(callback: Node | undefined): string[] {
  if (callback?.type !== "ArrowFunctionExpression") return [ALL];
  const [parameter] = callback.params;
  if (parameter?.type === "ObjectPattern") return namesIn(parameter);
  if (parameter?.type !== "Identifier") return parameter ? [ALL] : [];
  const names: string[] = [];
  const visit = (node: Node): void => {
    if (node.type === "Identifier" && node.name === parameter.name) names.push(memberRead(node) ?? ALL);
    forEachChild(node, visit);
  };
  visit(callback.body);
  return names;
}

/** What a dynamic import takes from the module, where the code around it shows that. */
function namesTaken(node: Node): string[] {
  const around = holderOf(node);
  const holder = holderOf(around);
  if (holder.type === "CallExpression" && memberRead(node) === "then")
    return namesInCallback(holder.arguments[0]);
  if (holder.type === "CallExpression" && around.type === "ArrowFunctionExpression") {
    const callee = holder.callee.type === "MemberExpression" ? holder.callee.property : holder.callee;
    return /^(lazy|defineAsyncComponent)$/.test(keyName(callee) ?? "") ? ["default"] : [ALL];
  }
  if (around.type !== "AwaitExpression") return [ALL];
  return holder.type === "VariableDeclarator" && holder.id.type === "ObjectPattern"
    ? namesIn(holder.id)
    : [memberRead(around) ?? ALL];
}

function dynamicImport(node: Node, source: Node): Request | undefined {
  const specifier = stringOf(source);
  if (specifier !== undefined) return { specifier, node, names: namesTaken(node) };
  if (source.type !== "TemplateLiteral") return undefined;
  const pattern = source.quasis.map((quasi) => quasi.value.cooked).join("*");
  return pattern.startsWith(".") ? { specifier: [pattern], node, names: [ALL] } : undefined;
}

/** `import.meta.glob(…)`, and `new Worker(new URL(…, import.meta.url))`. */
function metaRequest(meta: Node): Request | undefined {
  const member = memberRead(meta);
  const node = member && holderOf(holderOf(meta));
  if (!node || (node.type !== "CallExpression" && node.type !== "NewExpression")) return undefined;
  const [first, options] = node.arguments;
  if (member === "glob" && first) {
    const patterns = (first.type === "ArrayExpression" ? first.elements : [first]).flatMap(
      (pattern) => stringOf(pattern) ?? [],
    );
    const asText =
      options?.type === "ObjectExpression" &&
      options.properties.some((p) => p.type === "Property" && keyName(p.key) === "query");
    return asText ? undefined : { specifier: patterns, node, names: [ALL] };
  }
  const worker = holderOf(node);
  const specifier = stringOf(first);
  const isWorker = worker.type === "NewExpression" && keyName(worker.callee)?.endsWith("Worker");
  return member === "url" && isWorker && specifier ? { specifier, node, names: [] } : undefined;
}

export function requestAt(landmark: Node): Request | undefined {
  if (landmark.type === "ImportExpression") return dynamicImport(landmark, unwrap(landmark.source));
  return landmark.type === "MetaProperty" ? metaRequest(landmark) : undefined;
}

/** `require("…")`, given the reference to `require`. */
export function requireAt(reference: Node): Request | undefined {
  const node = holderOf(reference);
  const specifier = node.type === "CallExpression" ? stringOf(node.arguments[0]) : undefined;
  return specifier === undefined ? undefined : { specifier, node, names: [ALL] };
}

/** Specifiers that only types use: `import("./a").T`, in code or JSDoc, and JSDoc's `@import`. It may find too many. */
export function typeSpecifiers(code: string): string[] {
  return Array.from(
    code.matchAll(/(?:\bimport\(\s*|@import\b[^"']*)["']([^"'\n]+)["']/g),
    (match) => match[1]!,
  );
}

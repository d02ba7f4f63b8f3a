/** Finds the paths that a module builds from its own place, as in `new URL("./mail.txt", import.meta.url)`. */
import { contains, holderOf, keyName, memberRead, stringOf, unwrap, type ESTree, type Node } from "./ast.ts";
import type { Module } from "./module.ts";

export interface FileReference {
  /** The whole expression. */
  node: Node;
  /** The part of it that stands for the module's own place, such as `import.meta.url` or `__dirname`. It is `node` if none does. */
  anchor: Node;
  /** Whether the expression gives a `URL`. Otherwise it gives a path. */
  isUrl: boolean;
  /** The path from the module's folder, cut at each part that is known only at run time. */
  parts: string[];
}

/** What an expression gives of the module's own place. */
interface Place {
  isUrl: boolean;
  isFolder: boolean;
}

/** By the member of `import.meta` that gives it. CommonJS has the last two as `__filename` and `__dirname`. */
const PLACES: Record<string, Place> = {
  url: { isUrl: true, isFolder: false },
  filename: { isUrl: false, isFolder: false },
  dirname: { isUrl: false, isFolder: true },
};

/** The name of what a call or `new` calls: `join` for both `join(…)` and `path.join(…)`. */
export function calledName(node: Node): string | undefined {
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return undefined;
  const callee = unwrap(node.callee);
  return callee.type === "MemberExpression" ? keyName(callee.property, callee.computed) : keyName(callee);
}

function concat(left: string[], right: string[], between = ""): string[] {
  return [...left.slice(0, -1), left.at(-1)! + between + right[0]!, ...right.slice(1)];
}

/** The text that an expression gives, cut at each unknown part: `"a/" + name + ".txt"` gives `["a/", ".txt"]`. */
function partsOf(wrapped: Node): string[] {
  const node = unwrap(wrapped);
  if (node.type === "TemplateLiteral") return node.quasis.map(({ value }) => value.cooked ?? "");
  if (isSum(node)) return concat(partsOf(node.left), partsOf(node.right));
  const text = stringOf(node);
  return text === undefined ? ["", ""] : [text];
}

function isSum(node: Node): node is ESTree.BinaryExpression {
  return node.type === "BinaryExpression" && node.operator === "+";
}

/** The path that a relative URL stands for. Undefined for any other URL. */
function pathOfUrl(parts: string[]): string[] | undefined {
  if (/^(\/|[a-z][\w+.-]*:)/i.test(parts[0]!)) return undefined;
  try {
    return parts.map((part) => decodeURIComponent(part.replace(/[?#].*/, "")));
  } catch {
    return undefined;
  }
}

/** The path that is added to a folder by `join(folder, …)`, `${folder}/…` or `folder + "/…"`. */
function pathAfter(folder: Node): { node: Node; parts: string[] } | undefined {
  let node = holderOf(folder);
  if (node.type === "CallExpression" && /^(join|resolve)$/.test(calledName(node) ?? "")) {
    const [first, ...rest] = node.arguments;
    if (unwrap(first!) !== folder || rest.length === 0) return undefined;
    return { node, parts: rest.map(partsOf).reduce((left, right) => concat(left, right, "/"), ["."]) };
  }
  if (node.type !== "TemplateLiteral" && !isSum(node)) return undefined;
  while (isSum(holderOf(node))) node = holderOf(node);
  const [before, ...parts] = partsOf(node);
  return before === "" && parts[0]?.startsWith("/") ? { node, parts: concat(["."], parts) } : undefined;
}

/** The places at which a constant is read. */
function readsOf({ units }: Module, declarator: ESTree.VariableDeclarator): Node[] {
  const declaration = declarator.parent as ESTree.VariableDeclaration;
  if (declaration.kind !== "const") return [];
  const isTopLevel = units.some(({ node }) => node === declarator);
  return units
    .flatMap(({ references }) => references)
    .filter(({ name, scope, use }) => {
      if (use !== "read" || name !== keyName(declarator.id)) return false;
      return scope ? contains(scope.node, declarator) : isTopLevel;
    })
    .map(({ node }) => node)
    .filter((node) => node.start >= declarator.end || !contains(declarator, node));
}

/** The relative path that is given to `import.meta.resolve` or to a `require` of the module's own making. */
function argumentOf(call: Node, pattern: RegExp, isUrl: boolean): FileReference[] {
  const node = call.type === "CallExpression" ? call.arguments[0] : undefined;
  const path = stringOf(node);
  return path && pattern.test(path) ? [{ node: node!, anchor: node!, isUrl, parts: [path] }] : [];
}

/** Follows the module's own place from `anchor` outwards, to where a path is added to it. */
function follow(module: Module, anchor: Node, { isUrl, isFolder }: Place): FileReference[] {
  const node = holderOf(anchor);
  const called = calledName(node);
  if (node.type === "VariableDeclarator")
    return readsOf(module, node).flatMap((read) => follow(module, read, { isUrl, isFolder }));
  if (called === "createRequire") {
    const holder = holderOf(node);
    const calls = holder.type === "VariableDeclarator" ? readsOf(module, holder).map(holderOf) : [holder];
    return calls.flatMap((call) => argumentOf(call, /^\.\.?\/.*\.(json|node)$/, false));
  }
  if (isUrl && (called === "fileURLToPath" || memberRead(anchor) === "pathname"))
    return follow(module, node, { isUrl: false, isFolder });
  if (isUrl && called === "URL" && node.type === "NewExpression") {
    if (node.arguments.length === 1) return follow(module, node, { isUrl, isFolder });
    const parts = pathOfUrl(partsOf(node.arguments[0]!));
    if (parts?.length === 1 && /^\.\/?$/.test(parts[0]!))
      return follow(module, node, { isUrl, isFolder: true });
    return parts && unwrap(node.arguments[1]!) === anchor ? [{ node, anchor, isUrl, parts }] : [];
  }
  if (isUrl) return [];
  if (!isFolder) return called === "dirname" ? follow(module, node, { isUrl, isFolder: true }) : [];
  const path = pathAfter(anchor);
  return path ? [{ ...path, anchor, isUrl }] : [];
}

export function fileReferences(module: Module): FileReference[] {
  const from = (anchor: Node, name: string): FileReference[] =>
    Object.hasOwn(PLACES, name) ? follow(module, anchor, PLACES[name]!) : [];
  const found = module.units.flatMap(({ landmarks, references }) => [
    ...landmarks.flatMap((meta) => {
      const member = meta.type === "MetaProperty" && memberRead(meta);
      if (member === "resolve") return argumentOf(holderOf(holderOf(meta)), /^\.\.?\//, true);
      return member ? from(holderOf(meta), member) : [];
    }),
    ...references.flatMap(({ name, node, scope }) =>
      name.startsWith("__") && !scope && !module.bindings.has(name) ? from(node, name.slice(2)) : [],
    ),
  ]);
  return found.filter(({ node, anchor }) => {
    const { start, end } = node === anchor ? holderOf(node) : node;
    return !module.code.slice(start, end).includes("@vite-ignore");
  });
}

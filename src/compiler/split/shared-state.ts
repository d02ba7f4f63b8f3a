/** Finds the lists, maps and objects that one side changes, and of which the other side would see an unchanged copy. */
import { placeOf, type Diagnostic } from "../diagnostics.ts";
import { isInstalled } from "../project/paths.ts";
import { holderOf, isConst, keyName, memberRead, unwrap, type Node } from "../syntax/ast.ts";
import type { Unit } from "../syntax/units.ts";
import { asksWhichSide, declarationOf } from "./browser-code.ts";
import type { Sides } from "./checks.ts";
import { isAssigned, pathFrom, runsAtOnce, valueOf } from "./effects.ts";
import type { FileFacts } from "./file-facts.ts";

/** The members by which a mention goes into a value. Undefined stands for any. */
type Keys = (string | undefined)[];

interface Use {
  file: FileFacts;
  name: string;
  /** A component's template has none. */
  node: Node | undefined;
  side: "browser" | "server" | "both";
  keys: Keys;
  changes: boolean;
  atLoad: boolean;
}

/** Without `sort` and `reverse`, which are mostly called for their result. */
const MUTATOR = /^(push|pop|shift|unshift|splice|fill|copyWithin|set|add|delete|clear)$/;
const ITEM_METHOD = /^(find|findLast|at|get)$/;

function isCollection(node: Node | undefined): boolean {
  return (
    node?.type === "ArrayExpression" ||
    (node?.type === "NewExpression" && /^(Array|(Weak)?(Map|Set))$/.test(keyName(node.callee) ?? ""))
  );
}

/** What is written in a literal under the given keys. */
function partOf(value: Node | undefined, keys: Keys): Node | undefined {
  if (keys.length === 0 || value?.type !== "ObjectExpression") return keys.length === 0 ? value : undefined;
  const property = value.properties.findLast(
    (p) => p.type === "Property" && keyName(p.key, p.computed) === keys[0],
  );
  return property?.type === "Property" ? partOf(unwrap(property.value), keys.slice(1)) : undefined;
}

function keysFrom(node: Node): Keys {
  const holder = holderOf(node);
  if (holder.type !== "MemberExpression" || unwrap(holder.object) !== node) return [];
  return [memberRead(node), ...keysFrom(holder)];
}

/** Which part of a literal a mention touches. A method counts as a change only on what is written as a collection. */
function touch(value: Node, mention: Node): Pick<Use, "keys" | "changes"> {
  const keys = keysFrom(mention);
  const [path, method = ""] = pathFrom(mention);
  const holder = holderOf(path);
  const isCall = holder.type === "CallExpression" && unwrap(holder.callee) === path;
  const depth = keys.findIndex((_, i) => isCollection(partOf(value, keys.slice(0, i))));
  // `length`, `map` and the like see every item of a collection, and a method may see all of its object.
  const touched = keys.slice(0, depth >= 0 ? depth : isCall ? -1 : undefined);
  if (isCall) return { keys: touched, changes: depth === keys.length - 1 && MUTATOR.test(method) };
  const isTarget = holder.type === "CallExpression" && holder.arguments[0] === path && isAssigning(holder);
  return { keys: touched, changes: isAssigned(path) || isTarget };
}

function isAssigning({ callee }: Node & { callee: Node }): boolean {
  return (
    callee.type === "MemberExpression" &&
    keyName(callee.object) === "Object" &&
    keyName(callee.property) === "assign"
  );
}

/** Whether a mention gives an item a local name, through which it is changed: `const todo = todos.find(…); todo.done = true`. */
function changesItem(mention: Node, { references }: Unit): boolean {
  const [path, method = ""] = pathFrom(mention);
  const holder = holderOf(
    holderOf(path).type === "CallExpression" && ITEM_METHOD.test(method) ? holderOf(path) : path,
  );
  const declarator =
    holder.type === "ForOfStatement" && holder.left.type === "VariableDeclaration"
      ? holder.left.declarations[0]!
      : holder;
  if (declarator.type !== "VariableDeclarator" || !isConst(declarator)) return false;
  const block = declarator.parent!.parent;
  return references.some(
    ({ name, scope, node }) =>
      scope?.node === block && name === keyName(declarator.id) && isAssigned(pathFrom(node)[0]),
  );
}

function overlap(a: Keys, b: Keys): boolean {
  return a.every((key, i) => key === undefined || b[i] === undefined || key === b[i]);
}

/** The top-level literals that both sides have. One that is assigned has an error of its own. */
function sharedLiterals({ server, client }: Sides): Set<Unit> {
  const found = new Set<Unit>();
  for (const [file, onServer] of server.slices) {
    for (const unit of onServer.keys()) {
      if (unit.node.type !== "VariableDeclarator" || unit.node.id.type !== "Identifier") continue;
      const value = valueOf(unit);
      const isLiteral = value.type === "ObjectExpression" || isCollection(value);
      if (isLiteral && client.slices.get(file)?.has(unit) && !file.isAssigned(unit)) found.add(unit);
    }
  }
  return found;
}

/** The file's names for those literals, its own and imported ones. */
function literalsIn(split: Sides, file: FileFacts, shared: ReadonlySet<Unit>): Map<string, Unit> {
  const found = new Map<string, Unit>();
  for (const unit of file.module.units) {
    const declaration = declarationOf(split, file, unit)?.[1] ?? unit;
    if (shared.has(declaration)) found.set(unit.names[0]!, declaration);
  }
  return found;
}

function usesOfLiterals(split: Sides): Map<Unit, Use[]> {
  const uses = new Map<Unit, Use[]>();
  const add = (literal: Unit, use: Use): unknown =>
    (uses.get(literal) ?? uses.set(literal, []).get(literal)!).push(use);
  const shared = sharedLiterals(split);
  for (const file of shared.size > 0 ? split.files.values() : []) {
    if (isInstalled(file.module.path)) continue;
    const literals = literalsIn(split, file, shared);
    const [onClient, onServer] = [split.client.slices.get(file), split.server.slices.get(file)];
    for (const [name, literal] of onClient ? literals : []) {
      if (file.module.markup?.names.has(name))
        add(literal, {
          file,
          name,
          node: undefined,
          side: "browser",
          keys: [],
          changes: false,
          atLoad: false,
        });
    }
    for (const unit of literals.size > 0 ? file.module.units : []) {
      for (const { name, node, scope, use } of unit.kind === "export" ? [] : unit.references) {
        const literal = scope || use === "type" ? undefined : literals.get(name);
        if (!literal) continue;
        const inBody = file.inServerFunction(node);
        const [browser, server] = [!inBody && onClient?.has(unit), inBody || onServer?.has(unit)];
        // Where a file is not cut, the server's use may be its own copy's set-up, and what both have may be unused.
        if (server ? !split.mixed.has(file) : !browser) continue;
        const { keys, changes } = touch(valueOf(literal), node);
        add(literal, {
          file,
          name,
          node,
          side: browser && server ? "both" : browser ? "browser" : "server",
          keys,
          changes: (changes || changesItem(node, unit)) && !asksWhichSide(file, file.outer(unit)),
          atLoad: runsAtOnce(node, undefined),
        });
      }
    }
  }
  return uses;
}

export function checkSharedState(root: string, split: Sides): Diagnostic[] {
  return [...usesOfLiterals(split).values()].flatMap((uses) => {
    // A function that both sides have, and that fills the value as it goes, keeps a cache of each side's own.
    const isCache = uses.some(({ side, changes, atLoad }) => side === "both" && changes && !atLoad);
    const canMiss = ({ side, changes }: Use): boolean => side !== "both" || (!isCache && !changes);
    for (const { file, name, node, side, keys } of uses.filter((use) => use.changes && use.side !== "both")) {
      const other = uses.find((use) => use.side !== side && canMiss(use) && overlap(use.keys, keys));
      if (!other) continue;
      const place = other.node ? `at ${placeOf(root, other.file.module, other.node.start)}` : "in a template";
      return {
        source: file.module,
        span: node!,
        message: `the ${side} changes ${JSON.stringify(name)} here, but the ${side === "server" ? "browser" : "server"} uses its own copy, ${place}.`,
        hint: "Keep the value on one side, and read or change it through a server function. If each side should have its own, declare two.",
      };
    }
    return [];
  });
}
